"""Erasing purged users from proposals."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from webapp.changes.approval import notices
from webapp.changes.approval.records import Status, close, command_of, proposal_by_id
from webapp.changes.commands.base import Command
from webapp.changes.planning.plan import Plan
from webapp.models import NoticeRow, ProposalRow, db, is_in
from webapp.models.bulk import update_rows, update_where
from webapp.notifications.choices import PROPOSALS_TYPE
from webapp.resolver import Network
from webapp.text.names import fold
from webapp.users.records import User


class _Names:
    """Finds the users' names and addresses in what a proposal stores.

    A single word may as well be part of a product's name or of a label, so among the values of an
    edit or a command it counts only where it is the whole value.
    """

    def __init__(self, users: Sequence[User]) -> None:
        texts = {text for user in users for text in (user.username, user.name, user.email) if text}
        self._texts, self._folded = texts, set(map(fold, texts))
        self.as_words = _as_words(texts)
        self._distinctive = _as_words(text for text in texts if " " in text or "@" in text)

    def are_in_edits(self, edits: Any) -> bool:
        return any(
            value in self._texts or self._distinctive.search(value) for value in _strings_in(edits)
        )

    def are_in_command(self, command: Command) -> bool:
        return bool(self.as_words.search(command.file_text())) or any(
            fold(value) in self._folded or self._distinctive.search(value)
            for value in _strings_in(command.to_json())
        )


def _as_words(texts: Iterable[str]) -> re.Pattern[str]:
    # The longest first, so that a full name is replaced whole. "(?!)" matches nothing.
    choices = "|".join(map(re.escape, sorted(texts, key=len, reverse=True))) or "(?!)"
    return re.compile(rf"(?<!\w)({choices})(?!\w)", re.IGNORECASE)


def _strings_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _strings_in(part)


def erase_from_proposals(users: Sequence[User], plan: Plan) -> None:
    """Blanks every proposal by, for or about the users, and withdraws those that are open.

    Takes the users as they were before the purge.
    """
    ids = {user.id for user in users}
    names = _Names(users)
    mention = names.as_words
    columns = ProposalRow.__table__.c[
        "id", "status", "author_id", "decider_id", "named_user_ids", "reason", "answer", "edits"
    ]
    erased = []
    for row in db.session.execute(sa.select(*columns)).all():
        is_stored = row.status == Status.OPEN
        if (
            not ids.isdisjoint([row.author_id, *row.named_user_ids])
            or names.are_in_edits(row.edits)
            or (is_stored and names.are_in_command(command_of(row.id)))
        ):
            erased.append(row.id)
            # The proposal that makes this purge is closed by its approval.
            if is_stored and row.id != (plan.approval and plan.approval.proposal_id):
                _withdraw(row.id, plan.after)
        elif row.decider_id in ids or mention.search(f"{row.reason} {row.answer}"):
            answer = "" if row.decider_id in ids else mention.sub("…", row.answer)
            is_it = ProposalRow.id == row.id
            update_where(ProposalRow, is_it, reason=mention.sub("…", row.reason), answer=answer)
            _erase_details_of_notices({row.id})
    update_where(ProposalRow, is_in(ProposalRow.id, erased), reason="", answer="", edits=[])
    _erase_details_of_notices(set(erased))


def _withdraw(proposal_id: int, network: Network) -> None:
    proposal = proposal_by_id(proposal_id)
    assert proposal
    close(proposal_id, Status.WITHDRAWN)
    notices.tell_of_withdrawal(proposal, None, network)


def _erase_details_of_notices(proposal_ids: set[int]) -> None:
    """The notice of a declined proposal repeats the answer."""
    if not proposal_ids:
        return
    query = sa.select(NoticeRow.id, NoticeRow.text, NoticeRow.message).where(
        NoticeRow.type == PROPOSALS_TYPE
    )
    update_rows(
        NoticeRow,
        [
            {
                "id": row.id,
                "text": row.text.partition("\n")[0],
                "message": row.message | {"details": ""},
            }
            for row in db.session.execute(query).all()
            if row.message["details"]
            and int(row.message["subject"]["parameters"]["number"]) in proposal_ids
        ],
    )
