"""Marking notices as read."""

from webapp.models import NoticeRow, write_transaction
from webapp.models.bulk import update_where


def mark_read(user_id: int, newest_id: int) -> None:
    """Marks a user's notices up to the newest one that they were shown, and commits."""
    was_shown = (NoticeRow.user_id == user_id) & (NoticeRow.id <= newest_id)
    with write_transaction():
        update_where(NoticeRow, was_shown, read=True)
