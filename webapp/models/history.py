"""Tables for what was changed, by whom and when."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Mapped, mapped_column

from webapp.models.database import Base, Key, deferred_foreign_key


class ChangeRow(Base):
    __tablename__ = "changes"

    # The revision that the change raised the network to.
    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    at: Mapped[datetime] = mapped_column(index=True)
    # None for the command line.
    actor_id: Mapped[int | None] = mapped_column(index=True)
    title: Mapped[str]
    # A `TitleCode`, or empty if the change has only the text in `title`.
    title_code: Mapped[str] = mapped_column(server_default="")
    title_parameters: Mapped[dict[str, Any] | None]
    comment: Mapped[str]
    folded_comment: Mapped[str]
    # Descriptions of its consequences, which an undo does not reverse.
    consequences: Mapped[list[Any]]
    # The proposal that it came from, and the second person: who approved the actor's proposal, or
    # who asked for what the actor granted.
    proposal_id: Mapped[int | None]
    approver_id: Mapped[int | None]
    requester_id: Mapped[int | None]
    # It would have needed approval, but was made on the command line.
    is_exempt: Mapped[bool] = mapped_column(server_default=sa.false())


class EntryRow(Base):
    """What one change did to one entity or user."""

    __tablename__ = "history"
    __table_args__ = (sa.Index(None, "subject_id", "id"), sa.Index(None, "log", "id"))

    id: Mapped[int] = mapped_column(primary_key=True)
    change_id: Mapped[int] = mapped_column(deferred_foreign_key("changes.id"), index=True)
    # `configuration` or `users`.
    log: Mapped[str]
    # `products`, `groups`, `users` or a list's name. The column's name is from release 0.1.0.
    collection: Mapped[str] = mapped_column("shelf", key="collection")
    subject_id: Mapped[int]
    subject_name: Mapped[str]
    folded_subject: Mapped[str]
    # The whole entity, or the changed fields of a user. None where the subject did not exist.
    before: Mapped[dict[str, Any] | None]
    after: Mapped[dict[str, Any] | None]
    # A description of the change with the names of that time, and the same text in search form.
    differences: Mapped[list[Any]]
    folded_text: Mapped[str]


class LogBlockRow(Base):
    """A summary of consecutive entries of the user log. It can be deleted, and is made again."""

    __tablename__ = "log_blocks"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    earliest: Mapped[datetime | None]
    latest: Mapped[datetime | None]
    has_bulk_action: Mapped[bool]
    # Pairs of a user's id and a name that they lost in this block.
    former_usernames: Mapped[list[Any] | None]
    # The authors, approvers and brokers, each between spaces.
    user_ids: Mapped[str]
    # The distinct words of the entries' texts and of their changes' comments.
    words: Mapped[str]


class LogWordRow(Base):
    """Each word of the summarised blocks once, so that a search finds those that contain a text."""

    __tablename__ = "log_words"
    __table_args__ = ({"sqlite_with_rowid": False},)

    word: Mapped[str] = mapped_column(Key, primary_key=True)


class LogWordEntriesRow(Base):
    """The entries of one block that have a word. It is made and deleted with the summary."""

    __tablename__ = "log_word_entries"
    __table_args__ = ({"sqlite_with_rowid": False},)

    word: Mapped[str] = mapped_column(Key, primary_key=True)
    block: Mapped[int] = mapped_column(primary_key=True)
    # The position in the block of the first such entry, and from there a hexadecimal bitset.
    first: Mapped[int]
    bits: Mapped[str]


class EventRow(Base):
    """An event for other applications to read. Ids rise in the order of commits."""

    __tablename__ = "events"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime]
    type: Mapped[str]
    # Ids rather than names, which a purge must be able to erase.
    user_id: Mapped[int | None]
    other_user_id: Mapped[int | None]
    data: Mapped[dict[str, Any]]
