"""Rules between the fields of a list item. Each yields the field at fault, and why."""

from collections.abc import Iterator
from typing import Any

from webapp.catalog.directory import Directory
from webapp.catalog.text import quoted
from webapp.catalog.things import Item

Faults = Iterator[tuple[str, str]]


def _field_of(item_id: int | None, field: str, directory: Directory) -> Any:
    item = directory.things.get(item_id or 0)
    return item.fields.get(field) if isinstance(item, Item) else None


def no_rules(item: Item, directory: Directory) -> Faults:
    return iter(())


def one_currency(transfer: Item, directory: Directory) -> Faults:
    ends = {_field_of(transfer.fields.get(end), "currency", directory) for end in ("from", "to")}
    if len(ends - {None}) > 1:
        yield "to", "Both account types must have the same currency."


def disposal_directions(account: Item, directory: Directory) -> Faults:
    for field, own, other in (
        ("dispose_positive", "from", "to"),
        ("dispose_negative", "to", "from"),
    ):
        transfer = account.fields.get(field)
        far_end = _field_of(transfer, other, directory)
        if far_end and (
            _field_of(transfer, own, directory) != account.id
            or _field_of(far_end, "nature", directory) != "system"
        ):
            yield field, f"Choose a transfer type {own} this account type {other} a system account."


def charges_users(fee: Item, directory: Directory) -> Faults:
    if _field_of(fee.fields.get("account_type"), "nature", directory) == "system":
        yield "account_type", "A fee is charged on a user account, not on a system account."


def no_dot(item: Item, directory: Directory) -> Faults:
    if "." in item.key:
        yield "key", f"{quoted(item.key)} cannot hold a dot, which sets a type off from its field."


def belongs_to_grid(row: Item, directory: Directory) -> Faults:
    if _field_of(row.parent_id, "kind", directory) not in (None, "grid"):
        yield "", "Only a setting of the kind grid has rows."
