"""A setting as a form field: what was typed, what may be chosen, and how it is drawn."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from flask import request

from webapp.access.actor import Actor
from webapp.catalog.caching import cached
from webapp.catalog.enforcement import describe_answered_parts
from webapp.catalog.entities import GROUPS
from webapp.catalog.kinds import Grid, One, Pick
from webapp.catalog.needs import is_needed_allowance
from webapp.catalog.options import Options
from webapp.catalog.setting import Setting
from webapp.catalog.values import ProductValues
from webapp.text.messages import gettext, listed, pgettext
from webapp.text.reading import Invalid, matches
from webapp.web.common.rendering import clean_filter_text, query_arg
from webapp.web.editor.drawn_state import DrawnState, RowFlag, StaleParts, checksum, stale_parts
from webapp.web.forms.fields import NOTHING_CHOSEN, Field, heading_of_group, sorted_by_group_set

SEARCHABLE_FROM = 13
MAX_UNCHOSEN = {"pick": 60, "grid": 100}
_UNIT_LABELS = {
    "hour": pgettext("unit", "hours"),
    "day": pgettext("unit", "days"),
    "week": pgettext("unit", "weeks"),
    "month": pgettext("unit", "months"),
    "year": pgettext("unit", "years"),
}


class _ChoicesKey(NamedTuple):
    """All that a setting's choices depend on, if their filter reads no other setting."""

    # A list's options, or the key of a grid.
    source: Options | str
    product_type: str
    currency_id: int | None


@cached
def _choices_cache(editor: Actor) -> dict[_ChoicesKey, "Choices"]:
    return {}


class Choices(NamedTuple):
    """The entities or grid rows that this editor may choose from, by id as a form posts it."""

    entries: dict[str, Any]
    checksum: str


def has_no_options(setting: Setting, product_values: ProductValues, editor: Actor) -> bool:
    """Whether the setting is a list or a grid in which the editor has nothing to choose from."""
    is_list = isinstance(setting.kind, Pick | Grid | One) and not setting.kind.fixed
    return is_list and not _choices_for(setting, product_values, editor).entries


def _choices_for(setting: Setting, product_values: ProductValues, editor: Actor) -> Choices:
    kind: Any = setting.kind
    if kind.depends_on:
        return _find_choices(kind, product_values, editor)
    source = setting.key if isinstance(kind, Grid) else kind.options
    currency = product_values.currency
    key = _ChoicesKey(source, product_values.product_type, currency.id if currency else None)
    cache = _choices_cache(editor)
    if key not in cache:
        cache[key] = _find_choices(kind, product_values, editor)
    return cache[key]


def _find_choices(kind: Any, product_values: ProductValues, editor: Actor) -> Choices:
    entries: list[Any]
    if isinstance(kind, Grid):
        entries = [
            row
            for row in kind.rows.of(product_values)
            if all(editor.may_see(entity) for entity in row if entity)
        ]
    else:
        entries = list(filter(editor.may_see, kind.options.of(product_values)))
        if kind.options.collection == GROUPS:
            entries = sorted_by_group_set(entries, product_values.directory)
    by_id = {str(entry.id): entry for entry in entries}
    return Choices(by_id, checksum(list(by_id)))


class Listing(NamedTuple):
    """The part of a list or a grid that is drawn."""

    shown: Sequence[Any]
    total: int
    # Unchosen matches that are left out to keep the page small.
    left_out: int
    # What is chosen but not drawn. It travels in hidden inputs, so that it is never lost.
    undrawn: list[str]


class SettingField(Field):
    """One field however many boxes it has. Call `read_input` in the form's order before drawing."""

    control = "setting"

    def __init__(self, setting: Setting, editor: Actor, **bound: Any) -> None:
        super().__init__(setting.label, setting.help, **bound)
        self.setting = setting
        self.editor = editor
        self.sees = editor.may_see
        self.kind: Any = setting.kind
        self.warning = ""
        self.tokens: list[str] = []
        # How the browser has it drawn. A field that was never drawn was not sent, and is kept.
        posted_state = request.form.get(f"drawn.{self.name}")
        self.state_in_browser = None if posted_state is None else DrawnState.from_form(posted_state)
        self.query = clean_filter_text(request.form.get(f"find.{self.name}", ""))
        self.shows_all = f"all.{self.name}" in request.form

    def process_formdata(self, valuelist: list[Any]) -> None:
        self.tokens = valuelist

    def read_input(self, product_values: ProductValues) -> None:
        """Reads the input, given the values of the fields before this one."""
        self.product_values = product_values
        stored = None if self.object_data == "" else self.object_data
        self.is_shown = product_values.shows(self.setting)
        self.data = stored
        if self.state_in_browser is None or self.kind.fixed:
            self.tokens = self.kind.to_form(
                self.kind.filtered(stored, self.sees, product_values), product_values
            )
            return
        try:
            self.data = self._with_hidden_choices(
                self.kind.from_form(self.tokens, product_values), stored
            )
        except Invalid as error:
            self.process_errors = list(error.args) if self.is_shown else []
        if self.data == self.kind.default:
            self.data = None

    @property
    def is_needed(self) -> bool:
        return is_needed_allowance(self.setting, self.product_values)

    def fill_proposed_value(self) -> bool:
        """Fills in an empty maximum when its feature is switched on. Returns whether it did."""
        was_needed = self.state_in_browser is None or RowFlag.NEEDED in self.state_in_browser.flags
        is_empty = self.data is None and not self.process_errors
        if (
            self.is_needed
            and not was_needed
            and is_empty
            and self.setting.proposed_value is not None
        ):
            self.data = self.setting.proposed_value
            self.tokens = self.kind.to_form(self.data, self.product_values)
            return True
        return False

    def reset(self) -> None:
        self.state_in_browser = None

    def describe(self, value: Any, limit: int = 30) -> str:
        visible = self.kind.filtered(None if value == "" else value, self.sees, self.product_values)
        return (
            listed(self.kind.describe_stored(visible, self.product_values), limit) or NOTHING_CHOSEN
        )

    @property
    def is_indented(self) -> bool:
        """Whether it reads as a detail of a field above it."""
        setting = self.setting
        if setting.when is None or setting.per_account or setting.implied_when_hidden:
            return False
        return setting.when.applies_to(self.product_values.product_type)

    @property
    def is_searchable(self) -> bool:
        return len(self._choices.entries) >= SEARCHABLE_FROM

    @property
    def has_no_options(self) -> bool:
        return self.is_shown and has_no_options(self.setting, self.product_values, self.editor)

    @property
    def needs_attention(self) -> bool:
        """Whether its row must be open even if it could be folded."""
        return bool(self.errors or self.setting.required or self.name == query_arg("open"))

    @property
    def is_answered_only(self) -> bool:
        # A product's channels and methods are drawn as settings, but are not on its form.
        return not self.setting.enforced and self.name in self.product_values.form.settings

    @property
    def answered_parts(self) -> str:
        """A note on its options and rows that Grantbook does not obey. Empty if there are none."""
        if not (self.setting.answered_only or self.setting.answered_rows):
            return ""
        offered = [option.word for option in self.kind.offered(self.product_values)]
        return describe_answered_parts(self.setting, offered)

    @property
    def has_amount(self) -> bool:
        """Whether it is a ceiling that is set to an amount, and so needs an input for it."""
        return self.kind.widget == "ceiling" and self.tokens[:1] == ["amount"]

    @property
    def unit_options(self) -> list[tuple[str, str]]:
        return [(unit, _UNIT_LABELS[unit]) for unit in self.kind.units]

    @property
    def drawn_state(self) -> DrawnState:
        flags = {RowFlag.SHOWN if self.is_shown else RowFlag.HIDDEN}
        if self.is_needed:
            flags.add(RowFlag.NEEDED)
        if self.has_amount:
            flags.add(RowFlag.HAS_AMOUNT)
        if self.has_no_options:
            flags.add(RowFlag.NO_OPTIONS)
        options: object = None
        if self.is_shown and isinstance(self.kind, Pick | Grid | One):
            if self.is_searchable:
                flags.add(RowFlag.SEARCHABLE)
            options = self._choices.checksum, self.query, self.shows_all
        return DrawnState(frozenset(flags), checksum(options), checksum(self.warning))

    @property
    def stale_parts(self) -> StaleParts:
        return stale_parts(self.state_in_browser, self.drawn_state)

    @cached_property
    def chosen(self) -> frozenset[str]:
        return frozenset(self.tokens)

    @cached_property
    def listing(self) -> Listing:
        ticked = {token.partition(":")[0] for token in self.tokens}
        is_grid = isinstance(self.kind, Grid)
        offered = self._choices.entries
        matching = (
            [
                key
                for key, entry in offered.items()
                if matches(self.query, entry.name, entry.key) or (not is_grid and key in ticked)
            ]
            if self.query
            else offered
        )
        unchosen = [key for key in matching if key not in ticked]
        wanted = unchosen[: None if self.shows_all else MAX_UNCHOSEN.get(self.kind.widget)]
        drawn = ticked | set(wanted)
        shown = [key for key in matching if key in drawn]
        if not is_grid and len(offered) > MAX_UNCHOSEN["pick"]:
            shown.sort(key=lambda key: key not in ticked)
        drawn = set(shown)
        undrawn = [token for token in self.tokens if token and token.partition(":")[0] not in drawn]
        return Listing(
            [offered[key] for key in shown], len(offered), len(unchosen) - len(wanted), undrawn
        )

    @property
    def chosen_summary(self) -> str:
        names = (entry.name for entry in self.listing.shown if str(entry.id) in self.chosen)
        shown = listed(names)
        return gettext("Chosen: {names}", names=shown) if shown else gettext("Chosen: none")

    def heading_over(self, entity: Any) -> str:
        return (
            heading_of_group(entity, self.product_values.directory).title
            if entity.collection == GROUPS
            else ""
        )

    @cached_property
    def _choices(self) -> Choices:
        return _choices_for(self.setting, self.product_values, self.editor)

    def _with_hidden_choices(self, posted: Any, stored: Any) -> Any:
        """Choices that this editor may not see stay as they are stored."""
        kind = self.kind
        product_values = self.product_values
        # Dropping a deleted choice silently could turn a limit to one channel into no limit at all.
        if (
            isinstance(kind, Pick)
            and kind.members(posted) - product_values.directory.entities.keys()
        ):
            self.tokens = kind.to_form(
                kind.filtered(posted, self.sees, product_values), product_values
            )
            raise Invalid(
                gettext("Something that you chose has been deleted. Check this list again.")
            )
        return kind.keeping_hidden(posted, stored, self.sees, product_values)
