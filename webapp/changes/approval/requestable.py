"""Which products a user can ask for, for how long, and what each would add."""

import math
from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from webapp.access.actor import Actor
from webapp.catalog.directory import Directory
from webapp.catalog.entities import BROKER, PRODUCT_TYPES_OF, Period, Product
from webapp.catalog.kinds import Flag
from webapp.changes.planning.bulk_moves import inherited_for_good
from webapp.changes.problems import Problem
from webapp.decisions.differences import (
    ACCOUNT,
    Shift,
    context_limit,
    describe_setting,
    is_moot,
    shifts_anywhere,
    with_context_limit,
)
from webapp.network.calendar import format_seconds
from webapp.resolver import ActiveProduct, Network
from webapp.text.messages import gettext, listed
from webapp.text.names import sort_key
from webapp.text.quantities import read_span
from webapp.users.records import ACTIVE, User

# So long before a requested product ends, its holder is reminded and can ask for a new period.
REMINDER = timedelta(days=7)


class Additions(NamedTuple):
    gains: list[str]
    # Agreements, fees and restrictions that come with it.
    duties: list[str]


def may_ask_for(actor: Actor, user: User) -> bool:
    is_theirs = user.id == actor.id or (actor.role == BROKER and actor.reach.includes(user))
    return is_theirs and user.status == ACTIVE


def requestable_products(user: User, network: Network) -> list[Product]:
    """Those that suit the user's role, and that they do not already hold for good."""
    offered = [network.product(product_id) for product_id in network.requestable_ids]
    if not offered:
        return []
    types = PRODUCT_TYPES_OF[network.group(user.group_id).type]
    entries = user.assigned.entries.values()
    held = inherited_for_good(user.group_id, network).union(
        entry.product_id for entry in entries if network.is_running(entry) and not entry.ends
    )
    products = (product for product in offered if product.type in types and product.id not in held)
    return sorted(products, key=lambda product: sort_key(product.name))


def latest_end(user: User, product: Product, network: Network) -> int | None:
    """None if there is no maximum. A renewal counts from the present end, once that is near."""
    if not product.max_request_period:
        return None
    length = longest_seconds(product)
    start = network.moment
    if (end := present_end(user, product, network)) and end - start <= reminder_seconds(length):
        start = end
    return int(start + length)


def longest_seconds(product: Product) -> float:
    period = product.max_request_period
    return read_span(period).hours * 3600 if period else math.inf


def reminder_seconds(period_seconds: float) -> float:
    return min(REMINDER.total_seconds(), period_seconds / 2)


def present_end(user: User, product: Product, network: Network) -> int | None:
    """When the product's running individual assignment ends."""
    entry = user.assigned.entries.get(product.id)
    return entry.ends if entry and network.is_running(entry) else None


def request_refusal(actor: Actor, user: User, product: Product, ends: int | None) -> Problem | None:
    """Why the actor may not ask that the user gets the product until then."""
    network = actor.network
    if not may_ask_for(actor, user):
        return Problem(gettext("Only an active member, or their broker, can ask for a product."))
    if product not in requestable_products(user, network):
        return Problem(gettext("That product cannot be asked for, or is held already."))
    message = _end_error(user, product, ends, network)
    return Problem(message, field="ends") if message else None


def _end_error(user: User, product: Product, ends: int | None, network: Network) -> str:
    if ends and product.account_id:
        return gettext("This product gives an account, so it cannot be timed.")
    if ends and ends <= network.moment:
        return gettext("That end has already passed.")
    latest = latest_end(user, product, network)
    if latest and (ends or math.inf) > latest:
        return gettext(
            "It can be asked for until {moment} at the latest.", moment=format_seconds(latest)
        )
    # The new period replaces the one that is assigned, which must lose nothing by that.
    entry = user.assigned.entries.get(product.id)
    if entry and ends and entry.ends and ends <= entry.ends:
        return gettext("It is assigned until {moment} already.", moment=format_seconds(entry.ends))
    if entry and ends and not entry.ends:
        return gettext("It is assigned already, from a later date and without an end.")
    return ""


def additions_of(product: Product, user: User, actor: Actor) -> Additions:
    """What the product adds to the user's other products, in words that the actor may read.

    That includes what it adds only once another timed assignment has ended.
    """
    network = actor.network.hiding(_groups_hidden_from(actor))
    others = user.assigned.without({product.id})
    without = user.cohort.with_assignments(others)
    with_it = user.cohort.with_assignments(others.adding(Period(product.id)))
    last = latest_end(user, product, network) or math.inf
    ends = {period.ends for period in network.periods(without) if period.ends}
    gains: set[str] = set()
    duties: set[str] = set()
    for moment in (network.moment, *(end for end in ends if network.moment < end < last)):
        then = network.at(moment)
        for text, is_gain in _differences(product, then.resolve(without), then.resolve(with_it)):
            (gains if is_gain else duties).add(text)
    # An account comes first, since the other lines refer to it.
    account = [_describe_account(product.account_id, network)] if product.account_id else []
    listed_gains = sorted(gains, key=lambda text: (text not in account, sort_key(text)))
    return Additions(listed_gains, sorted(duties, key=sort_key))


def _differences(
    product: Product, old: ActiveProduct, new: ActiveProduct
) -> Iterator[tuple[str, bool]]:
    """Each in words, with whether it is a gain."""
    for shift, inside, outside in shifts_anywhere(old, new):
        if not all(is_moot(shift, new.in_context(context)) for context in inside):
            limit = context_limit(inside, outside)
            yield with_context_limit(_describe(shift, new), limit, new.directory), shift.gains
    for account_id in new.accounts - old.accounts:
        for setting, of_account in new.settings_in_use():
            kind, value = setting.kind, new.value(setting.key, of_account)
            # The defaults that every account has would only bury what this one is for.
            is_stated = product.settings.get(setting.key, kind.default) != kind.default
            if of_account == account_id and is_stated and value not in (kind.empty_value, None):
                shift = Shift(setting, account_id, kind.empty_value, value)
                yield _describe(shift, new), not kind.is_obligation


def _describe_account(account_id: int, directory: Directory) -> str:
    return gettext("An account: {name}", name=directory.entities[account_id].name)


def _groups_hidden_from(actor: Actor) -> frozenset[int]:
    if actor.has("group_visibility", "group"):
        return frozenset()
    return frozenset(group.id for group in actor.network.groups) - {actor.cohort.group_id}


def _describe(shift: Shift, active: ActiveProduct) -> str:
    setting, kind = shift.setting, shift.setting.kind
    if setting is ACCOUNT:
        return _describe_account(shift.new, active.directory)
    label = describe_setting(setting, shift.account_id, active.directory)
    if isinstance(kind, Flag) and shift.new:
        return label
    added = kind.difference(shift.new, shift.old)
    values = kind.describe(added, active.product_values(shift.account_id))
    return gettext("{label}: {value}", label=label, value=listed(values))
