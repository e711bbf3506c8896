"""API tokens: random, shown once, and stored only as a digest."""

import math
import secrets
from collections.abc import Sequence

import sqlalchemy as sa
from flask import Flask
from sqlalchemy.exc import DBAPIError

from webapp.decisions.fast_lookup import Token
from webapp.models import TokenRow, db, write_transaction
from webapp.models.bulk import update_where

PREFIX = "gb_"
# Use is recorded at most this often, so that requests for decisions hardly ever write.
_RECORD_USE_EVERY_SECONDS = 60
# A try that fails, as during a long write, has held up decisions. So the next one waits.
_RETRY_SECONDS = 5
_FAILED_AT_KEY = "grantbook.token_use_failed_at"


def new_secret() -> str:
    return PREFIX + secrets.token_urlsafe(32)


def is_unexpired(token: Token, moment: float) -> bool:
    return token.expires is None or moment < token.expires


def record_use(app: Flask, token: Token, moment: float) -> bool:
    """Returns whether it wrote anything. It needs no app context."""
    if token.last_used is not None and moment - token.last_used < _RECORD_USE_EVERY_SECONDS:
        return False
    if 0 <= moment - app.extensions.get(_FAILED_AT_KEY, -math.inf) < _RETRY_SECONDS:
        return False
    try:
        with app.app_context(), write_transaction(wait=False):
            update_where(TokenRow, TokenRow.id == token.id, last_used=int(moment))
    except DBAPIError:
        app.extensions[_FAILED_AT_KEY] = moment
        return False
    return True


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
