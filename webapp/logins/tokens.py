"""API tokens: random, shown once, and stored only as a digest."""

import secrets
from collections.abc import Sequence
from contextlib import suppress

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from webapp.decisions.fast_lookup import Token
from webapp.models import TokenRow, db, write_transaction
from webapp.models.bulk import update_where

PREFIX = "gb_"
# Use is recorded at most this often, so that requests for decisions hardly ever write.
_RECORD_USE_EVERY_SECONDS = 60


def new_secret() -> str:
    return PREFIX + secrets.token_urlsafe(32)


def is_unexpired(token: Token, moment: float) -> bool:
    return token.expires is None or moment < token.expires


def should_record_use(token: Token, moment: float) -> bool:
    return token.last_used is None or moment - token.last_used >= _RECORD_USE_EVERY_SECONDS


def record_use(token: Token, moment: float) -> None:
    with suppress(DBAPIError), write_transaction(wait=False):
        update_where(TokenRow, TokenRow.id == token.id, last_used=int(moment))


def status_of(row: TokenRow, moment: float) -> str:
    if row.revoked_at:
        return "revoked"
    if row.expires and row.expires <= moment:
        return "expired"
    return "active"


def is_revoked(token_id: int) -> bool:
    return (
        db.session.scalar(sa.select(TokenRow.revoked_at).where(TokenRow.id == token_id)) is not None
    )


def all_tokens() -> Sequence[TokenRow]:
    return db.session.scalars(sa.select(TokenRow).order_by(TokenRow.id.desc())).all()
