"""Erasing purged users from proposals."""

import json
import re
from collections.abc import Sequence

import sqlalchemy as sa

from webapp.changes.approval import notices
from webapp.changes.approval.records import Status, close, command_of, proposal_by_id
from webapp.changes.planning.plan import Plan
from webapp.models import NoticeRow, ProposalRow, db, is_in
from webapp.models.bulk import update_rows, update_where
from webapp.notifications.choices import PROPOSALS_TYPE
from webapp.resolver import Network
from webapp.users.records import User


def erase_from_proposals(users: Sequence[User], plan: Plan) -> None:
    """Blanks every proposal by, for or about the users, and withdraws those that are open.

    Takes the users as they were before the purge.
    """
    ids = {user.id for user in users}
    texts = {text for user in users for text in (user.username, user.name, user.email) if text}
    mention = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, texts))})(?!\w)", re.IGNORECASE)
    columns = ProposalRow.__table__.c[
        "id", "status", "author_id", "decider_id", "named_user_ids", "reason", "answer", "edits"
    ]
    erased = []
    for row in db.session.execute(sa.select(*columns)).all():
        is_stored = row.status == Status.OPEN
        is_about = not ids.isdisjoint([row.author_id, *row.named_user_ids]) or mention.search(
            json.dumps(row.edits, ensure_ascii=False)
        )
        if is_about or (is_stored and mention.search(command_of(row.id).as_text())):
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
