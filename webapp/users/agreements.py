"""Which agreements apply to a user, and the record of which ones they accepted."""

from collections.abc import Iterable, Sequence

import sqlalchemy as sa

from webapp.catalog.entities import Item
from webapp.models import AcceptanceRow, AgreementOfferRow, db, is_in, now, write_transaction
from webapp.models.bulk import insert_missing, insert_rows, update_where
from webapp.resolver import ActiveProduct
from webapp.text.names import sort_key

_NOT_WITHDRAWN = AcceptanceRow.withdrawn_at.is_(None)


def agreements_of(rights: ActiveProduct) -> list[Item]:
    """The enabled agreements of an active product, with the required ones first."""
    items = map(rights.directory.item, rights.value("agreements"))
    enabled = (item for item in items if item.enabled)
    return sorted(enabled, key=lambda item: (not item.fields["required"], sort_key(item.name)))


def has_agreements(user_id: int, rights: ActiveProduct) -> bool:
    """Whether an agreement applies to the user, or they ever accepted one."""
    accepted = sa.select(AcceptanceRow.id).where(AcceptanceRow.user_id == user_id).limit(1)
    return bool(agreements_of(rights)) or db.session.scalar(accepted) is not None


def accepted_ids(user_id: int) -> set[int]:
    query = sa.select(AcceptanceRow.agreement_id).where(
        AcceptanceRow.user_id == user_id, _NOT_WITHDRAWN
    )
    return set(db.session.scalars(query))


def unoffered_agreements(user_id: int, rights: ActiveProduct) -> list[Item]:
    """The optional agreements that a user has neither been offered nor ever accepted."""
    optional = [item for item in agreements_of(rights) if not item.fields["required"]]
    if not optional:
        return []
    offered = sa.select(AgreementOfferRow.agreement_id).filter_by(user_id=user_id)
    accepted = sa.select(AcceptanceRow.agreement_id).filter_by(user_id=user_id)
    known_ids = set(db.session.scalars(offered.union(accepted)))
    return [item for item in optional if item.id not in known_ids]


def record_offers(user_id: int, agreements: Iterable[Item]) -> None:
    with write_transaction():
        for item in agreements:
            insert_missing(AgreementOfferRow, user_id=user_id, agreement_id=item.id)


def acceptances(user_id: int) -> Sequence[AcceptanceRow]:
    """All of a user's acceptances, withdrawn ones included, newest first."""
    query = sa.select(AcceptanceRow).where(AcceptanceRow.user_id == user_id)
    return db.session.scalars(query.order_by(AcceptanceRow.id.desc())).all()


def save_choices(user_id: int, accepted: Iterable[Item], withdrawn: Sequence[Item] = ()) -> None:
    """Record acceptances and withdrawals in one transaction."""
    with write_transaction():
        _accept(user_id, accepted)
        if withdrawn:
            _withdraw(user_id, withdrawn)


def _accept(user_id: int, agreements: Iterable[Item]) -> None:
    already_accepted = accepted_ids(user_id)
    accepted_at = now()
    # The name and text are copied, so that the record shows what the user agreed to.
    rows = [
        {
            "user_id": user_id,
            "agreement_id": item.id,
            "name": item.name,
            "text": item.fields.get("text", ""),
            "accepted_at": accepted_at,
        }
        for item in agreements
        if item.id not in already_accepted
    ]
    insert_rows(AcceptanceRow, rows)


def _withdraw(user_id: int, agreements: Iterable[Item]) -> None:
    is_chosen = is_in(AcceptanceRow.agreement_id, (item.id for item in agreements))
    condition = (AcceptanceRow.user_id == user_id) & is_chosen & _NOT_WITHDRAWN
    update_where(AcceptanceRow, condition, withdrawn_at=now())
