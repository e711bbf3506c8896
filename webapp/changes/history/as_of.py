"""The network and a user as they were, rebuilt by laying the history's images over the present."""

from datetime import datetime

import sqlalchemy as sa

from webapp.changes.history.recording import CONFIGURATION_LOG
from webapp.changes.history.versions import entity_from, user_with
from webapp.models import ChangeRow, EntryRow, db
from webapp.resolver import Network
from webapp.users.records import User


def as_it_was(user: User, network: Network, moment: datetime) -> tuple[User | None, Network]:
    """The user and the network at a past moment. The user is None before their registration."""
    first_later = db.session.scalar(
        sa.select(sa.func.min(ChangeRow.id)).where(ChangeRow.at > moment)
    )
    if first_later is None:
        return user, network.at(moment.timestamp())
    is_later = EntryRow.change_id >= first_later
    next_edits = (
        sa.select(sa.func.min(EntryRow.id))
        .where(is_later, EntryRow.log == CONFIGURATION_LOG)
        .group_by(EntryRow.subject_id)
    )
    entities = dict(network.entities)
    for entry in db.session.execute(
        sa.select(EntryRow.__table__).where(EntryRow.id.in_(next_edits))
    ):
        entities.pop(entry.subject_id, None)
        if entry.before:
            entities[entry.subject_id] = entity_from(entry.collection, entry.before)
    images = (
        sa.select(EntryRow.before)
        .where(is_later, EntryRow.subject_id == user.id)
        .order_by(EntryRow.id.desc())
    )
    past_user: User | None = user
    for before in db.session.scalars(images):
        past_user = None if before is None else user_with(past_user or user, before)
    return past_user, Network(entities, moment.timestamp())
