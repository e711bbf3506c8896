"""Finding the administrators who are to be told of an event."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.reach import Reach
from webapp.catalog.entities import ADMINISTRATOR
from webapp.models import CohortRow, NoticeRow, UserRow, db, is_in, now
from webapp.network.cohorts import cohort_from
from webapp.notifications.choices import rights_for_notices, type_for
from webapp.notifications.notices import Notice, send
from webapp.resolver import Network
from webapp.users.records import ACTIVE, User


class Administrators(NamedTuple):
    """The active administrators of one cohort, who all reach the same users."""

    user_ids: list[int]
    reach: Reach

    def notices(
        self, notice_type: str, subject: str, about: User | None = None, details: str = ""
    ) -> Iterator[Notice]:
        for user_id in self.user_ids:
            yield Notice(user_id, notice_type, subject, about.id if about else None, details)


def notified_administrators(network: Network, actor_id: int | None = None) -> list[Administrators]:
    """Those whose notifications are on, in one query. The actor needs no notice of their act."""
    group_ids = [group.id for group in network.groups if group.type == ADMINISTRATOR]
    query = (
        sa.select(UserRow.id, CohortRow.signature, UserRow.status)
        .join(CohortRow, UserRow.cohort_id == CohortRow.id)
        .where(is_in(CohortRow.group_id, group_ids))
    )
    user_ids = defaultdict(list)
    for user_id, signature, status in db.session.execute(query):
        # Tested here, to keep the planner off the unselective status index.
        if status == ACTIVE and user_id != actor_id:
            user_ids[signature].append(user_id)
    cohorts = []
    for signature, ids in user_ids.items():
        rights = rights_for_notices(cohort_from(signature), network)
        if rights.value("admin_notifications_enabled"):
            cohorts.append(Administrators(ids, Reach(None, rights)))
    return cohorts


def notify_administrators(
    network: Network,
    notice_type: str,
    subject: str,
    about: User | None = None,
    actor_id: int | None = None,
) -> None:
    """Sends a notice to the administrators who have its type enabled and reach its user."""
    notices: list[Notice] = []
    for administrators in notified_administrators(network, actor_id):
        if about is None or administrators.reach.includes(about):
            notices += administrators.notices(notice_type, subject, about)
    send(notices, network)


def notify_administrators_hourly(network: Network, notice_type: str, subject: str) -> None:
    """For an event that anyone can repeat at will: nobody is told of it twice within an hour."""
    notices = [
        notice
        for administrators in notified_administrators(network)
        for notice in administrators.notices(notice_type, subject)
    ]
    query = sa.select(NoticeRow.user_id).where(
        is_in(NoticeRow.user_id, [notice.user_id for notice in notices]),
        NoticeRow.type == notice_type,
        NoticeRow.created_at > now() - timedelta(hours=1),
    )
    told = set(db.session.scalars(query))
    send([notice for notice in notices if notice.user_id not in told], network)


def send_user_alert(network: Network, alert_key: str, subject: str, about: User | None) -> None:
    if alert := network.find("user_alert_types", alert_key):
        notify_administrators(network, type_for("user_alert", alert), subject, about)


def send_system_alert(network: Network, alert_key: str, subject: str) -> None:
    if alert := network.find("system_alert_types", alert_key):
        notify_administrators(network, type_for("system_alert", alert), subject)
