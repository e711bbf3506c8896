"""What editing a list means for the ledger: system accounts, and what must stay as it was."""

from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.catalog.entities import Item
from webapp.changes.consequences.outcome import Outcome
from webapp.changes.planning.draft import Draft
from webapp.changes.problems import Problem
from webapp.changes.wording.differences import heading_of
from webapp.models import (
    AccountRow,
    AdRow,
    CommissionRow,
    DeliveryMethodRow,
    OrderRow,
    ScheduledPaymentRow,
    TransferRow,
    db,
    is_in,
)
from webapp.models.bulk import delete_where, insert_rows
from webapp.models.ledger import SYSTEM
from webapp.resolver import Network
from webapp.text.messages import gettext

# The fields that give recorded amounts their meaning.
_FIXED_FIELDS = {
    "currencies": ("decimals",),
    "account_types": ("nature", "currency"),
    "transfer_types": ("from", "to"),
}


class _InUse(NamedTuple):
    """Why one kind of record blocks the deletion of an item, or the edit of a fixed field."""

    deleted: str
    decimals: str
    nature: str
    currency: str
    accounts: str

    def for_field(self, field: str) -> str:
        """`field` is the key of the changed field, or empty if the item is deleted."""
        return {
            "": self.deleted,
            "decimals": self.decimals,
            "nature": self.nature,
            "currency": self.currency,
            "from": self.accounts,
            "to": self.accounts,
        }[field]


_IN_USE: dict[type, _InUse] = {
    TransferRow: _InUse(
        deleted=gettext("Transfers refer to it, so it can be disabled but not deleted."),
        decimals=gettext("Transfers refer to it, so its decimals cannot change."),
        nature=gettext("Transfers refer to it, so its nature cannot change."),
        currency=gettext("Transfers refer to it, so its currency cannot change."),
        accounts=gettext("Transfers refer to it, so its account types cannot change."),
    ),
    ScheduledPaymentRow: _InUse(
        deleted=gettext("Scheduled payments refer to it, so it can be disabled but not deleted."),
        decimals=gettext("Scheduled payments refer to it, so its decimals cannot change."),
        nature=gettext("Scheduled payments refer to it, so its nature cannot change."),
        currency=gettext("Scheduled payments refer to it, so its currency cannot change."),
        accounts=gettext("Scheduled payments refer to it, so its account types cannot change."),
    ),
    OrderRow: _InUse(
        deleted=gettext("Orders refer to it, so it can be disabled but not deleted."),
        decimals=gettext("Orders refer to it, so its decimals cannot change."),
        nature=gettext("Orders refer to it, so its nature cannot change."),
        currency=gettext("Orders refer to it, so its currency cannot change."),
        accounts=gettext("Orders refer to it, so its account types cannot change."),
    ),
    CommissionRow: _InUse(
        deleted=gettext("Commissions refer to it, so it can be disabled but not deleted."),
        decimals=gettext("Commissions refer to it, so its decimals cannot change."),
        nature=gettext("Commissions refer to it, so its nature cannot change."),
        currency=gettext("Commissions refer to it, so its currency cannot change."),
        accounts=gettext("Commissions refer to it, so its account types cannot change."),
    ),
    AdRow: _InUse(
        deleted=gettext("Advertisements refer to it, so it can be disabled but not deleted."),
        decimals=gettext("Advertisements refer to it, so its decimals cannot change."),
        nature=gettext("Advertisements refer to it, so its nature cannot change."),
        currency=gettext("Advertisements refer to it, so its currency cannot change."),
        accounts=gettext("Advertisements refer to it, so its account types cannot change."),
    ),
    DeliveryMethodRow: _InUse(
        deleted=gettext("Delivery methods refer to it, so it can be disabled but not deleted."),
        decimals=gettext("Delivery methods refer to it, so its decimals cannot change."),
        nature=gettext("Delivery methods refer to it, so its nature cannot change."),
        currency=gettext("Delivery methods refer to it, so its currency cannot change."),
        accounts=gettext("Delivery methods refer to it, so its account types cannot change."),
    ),
    AccountRow: _InUse(
        deleted=gettext("Personal limits refer to it, so it can be disabled but not deleted."),
        decimals=gettext("Personal limits refer to it, so its decimals cannot change."),
        nature=gettext("Personal limits refer to it, so its nature cannot change."),
        currency=gettext("Personal limits refer to it, so its currency cannot change."),
        accounts=gettext("Personal limits refer to it, so its account types cannot change."),
    ),
}


class _AccountReset(NamedTuple):
    """Deletes the unused accounts of edited account types, and opens the new system accounts."""

    edited_type_ids: list[int]
    system_type_ids: list[int]

    def carry_out(self, change_id: int) -> None:
        delete_where(AccountRow, is_in(AccountRow.type_id, self.edited_type_ids))
        insert_rows(
            AccountRow,
            [{"owner_id": SYSTEM, "type_id": type_id} for type_id in self.system_type_ids],
        )


def plan(draft: Draft, outcome: Outcome) -> None:
    reset = _AccountReset([], [])
    for edit in draft.edits():
        before, after = edit
        collection = edit.subject.collection
        fixed = _FIXED_FIELDS.get(collection, ())
        changed = [field for field in fixed if _field(before, field) != _field(after, field)]
        if not changed:
            continue
        if isinstance(before, Item) and (model := _referring_model(before, after, draft.base)):
            field = changed[0] if after else ""
            message = _IN_USE[model].for_field(field)
            outcome.blockers.append(Problem(message, before.id, field, heading_of(before)))
        elif collection == "account_types":
            if before:
                reset.edited_type_ids.append(before.id)
            if after and _field(after, "nature") == "system":
                reset.system_type_ids.append(after.id)
    if reset.edited_type_ids or reset.system_type_ids:
        outcome.add_operation(reset)


def _field(item: object, name: str) -> Any:
    return item.fields.get(name) if isinstance(item, Item) else None


def _referring_model(item: Item, after: object, network: Network) -> type | None:
    """The first kind of record that depends on the item's fixed fields, if any does."""
    account_ids = {
        account.id
        for account in network.items("account_types")
        if item.id in (account.id, account.fields["currency"])
    }
    type_ids = [
        transfer_type.id
        for transfer_type in network.items("transfer_types")
        if transfer_type.id == item.id
        or account_ids & {transfer_type.fields["from"], transfer_type.fields["to"]}
    ]
    in_currency = is_in(AccountRow.type_id, account_ids if item.collection == "currencies" else ())
    # Whoever has this account type would be left with prices in a currency that they lack.
    currency_id = item.fields.get("currency")
    is_given = any(product.account_id == item.id for product in network.products)
    leaves_currency = is_given and after and currency_id != _field(after, "currency")
    priced_in = currency_id if leaves_currency else item.id
    references: dict[Any, sa.ColumnElement[bool]] = {
        TransferRow: is_in(TransferRow.type_id, type_ids),
        ScheduledPaymentRow: is_in(ScheduledPaymentRow.transfer_type_id, type_ids),
        OrderRow: is_in(OrderRow.transfer_type_id, type_ids),
        CommissionRow: CommissionRow.transfer_type_id == item.id,
        AdRow: AdRow.currency_id == priced_in,
        DeliveryMethodRow: DeliveryMethodRow.currency_id == priced_in,
        AccountRow: in_currency & AccountRow.limits.is_not(None),
    }
    referring = (
        model
        for model, condition in references.items()
        if db.session.scalar(sa.select(model.id).where(condition).limit(1))
    )
    return next(referring, None)
