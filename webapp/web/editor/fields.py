"""A setting as a form field: what was typed, what is on offer, and how it is drawn now."""

import zlib
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from flask import request

from webapp.access.actor import Actor
from webapp.catalog.caching import cached
from webapp.catalog.entities import GROUPS
from webapp.catalog.kinds import Grid, One, Pick
from webapp.catalog.options import Options
from webapp.catalog.setting import Setting
from webapp.catalog.values import ProductValues
from webapp.text.messages import listed
from webapp.text.reading import Invalid, matches
from webapp.web.common.rendering import typed
from webapp.web.forms.fields import Field, heading_of_group, under_their_sets

SEARCHABLE_FROM = 13
MOST_UNCHOSEN = {"pick": 60, "grid": 100}


class _OfferKey(NamedTuple):
    """All that an offer depends on, if its filter reads no other setting."""

    # A list's options, or the key of a grid.
    source: Options | str
    product_type: str
    currency_id: int | None


@cached
def _offers_for(editor: Actor) -> dict[_OfferKey, "Offer"]:
    return {}


class Offer(NamedTuple):
    """The things or rows that this editor may choose from, by id as a form posts it."""

    entries: dict[str, Any]
    checksum: str


class Listing(NamedTuple):
    """The part of a list or a grid that is drawn."""

    shown: Sequence[Any]
    total: int
    # Unchosen matches that are left out to keep the page small.
    left_out: int
    # What is chosen but not drawn. It travels in hidden inputs, so that it is never lost.
    undrawn: list[str]


class SettingField(Field):
    """One field however many boxes it has. Call `settle` in the form's order before drawing."""

    control = "setting"

    def __init__(self, setting: Setting, editor: Actor, **bound: Any) -> None:
        super().__init__(setting.label, setting.help, **bound)
        self.setting, self.editor, self.sees = setting, editor, editor.sees
        self.kind: Any = setting.kind
        self.warning = ""
        self.tokens: list[str] = []
        # How the browser has it drawn. A field that was never drawn was not sent, and is kept.
        self.drawn_as = request.form.get(f"drawn.{self.name}")
        self.query = typed(request.form.get(f"find.{self.name}", ""))
        self.shows_all = f"all.{self.name}" in request.form

    def process_formdata(self, valuelist: list[Any]) -> None:
        self.tokens = valuelist

    def settle(self, product_values: ProductValues) -> None:
        """Reads the input, given the values of the fields before this one."""
        self.product_values, stored = (
            product_values,
            None if self.object_data == "" else self.object_data,
        )
        self.is_shown = product_values.shows(self.setting)
        self.data = stored
        if self.drawn_as is None or self.kind.fixed:
            self.tokens = self.kind.to_form(
                self.kind.filtered(stored, self.sees, product_values), product_values
            )
            return
        try:
            self.data = self._with_unseen(self.kind.from_form(self.tokens, product_values), stored)
        except Invalid as error:
            self.process_errors = list(error.args) if self.is_shown else []
        if self.data == self.kind.default:
            self.data = None

    @property
    def is_needed(self) -> bool:
        return bool(self.setting.needed_by and self.setting.needed_by.holds(self.product_values))

    def offer_value(self) -> bool:
        """Fills an empty maximum in at the moment that its feature is switched on."""
        was_needed = self.drawn_as is None or "needed" in self.drawn_as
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
        self.drawn_as = None

    def words(self, value: Any, most: int = 30) -> str:
        seen = self.kind.filtered(None if value == "" else value, self.sees, self.product_values)
        return listed(self.kind.describe_stored(seen, self.product_values), most) or "none"

    @property
    def is_indented(self) -> bool:
        """Whether it reads as a detail of a field above it."""
        setting = self.setting
        if setting.when is None or setting.per_account or setting.implied_when_hidden:
            return False
        return setting.when.applies_to(self.product_values.product_type)

    @property
    def drawing(self) -> tuple[str, str, str]:
        """Digests of the row, its options and its warning. A swap replaces what differs."""
        row = ["shown" if self.is_shown else "hidden"]
        row += ["needed"] if self.is_needed else []
        row += self.tokens[:1] if self.kind.widget == "ceiling" else []
        options: object = None
        if self.is_shown and isinstance(self.kind, Pick | Grid | One):
            row += ["searchable"] if len(self._offer.entries) >= SEARCHABLE_FROM else []
            options = self._offer.checksum, self.query, self.shows_all
        return "-".join(row), _checksum(options), _checksum(self.warning)

    @property
    def stale_parts(self) -> list[bool]:
        drawn = (self.drawn_as or "").split(" ")
        return [now != was for now, was in zip(self.drawing, [*drawn, "", ""], strict=False)]

    @cached_property
    def chosen(self) -> frozenset[str]:
        return frozenset(self.tokens)

    @cached_property
    def listing(self) -> Listing:
        ticked = {token.partition(":")[0] for token in self.tokens}
        is_grid, offered = isinstance(self.kind, Grid), self._offer.entries
        found = (
            [
                key
                for key, each in offered.items()
                if matches(self.query, each.name, each.key) or (not is_grid and key in ticked)
            ]
            if self.query
            else offered
        )
        unchosen = [key for key in found if key not in ticked]
        wanted = unchosen[: None if self.shows_all else MOST_UNCHOSEN.get(self.kind.widget)]
        drawn = ticked | set(wanted)
        shown = [key for key in found if key in drawn]
        if not is_grid and len(offered) > MOST_UNCHOSEN["pick"]:
            shown.sort(key=lambda key: key not in ticked)
        drawn = set(shown)
        undrawn = [token for token in self.tokens if token and token.partition(":")[0] not in drawn]
        return Listing(
            [offered[key] for key in shown], len(offered), len(unchosen) - len(wanted), undrawn
        )

    @property
    def chosen_words(self) -> str:
        names = (each.name for each in self.listing.shown if str(each.id) in self.chosen)
        return listed(names) or "none"

    def heading_over(self, entity: Any) -> str:
        return (
            heading_of_group(entity, self.product_values.directory)[1]
            if entity.collection == GROUPS
            else ""
        )

    @cached_property
    def _offer(self) -> Offer:
        if self.kind.depends_on:
            return self._work_out_offer()
        source = self.setting.key if isinstance(self.kind, Grid) else self.kind.options
        currency = self.product_values.currency
        key = _OfferKey(source, self.product_values.product_type, currency.id if currency else None)
        offers = _offers_for(self.editor)
        if key not in offers:
            offers[key] = self._work_out_offer()
        return offers[key]

    def _work_out_offer(self) -> Offer:
        entries: list[Any]
        if isinstance(self.kind, Grid):
            entries = [
                row
                for row in self.kind.rows.of(self.product_values)
                if all(self.sees(entity) for entity in row if entity)
            ]
        else:
            entries = list(filter(self.sees, self.kind.options.of(self.product_values)))
            if self.kind.options.collection == GROUPS:
                entries = under_their_sets(entries, self.product_values.directory)
        by_id = {str(each.id): each for each in entries}
        return Offer(by_id, _checksum(list(by_id)))

    def _with_unseen(self, posted: Any, stored: Any) -> Any:
        """Choices that this editor may not see stay as they are stored."""
        kind, product_values = self.kind, self.product_values
        # Dropping it silently could turn a limit to one channel into no limit at all.
        if (
            isinstance(kind, Pick)
            and kind.members(posted) - product_values.directory.entities.keys()
        ):
            self.tokens = kind.to_form(
                kind.filtered(posted, self.sees, product_values), product_values
            )
            raise Invalid("Something that you chose has been deleted. Check this list again.")
        return kind.keeping_hidden(posted, stored, self.sees, product_values)


def _checksum(part: object) -> str:
    return f"{zlib.crc32(repr(part).encode()):x}"
