"""What editing a list means for the ledger: system accounts, and what must stay as it was."""

from typing import Any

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


def plan(draft: Draft, outcome: Outcome) -> None:
    reset, system_types = [], []
    for before, after in draft.edits():
        fields = _FIXED_FIELDS.get((before or after or Item(0, "", "", "")).collection, ())
        if not fields:
            continue
        changed = [f for f in fields if _field(before, f) != _field(after, f)]
        if (
            isinstance(before, Item)
            and changed
            and (records := _used_by(before, after, draft.base))
        ):
            outcome.blockers.append(
                Problem(
                    _in_use_message(records, changed[0] if after else ""),
                    before.id,
                    changed[0] if after else "",
                    heading_of(before),
                )
            )
        elif changed and "nature" in fields:
            reset += [before.id] if before else []
            system_types += [after.id] if after and _field(after, "nature") == "system" else []

    def open_and_close(change_id: int) -> None:
        delete_where(AccountRow, is_in(AccountRow.type_id, reset))
        insert_rows(AccountRow, [{"owner_id": SYSTEM, "type_id": each} for each in system_types])

    if reset or system_types:
        outcome.add("", open_and_close)


def _in_use_message(records: str, field: str) -> str:
    """`field` is the key of the changed field, or empty if the item is deleted."""
    if not field:
        return gettext(
            "{records} refer to it, so it can be disabled but not deleted.", records=records
        )
    return gettext(
        "{records} refer to it, so its {field} cannot change.", records=records, field=field
    )


def _field(item: object, name: str) -> Any:
    return item.fields.get(name) if isinstance(item, Item) else None


def _used_by(item: Item, after: object, network: Network) -> str:
    accounts = {
        a.id for a in network.items("account_types") if item.id in (a.id, a.fields["currency"])
    }
    types = [
        t.id
        for t in network.items("transfer_types")
        if t.id == item.id or accounts & {t.fields["from"], t.fields["to"]}
    ]
    limited = is_in(AccountRow.type_id, accounts if item.collection == "currencies" else ())
    # Whoever has this account type would be left with prices in a currency that they lack.
    currency_id = item.fields.get("currency")
    is_given = any(product.account_id == item.id for product in network.products)
    leaves_currency = is_given and after and currency_id != _field(after, "currency")
    priced_in = currency_id if leaves_currency else item.id
    uses: list[tuple[str, Any, Any]] = [
        (gettext("Transfers"), TransferRow, is_in(TransferRow.type_id, types)),
        (
            gettext("Scheduled payments"),
            ScheduledPaymentRow,
            is_in(ScheduledPaymentRow.transfer_type_id, types),
        ),
        (gettext("Orders"), OrderRow, is_in(OrderRow.transfer_type_id, types)),
        (gettext("Commissions"), CommissionRow, CommissionRow.transfer_type_id == item.id),
        (gettext("Advertisements"), AdRow, AdRow.currency_id == priced_in),
        (
            gettext("Delivery methods"),
            DeliveryMethodRow,
            DeliveryMethodRow.currency_id == priced_in,
        ),
        (gettext("Personal limits"), AccountRow, limited & AccountRow.limits.is_not(None)),
    ]
    found = (
        name
        for name, model, used in uses
        if db.session.scalar(sa.select(model.id).where(used).limit(1))
    )
    return next(found, "")
