"""The option filters and grid columns that several sections share."""

from collections.abc import Callable
from typing import NamedTuple

from webapp.catalog.kinds import Column, columns
from webapp.catalog.options import Options, Row, Rows, where
from webapp.catalog.quantities import read_span
from webapp.catalog.sheet import Sheet
from webapp.catalog.things import ACCOUNT_KEY, ADMINISTRATOR, GROUPS, PRODUCTS, Item

USER_GROUPS = Options(
    GROUPS, "member and broker groups and their sets", lambda g, _: g.type != ADMINISTRATOR
)
ADMIN_GROUPS = Options(GROUPS, "administrator groups", lambda g, _: g.type == ADMINISTRATOR)
USER_PRODUCTS = Options(
    PRODUCTS, "member and broker products", lambda p, _: p.type != ADMINISTRATOR
)
USER_ACCOUNT_TYPES = where("account_types", "user accounts", nature="user")
TOKENS = where("identification_methods", "tokens", kind="token")
ACCESS_CLIENTS = where("identification_methods", "access clients", kind="access_client")
RECORD_COLUMNS = (
    *columns("view create edit"),
    Column("remove", "Remove", only=lambda row: row.part is None, only_for="whole records"),
)


def scoped(shelf: str, scope: str) -> Options:
    return where(shelf, f"those of {scope} scope", scope=scope)


def records(nature: str) -> Rows:
    return Rows(where("record_types", f"{nature} record types", nature=nature), "record_fields")


def token_type_is(*token_types: str) -> Callable[[Row], bool]:
    def test(row: Row) -> bool:
        return isinstance(row.thing, Item) and row.thing.fields.get("token_type") in token_types

    return test


def marked_as_filter(grid: str) -> Options:
    def keep(field: Item, sheet: Sheet) -> bool:
        ticked = (sheet.value(grid) or {}).get(str(field.id), ())
        return "user_filter" in ticked or "map_filter" in ticked

    rule = "fields marked as a user or map filter in “Profile fields of other users”"
    return Options("profile_fields", rule, keep, (grid,))


class Side(NamedTuple):
    """Which account types one end of a transfer type, a fee or a filter may have."""

    words: str
    nature: str | None = None
    chosen_in: str | None = None

    def fits(self, account_id: int | None, sheet: Sheet) -> bool:
        if self.chosen_in:
            chosen = sheet.value(self.chosen_in)
            return account_id in (chosen if isinstance(chosen, list) else [chosen or 0])
        account = sheet.directory.things.get(account_id or 0)
        return isinstance(account, Item) and self.nature in (None, account.fields["nature"])


ANY = Side("any account")
USER = Side("a user account", "user")
SYSTEM = Side("a system account", "system")
OWN = Side("the product's account", chosen_in=ACCOUNT_KEY)
MANAGED = Side("an account in “Access user accounts”", chosen_in="user_accounts")
CHOSEN_SYSTEM = Side("an account in “System accounts”", chosen_in="system_accounts")

_TRAITS: dict[str, tuple[str, Callable[[Item], bool]]] = {
    "": ("", lambda _: True),
    "direct": (" that allow direct payments", lambda t: t.fields["direct"]),
    "self": (" that allow self payments", lambda t: t.fields["self"]),
    "authorized": (" that need authorization", lambda t: t.fields["requires_authorization"]),
    "chargeback": (
        " that have a chargeback time",
        lambda t: read_span(t.fields.get("max_chargeback_time", "0 days")).hours > 0,
    ),
}


def transfers(source: Side, target: Side, trait: str = "") -> Options:
    words, has_trait = _TRAITS[trait]

    def keep(transfer: Item, sheet: Sheet) -> bool:
        return (
            source.fits(transfer.fields.get("from"), sheet)
            and target.fits(transfer.fields.get("to"), sheet)
            and has_trait(transfer)
        )

    rule = f"transfer types from {source.words} to {target.words}{words}"
    depends_on = tuple(side.chosen_in for side in (source, target) if side.chosen_in)
    return Options("transfer_types", rule, keep, depends_on)


def either_way(one: Side, other: Side) -> Options:
    out, back = transfers(one, other), transfers(other, one)
    return Options(
        "transfer_types",
        f"transfer types between {one.words} and {other.words}",
        lambda transfer, sheet: out.offers(transfer, sheet) or back.offers(transfer, sheet),
        out.depends_on,
    )


def of_account(shelf: str, side: Side) -> Options:
    return Options(
        shelf,
        f"those of {side.words}",
        lambda item, sheet: side.fits(item.fields.get("account_type"), sheet),
        (side.chosen_in,) if side.chosen_in else (),
    )
