"""Why a user lacks a right: a reason for programs and a message for people."""

from typing import NamedTuple

from webapp.catalog.caching import cached
from webapp.catalog.entities import ADMINISTRATOR, BROKER, MEMBER, Cohort
from webapp.catalog.kinds import Amount, Interval, Maximum, Scope
from webapp.catalog.setting import Setting
from webapp.decisions.differences import context_limit, contexts_of, with_context_limit
from webapp.decisions.rights import Right, can_hold
from webapp.network.calendar import format_period
from webapp.resolver import ActiveProduct, Context, Network
from webapp.text.messages import gettext, listed, pgettext, quoted, sentences
from webapp.text.names import sort_key
from webapp.users.records import BLOCKED, DISABLED, PENDING, PURGED, REMOVED


class Denial(NamedTuple):
    # One of the words listed in docs/decisions.md.
    reason: str
    message: str


_STATUS_MESSAGES = {
    PENDING: gettext("The user is pending, and only an active user is allowed anything."),
    BLOCKED: gettext("The user is blocked, and only an active user is allowed anything."),
    DISABLED: gettext("The user is disabled, and only an active user is allowed anything."),
    REMOVED: gettext("The user is removed, and only an active user is allowed anything."),
    PURGED: gettext("The user is purged, and only an active user is allowed anything."),
}
STATUS_DENIALS = {
    status: Denial(f"user_{status}", message) for status, message in _STATUS_MESSAGES.items()
}
_ACCOUNT_NOT_OWNED = Denial(
    "no_account", gettext("The user does not own the account that this belongs to.")
)
_ACCOUNT_NOT_GIVEN = Denial("no_account", gettext("No product of the user gives that account."))
_GROUP_NOT_ACCESSIBLE = Denial(
    "group_not_accessible", gettext("No product makes that group accessible.")
)


def explain_missing_right(
    right: Right, cohort: Cohort, network: Network, context: Context
) -> Denial:
    """The most specific cause, for a right that the cohort lacks in this context."""
    active = network.active(cohort, context)
    if not can_hold(active, right.setting):
        return _wrong_role(active, right.setting)
    return (
        _wrong_channel(right, active, network)
        or _outside_period(right, cohort, network, context)
        or _no_account(right, active)
        or _group_not_accessible(right, active)
        or _insufficient_value(active, right.setting, _account_meant(right, active))
    )


@cached
def _wrong_role(active: ActiveProduct, setting: Setting) -> Denial:
    label = quoted(setting.label)
    messages = {
        MEMBER: gettext("No member can hold {setting}.", setting=label),
        BROKER: gettext("No broker can hold {setting}.", setting=label),
        ADMINISTRATOR: gettext("No administrator can hold {setting}.", setting=label),
    }
    return Denial("not_granted", messages[active.role])


@cached
def _other_contexts(active: ActiveProduct) -> list[Context]:
    return [context for context in contexts_of(active) if context != active.context]


def _wrong_channel(right: Right, active: ActiveProduct, network: Network) -> Denial | None:
    granted_in = [
        context for context in _other_contexts(active) if right.is_in(active.in_context(context))
    ]
    if not granted_in:
        return None
    denied_in = [context for context in contexts_of(active) if context not in granted_in]
    names = {
        assigned.source.name
        for context in granted_in
        for assigned in right.granting_products(active.in_context(context))
    }
    message = gettext(
        "{products} grants it, but not on this channel or identification method.",
        products=with_context_limit(
            listed(sorted(names, key=sort_key)), context_limit(granted_in, denied_in), network
        ),
    )
    return Denial("wrong_channel", message)


def _outside_period(
    right: Right, cohort: Cohort, network: Network, context: Context
) -> Denial | None:
    if not network.is_timed(cohort):
        return None
    at_any_time = network.ignoring_periods.active(cohort, context)
    if not right.is_in(at_any_time):
        return None
    product_ids = {assigned.source.id for assigned in right.granting_products(at_any_time)}
    periods = [
        pgettext(
            "timed assignment",
            "{product} {period}",
            product=network.entities[period.product_id].name,
            period=format_period(period),
        )
        for _, assignments in network.levels(cohort)
        for period in assignments.periods
        if period.product_id in product_ids
    ]
    message = gettext(
        "It is granted only for a time: {periods}.", periods=listed(periods, separator="; ")
    )
    return Denial("outside_period", message)


def _no_account(right: Right, active: ActiveProduct) -> Denial | None:
    if right.setting.per_account:
        is_owned = right.account_id in active.accounts if right.account_id else active.accounts
        if not is_owned:
            return _ACCOUNT_NOT_OWNED
    return _ACCOUNT_NOT_GIVEN if right.setting.kind.fixed else None


def _account_meant(right: Right, active: ActiveProduct) -> int | None:
    if not right.setting.per_account:
        return None
    return right.account_id or min(active.accounts)


def _group_not_accessible(right: Right, active: ActiveProduct) -> Denial | None:
    setting = right.setting
    if not isinstance(setting.kind, Scope):
        return None
    contributions = list(active.contributions(setting, _account_meant(right, active)).values())
    if not contributions:
        return None
    if not setting.limited_by:
        return _GROUP_NOT_ACCESSIBLE
    if not right.test(setting.kind.merge(contributions)):
        return None
    message = gettext(
        "No product makes that group accessible, so {setting} has no effect on it.",
        setting=quoted(setting.label),
    )
    return Denial("group_not_accessible", message)


@cached
def _insufficient_value(active: ActiveProduct, setting: Setting, account_id: int | None) -> Denial:
    """The denial that states the merged value. It is cached, as no item or amount changes it."""
    label = quoted(setting.label)
    explanation = active.explain(setting.key, account_id)
    if not explanation.granted:
        if setting.kind.is_obligation:
            message = gettext("{setting} does not apply to the user.", setting=label)
        else:
            message = gettext("No product of the user grants {setting}.", setting=label)
        return Denial("not_granted", sentences(message, *explanation.notes))
    value = listed(explanation.description, 5)
    products = listed(
        source.assigned_product.source.name for source in explanation.sources if source.decides
    )
    if isinstance(setting.kind, Maximum | Interval | Amount):
        message = gettext(
            "That is over the limit: {setting} is {value}, from {products}.",
            setting=label,
            value=value,
            products=products,
        )
        return Denial("over_limit", message)
    message = gettext(
        "{setting} is {value}, from {products}, which does not include that.",
        setting=label,
        value=value,
        products=products,
    )
    return Denial("not_granted", message)
