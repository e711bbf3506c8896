"""Tables for changes that wait for a second person."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from webapp.models.database import Base, deferred_foreign_key
from webapp.models.users import user_key


class ProposalRow(Base):
    __tablename__ = "proposals"
    __table_args__ = (sa.Index(None, "status", "lapses_at"), {"sqlite_autoincrement": True})

    id: Mapped[int] = mapped_column(primary_key=True)
    status: Mapped[str]
    author_id: Mapped[int] = user_key()
    # The channel and the token that the author used, and who may have been behind them then.
    channel: Mapped[str]
    token_id: Mapped[int | None]
    author_people: Mapped[list[Any]]
    reason: Mapped[str]
    # Why it waits: each cause with the id and the name of what it concerns.
    causes: Mapped[list[Any]]
    # None once it is closed.
    command: Mapped[dict[str, Any] | None]
    # Of the command, to recognise one that is sent again.
    digest: Mapped[str]
    # The plan that the author saw, and its edits in words.
    fingerprint: Mapped[str]
    edits: Mapped[list[Any]]
    # For a purge to find it by.
    named_user_ids: Mapped[list[Any]]
    created_at: Mapped[datetime]
    lapses_at: Mapped[datetime]
    closed_at: Mapped[datetime | None]
    decider_id: Mapped[int | None]
    answer: Mapped[str]
    change_id: Mapped[int | None]
    # For a request: who is to get which product, and until when, in Unix seconds.
    user_id: Mapped[int | None] = user_key()
    product_id: Mapped[int | None]
    ends: Mapped[int | None]
    is_reminded: Mapped[bool]


class ReviewerRow(Base):
    """Someone who could approve a proposal when it was made, and was told of it."""

    __tablename__ = "proposal_reviewers"

    proposal_id: Mapped[int] = mapped_column(
        deferred_foreign_key("proposals.id", cascade=True), primary_key=True
    )
    user_id: Mapped[int] = user_key(primary_key=True)


class ControllerRow(Base):
    """A user who may be the one behind another user's login, or behind a token."""

    __tablename__ = "login_controllers"

    # No foreign keys: an undo can bring a deleted user back, under the same id.
    subject_id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    means: Mapped[str] = mapped_column(primary_key=True)
    controller_id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
