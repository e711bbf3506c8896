"""What every sort of holding can do, so that pages and the API treat them all alike."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import Item
from webapp.catalog.settings import SETTINGS
from webapp.holdings.receipts import Receipt
from webapp.ledger.accounts import owned_currencies, rights_of
from webapp.ledger.money import Currency
from webapp.ledger.transaction import Denied, fresh, read_input, transacting
from webapp.models import db, now
from webapp.models.holdings import HoldingRow
from webapp.text.messages import quoted
from webapp.users.records import ACTIVE, User

Row = TypeVar("Row", bound=HoldingRow)
T = TypeVar("T")


class Input(NamedTuple):
    """A field of the form that adds one. Options are pairs of a value and a label."""

    name: str
    label: str
    help: str = ""
    required: bool = False
    options: Sequence[tuple[str, str]] | None = None
    control: str = "line"


class Values(NamedTuple):
    """What was typed or sent for those fields."""

    raw: Mapping[str, Any]

    def get(self, name: str, reader: Callable[[Any], T]) -> T | None:
        is_blank = str(self.raw.get(name) if self.raw.get(name) is not None else "").strip() == ""
        return None if is_blank else read_input(name, reader, self.raw[name])

    def need(self, name: str, reader: Callable[[Any], T]) -> T:
        if (value := self.get(name, reader)) is None:
            raise Denied("invalid", "It is required.", name)
        return value


class Register(ABC, Generic[Row]):
    slug: str
    title: str
    noun: str
    model: type[Row]
    # The settings that open another user's records to a broker or an administrator.
    manager_keys: tuple[str, ...]
    # The keys of `spell` that a table shows, with their headings.
    columns: Mapping[str, str]
    # For an empty list that has no form under it: how a record comes about.
    origin = ""

    @abstractmethod
    def visible(self, actor: Actor, owner: User) -> sa.ColumnElement[bool] | None:
        """The owner's records that the actor may list; None if they may list none."""

    @abstractmethod
    def inputs(self, actor: Actor, owner: User) -> list[Input]:
        """Empty if the actor cannot add one."""

    @abstractmethod
    def create(self, actor: Actor, owner: User, values: Values) -> Row:
        """Raises Denied unless both the actor's and the owner's products allow it."""

    @abstractmethod
    def actions(self, actor: Actor, owner: User, row: Row) -> list[str]:
        """What the actor may do with a record now, in the owner's name."""

    @abstractmethod
    def do(self, action: str, actor: Actor, row: Row) -> None: ...

    @abstractmethod
    def spell(self, rows: Sequence[Row], actor: Actor) -> list[dict[str, Any]]:
        """As JSON values. A key `x_text` gives the key `x` in words."""

    def add(self, actor: Actor, owner: User, raw: Mapping[str, Any]) -> int:
        return self.add_once(actor, owner, raw, "")[0]

    def add_once(
        self, actor: Actor, owner: User, raw: Mapping[str, Any], key: str
    ) -> tuple[int, bool]:
        """The record's number, and whether this call added it rather than one with the same key."""
        with transacting(actor) as actor:
            owner = self._reached(actor, owner)
            receipt = Receipt(actor, key, self.slug, owner.id, raw) if key else None
            if receipt and (earlier := receipt.earlier()):
                return earlier, False
            if owner.status != ACTIVE:
                raise Denied("user_not_active", f"{owner.username} is {owner.status}.")
            number = stored(self.create(actor, owner, Values(raw))).id
            if receipt:
                receipt.keep(number)
            return number, True

    def act(self, actor: Actor, owner: User, row_id: int, action: str) -> None:
        with transacting(actor) as actor:
            owner = self._reached(actor, owner)
            row = self.locked(row_id, self.visible(actor, owner))
            if action not in self.actions(actor, owner, row):
                raise Denied(
                    "not_possible",
                    f"You cannot {quoted(action)} this {self.noun}, which is {row.status}.",
                )
            self.do(action, actor, row)

    def locked(self, row_id: int, condition: sa.ColumnElement[bool] | None) -> Row:
        query = sa.select(self.model).where(
            self.model.id == row_id, sa.false() if condition is None else condition
        )
        if row := db.session.scalar(
            query.with_for_update().execution_options(populate_existing=True)
        ):
            return row
        raise Denied("not_found", f"There is no such {self.noun}.")

    def _reached(self, actor: Actor, seen: User) -> User:
        owner = fresh(seen)
        if owner.id != actor.id and not actor.reach.includes(owner):
            raise Denied("not_found", "That user is beyond your reach.")
        return owner


def stored(row: Row) -> Row:
    if row.id is None:
        row.created_at = now()
        db.session.add(row)
        db.session.flush()
    return row


def may(actor: Actor, owner: User, key: str, step: str | None = None) -> bool:
    """Whether the actor manages the owner with a setting."""
    return actor.reach.includes(owner) and actor.has(key, step)


def require_self_or(actor: Actor, owner: User, key: str) -> None:
    if owner.id != actor.id and not may(actor, owner, key, "manage"):
        raise Denied("not_granted", f"You need “{SETTINGS[key].label}: Manage” for this.")


def require_of_owner(actor: Actor, owner: User, *keys: str) -> None:
    for key in keys:
        if not SETTINGS[key].kind.grants(rights_of(owner, actor).value(key)):
            raise Denied(
                "not_granted", f"No product of {owner.username} grants “{SETTINGS[key].label}”."
            )


def named_options(items: Sequence[Item]) -> list[tuple[str, str]]:
    return [(item.key, item.name) for item in items if item.enabled]


def owned_currency(actor: Actor, owner: User, values: Values) -> Currency:
    """The currency named, which may be left out by an owner who has just one."""
    owned = owned_currencies(owner, actor.network)
    named = values.get("currency", lambda raw: actor.network.lookup("currencies", raw))
    if named is None and len(owned) > 1:
        raise Denied("invalid", "Say which currency the price is in.", "currency")
    for currency in owned:
        if named in (None, currency) and currency.enabled:
            return Currency(currency)
    raise Denied(
        "no_account",
        f"{owner.username} has no usable account in {named.name if named else 'any currency'}.",
        "currency",
    )


def priced(name: str, units: int | None, currency_id: int | None, actor: Actor) -> dict[str, Any]:
    if units is None or currency_id is None:
        return {name: None, "currency": None}
    currency = Currency.of(currency_id, actor.network)
    return {
        name: currency.spell(units),
        f"{name}_text": currency.words(units),
        "currency": currency.item.key,
    }
