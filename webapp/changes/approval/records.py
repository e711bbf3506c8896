"""Proposals as immutable records. A request for a product is a proposal too."""

from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.changes.approval.marks import ApprovalReason, Cause
from webapp.changes.commands.base import Command
from webapp.models import ProposalRow, ReviewerRow, db, now
from webapp.models.bulk import update_where
from webapp.text.message_codes import from_json
from webapp.text.messages import gettext

LIFETIME = timedelta(days=14)
MAX_REASON_LENGTH = 1000


class Status(StrEnum):
    """The values are stored, and are part of the API."""

    OPEN = "open"
    APPROVED = "approved"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


STATUS_LABELS = {
    Status.OPEN: gettext("Waiting"),
    Status.APPROVED: gettext("Approved"),
    Status.DECLINED: gettext("Declined"),
    Status.WITHDRAWN: gettext("Withdrawn"),
    Status.LAPSED: gettext("Lapsed"),
}


class Proposal(NamedTuple):
    """The columns of `ProposalRow`, but for the large ones."""

    id: int
    stored_status: str
    author_id: int
    channel: str
    token_id: int | None
    author_people: list[int]
    reason: str
    stored_causes: list[list[Any]]
    fingerprint: str
    created_at: datetime
    lapses_at: datetime
    closed_at: datetime | None
    decider_id: int | None
    answer: str
    change_id: int | None
    user_id: int | None
    product_id: int | None
    ends: int | None

    @property
    def is_request(self) -> bool:
        return self.product_id is not None

    @property
    def status(self) -> Status:
        """It lapses at its time, whether or not `run-due` has recorded that."""
        if self.stored_status == Status.OPEN and self.lapses_at <= now():
            return Status.LAPSED
        return Status(self.stored_status)

    @property
    def is_open(self) -> bool:
        return self.status is Status.OPEN

    @property
    def causes(self) -> list[ApprovalReason]:
        return [ApprovalReason(Cause(cause), *entity) for cause, *entity in self.stored_causes]

    @property
    def product_name(self) -> str:
        """For a request: the name that the product had then."""
        return self.causes[0].name


_COLUMNS = {"stored_status": "status", "stored_causes": "causes"}
_QUERY = sa.select(
    *(ProposalRow.__table__.c[_COLUMNS.get(name, name)] for name in Proposal._fields)
)


def is_open() -> sa.ColumnElement[bool]:
    return (ProposalRow.status == Status.OPEN) & (ProposalRow.lapses_at > now())


def has_status(status: Status) -> sa.ColumnElement[bool]:
    if status is Status.OPEN:
        return is_open()
    if status is Status.LAPSED:
        return ProposalRow.status.in_([Status.OPEN, Status.LAPSED]) & ~is_open()
    return ProposalRow.status == status


def proposals_where(
    *conditions: sa.ColumnElement[bool], limit: int | None = None
) -> list[Proposal]:
    """The newest first."""
    query = _QUERY.where(*conditions).order_by(ProposalRow.id.desc()).limit(limit)
    return [Proposal(*row) for row in db.session.execute(query)]


def proposal_by_id(number: int) -> Proposal | None:
    return next(iter(proposals_where(ProposalRow.id == number)), None)


def count_proposals(*conditions: sa.ColumnElement[bool]) -> int:
    return db.session.execute(
        sa.select(sa.func.count(ProposalRow.id)).where(*conditions)
    ).scalar_one()


def command_of(proposal_id: int) -> Command:
    """Only an open proposal has one."""
    query = sa.select(ProposalRow.command).where(ProposalRow.id == proposal_id)
    return Command.from_json(db.session.execute(query).scalar_one() or {})


def edits_of(proposal: Proposal) -> list[tuple[str, list[str]]]:
    """The edits as the author saw them, each with its differences."""
    query = sa.select(ProposalRow.edits).where(ProposalRow.id == proposal.id)
    return [
        (from_json(title), [from_json(difference) for difference in differences])
        for title, differences in db.session.execute(query).scalar_one()
    ]


def reviewer_ids(proposal: Proposal) -> list[int]:
    """Those who were told of it."""
    query = sa.select(ReviewerRow.user_id).where(ReviewerRow.proposal_id == proposal.id)
    return list(db.session.scalars(query))


def close(
    proposal_id: int,
    status: Status,
    decider_id: int | None = None,
    answer: str = "",
    change_id: int | None = None,
) -> None:
    """The command is dropped, since it can hold a whole file or the hash of a password."""
    update_where(
        ProposalRow,
        ProposalRow.id == proposal_id,
        status=status,
        closed_at=now(),
        decider_id=decider_id,
        answer=answer,
        change_id=change_id,
        command=None,
    )
