"""Rules between the fields of a list item. Each yields a field's key with its error."""

from collections.abc import Iterator
from typing import Any

from webapp.catalog.directory import Directory
from webapp.catalog.entities import Item
from webapp.text.messages import gettext, quoted

Errors = Iterator[tuple[str, str]]


def _field_of(item_id: int | None, field: str, directory: Directory) -> Any:
    item = directory.entities.get(item_id or 0)
    return item.fields.get(field) if isinstance(item, Item) else None


def no_rules(item: Item, directory: Directory) -> Errors:
    return iter(())


def one_currency(transfer: Item, directory: Directory) -> Errors:
    ends = {_field_of(transfer.fields.get(end), "currency", directory) for end in ("from", "to")}
    if len(ends - {None}) > 1:
        yield "to", gettext("Both account types must have the same currency.")


def disposal_directions(account: Item, directory: Directory) -> Errors:
    if _is_misdirected(account, "dispose_positive", directory, account_end="from", system_end="to"):
        error = gettext("Choose a transfer type from this account type to a system account.")
        yield "dispose_positive", error
    if _is_misdirected(account, "dispose_negative", directory, account_end="to", system_end="from"):
        error = gettext("Choose a transfer type to this account type from a system account.")
        yield "dispose_negative", error


def _is_misdirected(
    account: Item, field: str, directory: Directory, *, account_end: str, system_end: str
) -> bool:
    """Whether the field's transfer type fails to link this account type with a system account."""
    transfer_id = account.fields.get(field)
    other_account_id = _field_of(transfer_id, system_end, directory)
    return bool(other_account_id) and (
        _field_of(transfer_id, account_end, directory) != account.id
        or _field_of(other_account_id, "nature", directory) != "system"
    )


def charges_users(fee: Item, directory: Directory) -> Errors:
    if _field_of(fee.fields.get("account_type"), "nature", directory) == "system":
        yield (
            "account_type",
            gettext("A fee is charged on a user account, not on a system account."),
        )


def filters_own_account(payment_filter: Item, directory: Directory) -> Errors:
    account_id = payment_filter.fields.get("account_type")
    for type_id in payment_filter.fields.get("transfer_types", ()):
        ends = [_field_of(type_id, end, directory) for end in ("from", "to")]
        if account_id and all(ends) and account_id not in ends:
            error = gettext(
                "{transfer_type} is neither paid from nor paid to this account type.",
                transfer_type=directory.entities[type_id].name,
            )
            yield "transfer_types", error


def no_dot(item: Item, directory: Directory) -> Errors:
    if "." in item.key:
        error = gettext(
            "{key} cannot hold a dot, which sets a type off from its field.", key=quoted(item.key)
        )
        yield "key", error


def belongs_to_grid(row: Item, directory: Directory) -> Errors:
    if _field_of(row.parent_id, "kind", directory) not in (None, "grid"):
        yield "", gettext("Only a setting of the kind grid has rows.")
