"""Which agreements bind a user, and the record of their accepting them."""

from collections.abc import Iterable, Sequence

import sqlalchemy as sa

from webapp.catalog.entities import Item
from webapp.models import AcceptanceRow, among, db, now
from webapp.models.bulk import insert_rows, update_where
from webapp.resolver import ActiveProduct
from webapp.text.names import sort_key

_STANDING = AcceptanceRow.withdrawn_at.is_(None)


def agreements_of(rights: ActiveProduct) -> list[Item]:
    """The required ones first."""
    items = (
        item for item in map(rights.directory.item, rights.value("agreements")) if item.enabled
    )
    return sorted(items, key=lambda item: (not item.fields["required"], sort_key(item.name)))


def accepted_ids(user_id: int) -> set[int]:
    query = sa.select(AcceptanceRow.agreement_id).where(AcceptanceRow.user_id == user_id, _STANDING)
    return set(db.session.scalars(query))


def acceptances(user_id: int) -> Sequence[AcceptanceRow]:
    query = sa.select(AcceptanceRow).where(AcceptanceRow.user_id == user_id)
    return db.session.scalars(query.order_by(AcceptanceRow.id.desc())).all()


def accept(user_id: int, agreements: Iterable[Item]) -> None:
    known, at = accepted_ids(user_id), now()
    insert_rows(
        AcceptanceRow,
        [
            {
                "user_id": user_id,
                "agreement_id": item.id,
                "name": item.name,
                "text": item.fields.get("text", ""),
                "accepted_at": at,
            }
            for item in agreements
            if item.id not in known
        ],
    )


def withdraw(user_id: int, agreements: Iterable[Item]) -> None:
    named = among(AcceptanceRow.agreement_id, (item.id for item in agreements))
    update_where(
        AcceptanceRow, (AcceptanceRow.user_id == user_id) & named & _STANDING, withdrawn_at=now()
    )
