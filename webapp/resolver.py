"""The merge of products into an active product, and its explanation.

Everything here is pure. A value is merged when it is first asked for, and the explanation is
read from the very stakes that were merged, so the two cannot disagree.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from webapp.catalog.directory import Directory
from webapp.catalog.kinds import ALL_GROUPS, Pick, Scope, Stake, Standpoint
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Setting
from webapp.catalog.sheet import Sheet
from webapp.catalog.text import fold, listed, quoted
from webapp.catalog.things import (
    ACCOUNT_KEY,
    ADMINISTRATOR,
    PRODUCT_TYPES_OF,
    Assignments,
    Cohort,
    Group,
    Period,
    Product,
    Thing,
)
from webapp.catalog.validation import sheet_of

CACHED_ACTIVE_PRODUCTS = 1024
HIDDEN_GROUPS = "groups that you cannot see"


class Context(NamedTuple):
    """The channel and identification method that a question names, by id."""

    channel_id: int | None = None
    method_id: int | None = None

    def admits(self, product: Product | Group) -> bool:
        if isinstance(product, Group):
            return True
        return (not product.channels or self.channel_id in product.channels) and (
            not product.methods or self.method_id in product.methods
        )


NO_CONTEXT = Context()


@dataclass(frozen=True, eq=False)
class Holding:
    """A product, or an administrator group's own permissions, and how it reaches someone."""

    source: Product | Group
    sheet: Sheet
    # The group set and the group that it is assigned to; None stands for the user.
    routes: tuple[Group | None, ...]

    @property
    def route_words(self) -> list[str]:
        if isinstance(self.source, Group):
            return ["the group's own permissions"]
        return [
            f"{'group set' if via.is_set else 'group'} {via.name}" if via else "individual"
            for via in self.routes
        ]


class Source(NamedTuple):
    holding: Holding
    words: list[str]
    decides: bool


class Explanation(NamedTuple):
    setting: Setting
    words: list[str]
    granted: bool
    # The products that had a say, the deciding ones first.
    sources: list[Source]
    # Why something that a product sets has less effect than it seems to.
    notes: list[str]


class ActiveProduct:
    def __init__(
        self,
        directory: Directory,
        role: str,
        holdings: Sequence[Holding],
        standpoint: Standpoint,
        context: Context = NO_CONTEXT,
    ) -> None:
        self.directory = directory
        self.role = role
        self.holdings = holdings
        self.standpoint = standpoint
        self.context = context
        self.catalog = catalog_of(directory)
        self.settings = self.catalog.settings_of[role]
        # For what other modules derive from it, and want derived only once.
        self.derived: dict[Any, Any] = {}
        self._merged: dict[tuple[str, int | None], Any] = {}

    def asked_in(self, context: Context) -> "ActiveProduct":
        if context == self.context:
            return self
        return ActiveProduct(self.directory, self.role, self.holdings, self.standpoint, context)

    @cached_property
    def accounts(self) -> frozenset[int]:
        """The account types owned, which no channel or method alters."""
        owned = (holding.sheet.values.get(ACCOUNT_KEY) for holding in self.holdings)
        return frozenset(account for account in owned if account)

    @property
    def products(self) -> list[Product]:
        sources = (holding.source for holding in self.holdings)
        return [each for each in sources if isinstance(each, Product) and self.context.admits(each)]

    @property
    def idle_products(self) -> list[Product | Group]:
        """Those that are held, but limited to other channels or methods."""
        return [each.source for each in self.holdings if not self.context.admits(each.source)]

    def value(self, key: str, account_id: int | None = None) -> Any:
        """The merged value; for a setting that no product has, its kind's `nothing`."""
        try:
            return self._merged[key, account_id]
        except KeyError:
            setting = self.catalog.settings[key]
        if setting.kind.fixed:
            return account_id if account_id in self.accounts else None
        merged = setting.kind.merge(list(self.stakes(setting, account_id).values()))
        if setting.cut_to:
            limit = self.value(setting.cut_to)
            merged = setting.kind.cut(merged, limit, self.sheet(), self.standpoint)
        self._merged[key, account_id] = merged
        return merged

    def sheet(self, account_id: int | None = None) -> Sheet:
        """What a kind needs to put merged values into words."""
        return Sheet(self.directory, self.catalog.forms[self.role], {ACCOUNT_KEY: account_id or 0})

    def places(self, among: Set[str] | None = None) -> Iterator[tuple[Setting, int | None]]:
        """Each setting that some product sets, per owned account where it goes by account."""
        keys = {key for holding in self.holdings for key in holding.sheet.effective}
        keys = keys if among is None else keys & among
        for setting in (self.settings[key] for key in keys if key in self.settings):
            for account_id in self.accounts if setting.per_account else [None]:
                yield setting, account_id

    def explain(self, key: str, account_id: int | None = None) -> Explanation:
        setting, sheet = self.catalog.settings[key], self.sheet(account_id)
        kind, merged = setting.kind, self.value(key, account_id)
        stakes = self.stakes(setting, account_id)
        rivals = list(stakes.values())
        sources = [
            Source(holding, self._own_words(setting, stake), kind.decides(stake, rivals))
            for holding, stake in stakes.items()
        ]
        sources.sort(key=lambda source: not source.decides)
        notes = list(self._notes(setting, account_id, stakes))
        return Explanation(
            setting, kind.describe(merged, sheet), kind.grants(merged), sources, notes
        )

    def as_json(self) -> dict[str, Any]:
        def spelled(account_id: int | None) -> dict[str, Any]:
            sheet = self.sheet(account_id)
            return {
                self.catalog.names[key]: setting.kind.spell(self.value(key, account_id), sheet)
                for key, setting in self.settings.items()
                if setting.per_account == bool(account_id)
            }

        accounts = {self.directory.things[each].key: each for each in self.accounts}
        return {
            "products": sorted(product.key for product in self.products),
            "settings": spelled(None),
            "accounts": {key: spelled(accounts[key]) for key in sorted(accounts)},
        }

    def _candidates(self, account_id: int | None) -> Iterator[Holding]:
        for holding in self.holdings:
            if account_id in (None, holding.sheet.values.get(ACCOUNT_KEY)):
                yield holding

    def stakes(self, setting: Setting, account_id: int | None) -> dict[Holding, Stake]:
        kind, stakes = setting.kind, {}
        for holding in self._candidates(account_id):
            sheet = holding.sheet
            counts = setting.everywhere or self.context.admits(holding.source)
            if counts and (stake := sheet.stakes.get(setting.key)):
                stakes[holding] = stake
                continue
            value = sheet.effective.get(setting.key)
            value = value if counts else kind.anywhere(value)
            if kind.has_say(value, sheet) if counts else value is not None:
                lifted = kind.lift(value, sheet, self.standpoint)
                stakes[holding] = Stake(lifted, sheet, fold(holding.source.key))
                # A scope means other groups to each holder.
                if counts and not isinstance(kind, Scope):
                    sheet.stakes[setting.key] = stakes[holding]
        return stakes

    def _own_words(self, setting: Setting, stake: Stake) -> list[str]:
        kind = setting.kind
        if isinstance(kind, Scope) and stake.sheet.value(setting.key) != "specific":
            return kind.words(stake.sheet.value(setting.key), stake.sheet)
        return kind.describe(stake.value, stake.sheet)

    def _notes(
        self, setting: Setting, account_id: int | None, stakes: Mapping[Holding, Stake]
    ) -> Iterator[str]:
        kind, merged = setting.kind, self.value(setting.key, account_id)
        if setting.cut_to:
            yield from self._cut_note(setting, kind.merge(list(stakes.values())), merged)
        for holding in self._candidates(account_id):
            name = holding.source.name
            if setting.key in holding.sheet.values and holding not in stakes:
                admitted = self.context.admits(holding.source)
                reason = (
                    "does not grant what it restricts"
                    if admitted
                    else "is limited to other channels or identification methods"
                )
                yield f"{name} sets this, but {reason}."
            if (
                setting.implied_when_hidden
                and holding in stakes
                and not holding.sheet.shows(setting)
            ):
                yield f"Included in a wider right that {name} gives."
        if setting.needed_by and not kind.grants(merged):
            for holding in self._candidates(account_id):
                if self.context.admits(holding.source) and setting.needed_by.holds(holding.sheet):
                    yield (
                        f"{holding.source.name} switches on a feature that needs this, but no "
                        "product gives any."
                    )
                    break
        if isinstance(kind, Pick):
            things = map(self.directory.things.get, merged)
            if disabled := sorted(each.name for each in things if each and not each.enabled):
                yield f"Disabled: {listed(disabled)}."

    def _cut_note(self, setting: Setting, uncut: Any, merged: Any) -> Iterator[str]:
        kind, limit = setting.kind, quoted(self.catalog.settings[setting.cut_to or ""].label)
        if uncut == merged:
            return
        if not isinstance(kind, Scope):
            yield f"Cut down from {kind.describe(uncut, self.sheet())[0]} by {limit}."
        elif ALL_GROUPS not in uncut:
            lost = listed(kind.describe(uncut - merged, self.sheet()))
            yield f"No effect on {lost}: no product makes that accessible under {limit}."
        elif not merged:
            yield f"No effect: no product makes any group accessible under {limit}."


class Network(Directory):
    """A directory at a moment, which resolves cohorts and remembers the latest results."""

    def __init__(self, things: Mapping[int, Thing], moment: float = 0) -> None:
        super().__init__(things)
        # A timed assignment counts if it starts by the first, and does not end by the second.
        self.window = (moment, moment)
        self._has_timed_groups = any(getattr(each, "periods", ()) for each in things.values())
        self._sheets: dict[int, Sheet] = {}
        self._remembered = lru_cache(CACHED_ACTIVE_PRODUCTS)(self._resolve)
        self._hidden_groups: Set[int] = frozenset()
        # Sheets are shared by all views, so they must not point at one that hides names.
        self._original = self

    @property
    def moment(self) -> float:
        return self.window[0]

    def at(self, started_by: float, ended_by: float | None = None) -> "Network":
        """The same network, sharing every cache, with time seen otherwise."""
        view = object.__new__(Network)
        view.__dict__ = self.__dict__ | {
            "window": (started_by, started_by if ended_by is None else ended_by)
        }
        return view

    def hiding(self, group_ids: Set[int]) -> "Network":
        """The same network, for wording: `names` neither names nor counts these groups."""
        if not group_ids:
            return self
        view = self.at(*self.window)
        view._hidden_groups = group_ids
        return view

    def names(self, ids: Iterable[int]) -> list[str]:
        wanted = list(ids)
        shown = [each for each in wanted if each not in self._hidden_groups]
        return super().names(shown) + ([HIDDEN_GROUPS] if shown != wanted else [])

    @property
    def lingering(self) -> "Network":
        """As if nothing had ended whose consequences `run-due` has yet to draw."""
        return self.at(self.moment, -math.inf)

    @property
    def timeless(self) -> "Network":
        """As if every timed assignment counted."""
        return self.at(math.inf, -math.inf)

    def is_timed(self, cohort: Cohort) -> bool:
        """False only if time cannot matter to the cohort."""
        return self._has_timed_groups or bool(cohort.periods)

    def is_running(self, period: Period) -> bool:
        started_by, ended_by = self.window
        return (not period.starts or period.starts <= started_by) and (
            not period.ends or period.ends > ended_by
        )

    def sheet(self, owner: Product | Group) -> Sheet:
        if owner.id not in self._sheets:
            self._sheets[owner.id] = sheet_of(owner, self._original)
        return self._sheets[owner.id]

    def levels(self, cohort: Cohort) -> list[tuple[Group | None, Assignments]]:
        """What is assigned to the group set, to the group, and (with None) individually."""
        group = self.group(cohort.group_id)
        above = [self.group(group.set_id), group] if group.set_id else [group]
        return [*((via, via.assigned) for via in above), (None, cohort.assigned)]

    def periods(self, cohort: Cohort) -> set[Period]:
        """Those of every level."""
        levels = self.levels(cohort) if self.is_timed(cohort) else []
        return {period for _, assigned in levels for period in assigned.periods}

    def assigned(self, cohort: Cohort) -> dict[int, list[Group | None]]:
        """Every product that is assigned to a cohort, with its routes, counting now or not."""
        routes: dict[int, list[Group | None]] = {}
        for via, assigned in self.levels(cohort):
            for product_id in assigned.products:
                routes.setdefault(product_id, []).append(via)
        return routes

    def active(
        self, cohort: Cohort, context: Context = NO_CONTEXT, role: str | None = None
    ) -> ActiveProduct:
        """Like `resolve`, but remembered. What is dormant is in the key, so none goes stale."""
        return self._remembered(cohort, context, role, self._dormant(cohort))

    def resolve(
        self, cohort: Cohort, context: Context = NO_CONTEXT, role: str | None = None
    ) -> ActiveProduct:
        """The active product of a cohort. For a group set, `role` says whose."""
        return self._resolve(cohort, context, role, self._dormant(cohort))

    def alone(self, product: Product) -> ActiveProduct:
        """What someone would have who held nothing but this product."""
        holdings = [Holding(product, self.sheet(product), (None,))]
        return ActiveProduct(self, product.type, holdings, Standpoint())

    def _dormant(self, cohort: Cohort) -> frozenset[tuple[int, int]]:
        """The timed assignments that do not count now, by holder (0 for the user) and product."""
        if not self.is_timed(cohort):
            return frozenset()
        return frozenset(
            (via.id if via else 0, period.product_id)
            for via, assigned in self.levels(cohort)
            for period in assigned.periods
            if not self.is_running(period)
        )

    def _resolve(
        self,
        cohort: Cohort,
        context: Context,
        role: str | None,
        dormant: frozenset[tuple[int, int]],
    ) -> ActiveProduct:
        group = self.group(cohort.group_id)
        role = role or group.type
        holdings = []
        for product_id, routes in self.assigned(cohort).items():
            product = self.product(product_id)
            running = tuple(
                via for via in routes if (via.id if via else 0, product_id) not in dormant
            )
            if running and product.type in PRODUCT_TYPES_OF[role]:
                holdings.append(Holding(product, self.sheet(product), running))
        holdings.sort(key=lambda holding: fold(holding.source.name))
        if role == ADMINISTRATOR:
            holdings.insert(0, Holding(group, self.sheet(group), (group,)))
        standpoint = (
            Standpoint(None, group.id) if group.is_set else Standpoint(group.id, group.set_id)
        )
        return ActiveProduct(self, role, holdings, standpoint, context)

    def context(self, channel: str | None = None, method: str | None = None) -> Context:
        """The context that two internal names stand for. Raises Invalid for an unknown one."""
        return Context(
            self.lookup("channels", channel).id if channel else None,
            self.lookup("identification_methods", method).id if method else None,
        )
