"""Tables for logging in. They are in the database so that workers keep no state."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from webapp.models.database import Base
from webapp.models.users import user_key


class SessionRow(Base):
    __tablename__ = "login_sessions"

    id: Mapped[int] = mapped_column(primary_key=True)
    token_hash: Mapped[str] = mapped_column(unique=True)
    user_id: Mapped[int] = user_key()
    started_at: Mapped[datetime]
    seen_at: Mapped[datetime] = mapped_column(index=True)
    address: Mapped[str]
    browser: Mapped[str]


class AttemptRow(Base):
    """A login attempt that has not succeeded, counted against one throttle."""

    __tablename__ = "login_attempts"

    id: Mapped[int] = mapped_column(primary_key=True)
    bucket: Mapped[str] = mapped_column(index=True)
    # A digest, because people type passwords into the name field.
    name_hash: Mapped[str] = mapped_column(index=True)
    at: Mapped[datetime] = mapped_column(index=True)


class RecoveryCodeRow(Base):
    __tablename__ = "recovery_codes"

    user_id: Mapped[int] = user_key(primary_key=True)
    code_hash: Mapped[str] = mapped_column(primary_key=True)


class AccessRow(Base):
    __tablename__ = "access_log"

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime]
    # None if no user has the name that was typed.
    user_id: Mapped[int | None] = user_key()
    event: Mapped[str]
    address: Mapped[str]
    # Who ended the session, if not the user.
    actor_id: Mapped[int | None]


class TokenRow(Base):
    __tablename__ = "api_tokens"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    name: Mapped[str]
    # None once it is revoked, which frees the name.
    folded_name: Mapped[str | None] = mapped_column(unique=True)
    token_hash: Mapped[str] = mapped_column(unique=True)
    # The user that the token acts as. None if the token only asks for decisions.
    user_id: Mapped[int | None] = user_key()
    created_at: Mapped[datetime]
    # Unix seconds, which every request compares.
    expires: Mapped[int | None]
    last_used: Mapped[int | None]
    revoked_at: Mapped[datetime | None]
