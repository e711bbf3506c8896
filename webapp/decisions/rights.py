"""A question about one right, and why the answer is no.

"Who has it", "why not" and the decision API all ask through this, and so agree.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from webapp.catalog.caching import cached
from webapp.catalog.entities import ADMINISTRATOR, PRODUCT_TYPES_OF, Cohort, Period, Product
from webapp.catalog.kinds import Amount, Interval, Maximum, Scope
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Setting
from webapp.catalog.values import ProductValues
from webapp.decisions.differences import contexts_of, where_words
from webapp.network.calendar import format_period
from webapp.resolver import ActiveProduct, AssignedProduct, Context, Network
from webapp.text.messages import listed, quoted
from webapp.text.names import sort_key
from webapp.text.reading import Invalid
from webapp.users.records import ACTIVE


class Right(NamedTuple):
    setting: Setting
    test: Callable[[Any], bool]
    # For a setting that goes by account: the account type, or None for any that is owned.
    account_id: int | None = None
    # The question makes sense only if there is no more than one account to mean.
    needs_one_account: bool = False

    @classmethod
    def read(cls, network: Network, key: str, item: str = "") -> "Right":
        """Without an item, having anything at all of the setting. Raises Invalid."""
        setting = askable_setting(network, key)
        return cls(
            setting,
            setting.kind.predicate_for(item, blank_product_values(network, setting))
            if item
            else setting.kind.grants,
        )

    def accounts_in(self, active: ActiveProduct) -> list[int | None]:
        """The places where an active product gives this right; [None] if it is not by account."""
        setting = self.setting
        if setting.per_account or setting.kind.fixed:
            owned = (each for each in active.accounts if self.account_id in (None, each))
            return [each for each in sorted(owned) if self.test(active.value(setting.key, each))]
        return (
            [None]
            if setting.key in active.settings and self.test(active.value(setting.key))
            else []
        )

    def is_in(self, active: ActiveProduct) -> bool:
        key = self.setting.key
        if self.setting.per_account or key not in active.settings:
            return bool(self.accounts_in(active))
        return self.test(active.value(key))

    def givers(self, active: ActiveProduct) -> Iterator[AssignedProduct]:
        """The products that give it: each alone, or else those that do so together."""
        for account_id in self.accounts_in(active):
            if self.setting.kind.fixed:
                yield from (
                    h
                    for h in active.assigned_products
                    if getattr(h.source, "account_id", None) == account_id
                )
                continue
            contributions = active.contributions(self.setting, account_id)
            yield from [
                assigned_product
                for assigned_product, contribution in contributions.items()
                if self.test(contribution.value)
            ] or contributions


class Denial(NamedTuple):
    # A word for programs, and a sentence for people.
    reason: str
    message: str


def is_askable(setting: Setting) -> bool:
    return not setting.auxiliary or setting.kind.fixed


def can_hold(active: ActiveProduct, setting: Setting) -> bool:
    """Whether any product for that role could give it."""
    return setting.key in active.settings or (setting.kind.fixed and active.role != ADMINISTRATOR)


def askable_setting(network: Network, key: str) -> Setting:
    setting = catalog_of(network).lookup(key)
    if not is_askable(setting):
        raise Invalid(
            f"{quoted(key)} has no value of its own. Ask about "
            f"{setting.key.removesuffix('_specific')}."
        )
    return setting


def blank_product_values(network: Network, setting: Setting) -> ProductValues:
    forms = catalog_of(network).forms.values()
    return ProductValues(network, next(form for form in forms if setting.key in form.settings), {})


def status_denial(status: str) -> Denial | None:
    if status == ACTIVE:
        return None
    return Denial(
        f"user_{status}",
        f"The user is {status}, and only an active user is allowed anything.",
    )


def why_not(right: Right, cohort: Cohort, network: Network, context: Context) -> Denial:
    """For a right that the cohort lacks in this context."""
    active, setting = network.active(cohort, context), right.setting
    if not can_hold(active, setting):
        return Denial("not_granted", f"No {active.role} can hold {quoted(setting.label)}.")
    contexts = _contexts(active)
    if elsewhere := [
        each for each in contexts if each != context and right.is_in(active.in_context(each))
    ]:
        names = {h.source.name for each in elsewhere for h in right.givers(active.in_context(each))}
        where = where_words(
            elsewhere, [each for each in contexts if each not in elsewhere], network
        )
        return Denial(
            "wrong_channel",
            f"{listed(sorted(names, key=sort_key))} grants it, but not on this channel or "
            f"identification method{where}.",
        )
    ever = network.ignoring_periods.active(cohort, context) if network.is_timed(cohort) else active
    if ever is not active and right.is_in(ever):
        givers = {assigned_product.source.id for assigned_product in right.givers(ever)}
        periods = [
            p
            for _, assigned in network.levels(cohort)
            for p in assigned.periods
            if p.product_id in givers
        ]
        times = listed(
            (f"{network.entities[p.product_id].name} {format_period(p)}" for p in periods),
            separator="; ",
        )
        return Denial("outside_period", f"It is granted only for a time: {times}.")
    if setting.per_account and not (
        right.account_id in active.accounts if right.account_id else active.accounts
    ):
        return Denial("no_account", "The user does not own the account that this belongs to.")
    return _lacking(right, active)


def _lacking(right: Right, active: ActiveProduct) -> Denial:
    setting, kind = right.setting, right.setting.kind
    if kind.fixed:
        return Denial("no_account", "No product of the user gives that account.")
    account_id = right.account_id or min(active.accounts) if setting.per_account else None
    contributions = (
        list(active.contributions(setting, account_id).values()) if isinstance(kind, Scope) else []
    )
    if contributions and (not setting.limited_by or right.test(kind.merge(contributions))):
        idle = f", so {quoted(setting.label)} has no effect on it" if setting.limited_by else ""
        return Denial("group_not_accessible", f"No product makes that group accessible{idle}.")
    # The rest is the same whatever item was asked for.
    return _falls_short(active, setting, account_id)


@cached
def _contexts(active: ActiveProduct) -> list[Context]:
    return contexts_of(active)


@cached
def _falls_short(active: ActiveProduct, setting: Setting, account_id: int | None) -> Denial:
    kind, label, line = setting.kind, quoted(setting.label), active.explain(setting.key, account_id)
    if not line.granted:
        notes = "".join(f" {note}" for note in line.notes)
        return Denial(
            "not_granted",
            f"{label} does not apply to the user.{notes}"
            if kind.is_obligation
            else f"No product of the user grants {label}.{notes}",
        )
    products = listed(
        source.assigned_product.source.name for source in line.sources if source.decides
    )
    is_limit = isinstance(kind, Maximum | Interval | Amount)
    has = f"{label} is {listed(line.description, 5)}, from {products}"
    return (
        Denial("over_limit", f"That is over the limit: {has}.")
        if is_limit
        else Denial("not_granted", f"{has}, which does not include that.")
    )


def would_grant(
    right: Right, cohort: Cohort, network: Network, context: Context
) -> Iterator[Product]:
    """The products that would give the right, if the cohort held one of them as well."""
    active, setting = network.active(cohort, context), right.setting
    held = {assigned_product.source.id for assigned_product in active.assigned_products}
    for product in network.products:
        if product.type in PRODUCT_TYPES_OF[active.role] and product.id not in held:
            if not {setting.key, setting.limited_by}.isdisjoint(
                network.product_values(product).effective
            ):
                if right.is_in(
                    network.resolve(
                        cohort.with_assignments(cohort.assigned.adding(Period(product.id))), context
                    )
                ):
                    yield product
