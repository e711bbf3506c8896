"""What needs an administrator's attention, among what they may see."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta
from functools import cache
from itertools import combinations
from typing import NamedTuple

from webapp.access.actor import VIEW, Actor
from webapp.catalog import validation
from webapp.catalog.entities import Cohort, Group, Period, Product
from webapp.catalog.kinds import ALL_GROUPS, Restriction, Scope
from webapp.catalog.setting import Setting
from webapp.catalog.values import ProductValues
from webapp.changes.planning.bulk_moves import inherited_for_good
from webapp.models import UserRow
from webapp.network.calendar import format_period
from webapp.network.cohorts import Headcount, census, individually_assigned
from webapp.resolver import ActiveProduct, AssignedProduct, Context
from webapp.text.messages import listed
from webapp.text.reading import counted
from webapp.users.records import GONE

SOON = timedelta(days=14)
ENDING, NEEDLESS, TWICE, IDLE, UNUSED = "ending", "needless", "twice", "idle", "unused"


class Finding(NamedTuple):
    sort: str
    words: str
    product: Product
    setting: Setting | None = None
    # The group of an ending assignment, or the second product that gives an account.
    other: Product | Group | None = None
    # It is true of only some of those who hold the product, or the second one.
    is_partial: bool = False


def findings(actor: Actor) -> list[Finding]:
    reached = actor.reach.condition() & UserRow.status.not_in(GONE)
    counts = census(reached) if actor.has("user_view_permissions") else []
    found = [
        *_ending(actor, counts),
        *_needless(actor, counts),
        *_in_use(actor, counts),
        *_unused(actor),
    ]
    return [
        each
        for each in found
        if actor.sees(each.product) and (each.other is None or actor.sees(each.other))
    ]


def _ending(actor: Actor, counts: list[Headcount]) -> Iterator[Finding]:
    network = actor.network

    def ends_soon(period: Period) -> bool:
        return bool(period.ends and 0 < period.ends - network.moment <= SOON.total_seconds())

    for group in network.groups:
        for period in filter(ends_soon, group.periods):
            product = network.product(period.product_id)
            yield Finding(
                ENDING,
                f"{group.name} has {product.name} {format_period(period._replace(starts=None))}.",
                product,
                other=group,
            )
    ends: dict[int, Counter[int]] = defaultdict(Counter)
    for _, cohort, users in counts:
        for period in filter(ends_soon, cohort.periods):
            ends[period.product_id][period.ends or 0] += users
    for product_id, by_end in ends.items():
        product, first = network.product(product_id), format_period(Period(0, None, min(by_end)))
        who = "the first has it" if len(by_end) > 1 else "it counts"
        words = f"{product.name} is about to end for {counted(by_end.total(), 'user')}"
        yield Finding(ENDING, f"{words}: {who} {first}.", product)


def _needless(actor: Actor, counts: list[Headcount]) -> Iterator[Finding]:
    users: Counter[int] = Counter()
    inherited = cache(lambda group_id: inherited_for_good(group_id, actor.network))
    for _, cohort, number in counts:
        for product_id in cohort.products & inherited(cohort.group_id):
            users[product_id] += number
    for product_id, number in users.most_common():
        product = actor.network.product(product_id)
        yield Finding(
            NEEDLESS,
            f"{product.name} is assigned individually to {counted(number, 'user')} whose "
            "group gives it anyway.",
            product,
        )


def _in_use(actor: Actor, counts: list[Headcount]) -> Iterator[Finding]:
    network = actor.network
    suspects = {
        product.id: list(_suspects(network.product_values(product))) for product in network.products
    }
    relevant = {
        product.id for product in network.products if suspects[product.id] or product.account_id
    }
    users: Counter[tuple[str, int, str, str, int]] = Counter()
    holders: Counter[int] = Counter()
    keys = {key for own in suspects.values() for each in own for key in each.merged_with}
    bearing = frozenset(
        relevant | {p.id for p in network.products if not keys.isdisjoint(p.settings)}
    )
    alike: Counter[Cohort] = Counter()
    for _, cohort, number in counts or _group_counts(actor):
        alike[cohort.only(bearing)] += number
    for cohort, number in alike.items():
        if relevant.isdisjoint(network.assigned(cohort)):
            continue
        rights = network.resolve(cohort)
        held = [
            (each, each.source)
            for each in rights.assigned_products
            if isinstance(each.source, Product)
        ]
        for first, second in combinations(
            (product for _, product in held if product.account_id), 2
        ):
            if first.account_id == second.account_id:
                users[TWICE, first.id, "", "", second.id] += number
        for assigned_product, product in held:
            holders[product.id] += number
            # Judged where the product itself counts.
            there = rights.in_context(
                Context(min(product.channels, default=None), min(product.methods, default=None))
            )
            for setting in suspects[product.id]:
                if reason := _idle_reason(setting, assigned_product, there, actor):
                    users[IDLE, product.id, setting.key, reason, 0] += number
    for (sort, product_id, key, reason, other_id), number in users.most_common():
        product = network.product(product_id)
        whom = counted(number, "user" if counts else "group")
        if sort == TWICE:
            other, account = network.product(other_id), network.entities[product.account_id or 0]
            yield Finding(
                TWICE,
                f"{product.name} and {other.name} both give {account.name} to {whom}, so the "
                "wider limit of each pair wins.",
                product,
                other=other,
                is_partial=number < max(holders[product_id], holders[other_id]),
            )
        else:
            setting = network.product_values(product).form.settings[key]
            yield Finding(
                IDLE,
                f"“{setting.label}” in {product.name}, for {whom}: {reason}.",
                product,
                setting,
                is_partial=number < holders[product_id],
            )


def _group_counts(actor: Actor) -> list[Headcount]:
    """For someone who may see the configuration but no user."""
    groups = actor.network.groups if actor.has("user_configuration", VIEW) else ()
    return [Headcount(0, Cohort(group.id), 1) for group in groups if not group.is_set]


def _suspects(product_values: ProductValues) -> Iterator[Setting]:
    for key, setting in product_values.form.settings.items():
        is_fragile = isinstance(setting.kind, Restriction) or (
            isinstance(setting.kind, Scope) and setting.limited_by
        )
        is_lacking = (
            setting.needed_by
            and setting.needed_by.holds(product_values)
            and not validation.grants(setting, product_values)
        )
        if is_lacking or (is_fragile and key in product_values.values):
            yield setting


def _idle_reason(
    setting: Setting, assigned_product: AssignedProduct, rights: ActiveProduct, actor: Actor
) -> str:
    kind, account_id = (
        setting.kind,
        getattr(assigned_product.source, "account_id", None) if setting.per_account else None,
    )
    merged, contributions = (
        rights.value(setting.key, account_id),
        rights.contributions(setting, account_id),
    )
    if isinstance(kind, Scope):
        own = contributions[assigned_product].value
        is_cut = not merged if ALL_GROUPS in own else not kind.covers(merged, own)
        return "it names groups that no product makes accessible" if is_cut else ""
    if kind.grants(merged):
        return ""
    if not isinstance(kind, Restriction):
        return "the feature is switched on, but no product gives any"
    lifting = [
        each.source.name if actor.sees(each.source) else "another product"
        for each, contribution in contributions.items()
        if not contribution.value
    ]
    return (
        f"it is lifted by {listed(lifting, 3)}"
        if lifting
        else "the product does not grant what it restricts"
    )


def _unused(actor: Actor) -> Iterator[Finding]:
    used = {
        each for group in actor.network.groups for each in group.products
    } | individually_assigned()
    for product in actor.network.products:
        if product.id not in used and actor.may_product(VIEW, product):
            yield Finding(UNUSED, f"{product.name} is assigned to nobody.", product)
