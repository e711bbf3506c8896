"""From a table of who may do what to a network file that is checked to give exactly that."""

import time
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from webapp.access.actor import Actor
from webapp.catalog.entities import BROKER, MEMBER, Cohort, Product
from webapp.changes.planning.builder import build_plan
from webapp.changes.planning.plan import Plan
from webapp.files.commands import ApplyNetworkFile
from webapp.files.mining.bitsets import bitset
from webapp.files.mining.choice import Choice, choose_products
from webapp.files.mining.cover import Demand
from webapp.files.suggest.composing import Composer
from webapp.files.suggest.declaring import Declared, declare
from webapp.files.suggest.exactness import describe_difference, on_every_channel
from webapp.files.suggest.listed_users import DEFAULT_GROUP, groups_with_unlisted_users, match_users
from webapp.files.suggest.needs import Needs, permanent
from webapp.files.suggest.permission_table import MAX_ERRORS, PermissionTable, checked_name
from webapp.files.suggest.permissions import kind_of_column
from webapp.files.suggest.suggested_file import SuggestedFile
from webapp.garbage import collecting_garbage_rarely
from webapp.progress import tracked
from webapp.resolver import Network
from webapp.text.messages import gettext, listed, ngettext, quoted
from webapp.text.names import fold, sort_key
from webapp.text.reading import Invalid

DEFAULT_SECONDS = 10


class Suggestion(NamedTuple):
    file: SuggestedFile
    text: str
    summary: str
    notes: list[str]
    # The name of the code page, if it is a guess.
    guess: str


@collecting_garbage_rarely()
def suggest_products(
    data: bytes,
    network: Network,
    *,
    encoding: str = "",
    default_group: str = "",
    seconds: float = DEFAULT_SECONDS,
) -> Suggestion:
    """Raises Invalid. `seconds` limits the search, but not reading and checking."""
    table = PermissionTable(data, partial(kind_of_column, network=network), encoding)
    users = match_users(table.users, checked_name(default_group or DEFAULT_GROUP), network)
    declared = declare(table, users, network)
    whole_groups = {group.id for group in declared.network.groups}
    whole_groups -= groups_with_unlisted_users(users) & network.entities.keys()
    needs = Needs(users, declared.permissions, whole_groups, declared.network)
    reusable = needs.reusable_products()
    choice = _choose(needs, whole_groups, list(reusable), time.monotonic() + seconds)
    composer = Composer(needs, choice, reusable, declared, network)
    file = composer.file()
    text = file.text()
    plan = _planned(text, declared)
    cohorts = _cohorts_after(plan, needs)
    _check(plan.after, cohorts, needs)

    notes = [*table.notes, *declared.notes, *composer.notes()]
    if ungrouped := [user for user in users if not user.listed.group and not user.stored]:
        notes.append(
            ngettext(
                "{count} new user has no group in the table, and joins {group}.",
                "{count} new users have no group in the table, and join {group}.",
                len(ungrouped),
                group=quoted(ungrouped[0].group_key),
            )
        )
    notes += _notes_on_other_products(plan.after, cohorts, needs)
    if choice.is_cut_short:
        notes.append(
            gettext("The search ran out of time. The result is exact, but fewer products may do.")
        )
    summary = gettext(
        "{products} for {users}. The resolver confirms that each user gets exactly the table's "
        "permissions.",
        products=ngettext("{count} new product", "{count} new products", len(file.products)),
        users=ngettext("{count} user", "{count} users", len(users)),
    )
    return Suggestion(file, text, summary, notes, table.guess)


def _choose(needs: Needs, whole_groups: set[int], reusable: list[int], deadline: float) -> Choice:
    demands: dict[int, set[Demand]] = defaultdict(set)
    for profile, demand in needs.demands.items():
        demands[profile.cohort.group_id].add(demand)
    columns = list(enumerate(needs.columns))
    accounts = [1 << number for number, bundle in columns if bundle.account_id]
    classes = [
        bitset(
            number
            for number, bundle in columns
            if bundle.product_type == product_type and not bundle.account_id
        )
        for product_type in (MEMBER, BROKER)
    ]
    return choose_products(
        demands,
        whole_groups=whole_groups,
        ready=sorted({*reusable, *accounts}),
        classes=classes,
        deadline=deadline,
    )


def _planned(text: str, declared: Declared) -> Plan:
    """The file as `apply` would read it, with new groups and rows under the ids used so far."""
    command = ApplyNetworkFile.read(text.encode(), "", encoding="utf-8")
    plan = build_plan(Actor(declared.network), command, declared.last_id)
    if plan.errors:
        raise Invalid(*command.messages(plan.errors))
    return plan


def _cohorts_after(plan: Plan, needs: Needs) -> list[set[Cohort]]:
    """For each profile, the cohorts that its users would be in."""
    written = {fold(after.username): after for _, after in plan.draft.users.values() if after}
    cohorts = []
    for profile in needs.profiles:
        records = (written.get(fold(user.name), user.stored) for user in profile.users)
        cohorts.append({record.cohort for record in records if record})
    return cohorts


def _check(network: Network, cohorts: list[set[Cohort]], needs: Needs) -> None:
    """The least and the most that a user holds, at any time and on any channel, must both fit."""
    least, most = permanent(network), network.ignoring_periods
    errors: list[str] = []
    pairs = zip(needs.profiles, cohorts, strict=True)
    for profile, of_profile in tracked(pairs, gettext("Checking the result"), len(cohorts)):
        wanted = needs.wanted[profile]
        for cohort in of_profile:
            widest = most.resolve(cohort)
            for actual in (
                least.resolve(cohort),
                on_every_channel(widest, widest.assigned_products),
            ):
                errors += [
                    profile.error(describe_difference(actual, wanted.active, *difference))
                    for difference in needs.subject.differences(
                        actual, wanted.active, wanted.stated
                    )
                ]
        if len(errors) >= 2 * MAX_ERRORS:
            break
    if errors:
        raise Invalid(*dict.fromkeys(errors))


def _notes_on_other_products(
    network: Network, cohorts: list[set[Cohort]], needs: Needs
) -> Iterator[str]:
    held = {key for each in set().union(*cohorts) for key in network.assigned(each)}
    stored = (needs.bundler.network.entities.get(key) for key in held)
    names = [
        product.name
        for product in stored
        if isinstance(product, Product)
        and product.settings
        and not needs.subject.decides_all_of(product)
    ]
    if names:
        yield gettext(
            "Users also hold these products, which give things that the table does not mention: "
            "{products}.",
            products=listed(sorted(names, key=sort_key)),
        )
