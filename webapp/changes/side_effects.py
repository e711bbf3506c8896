"""What a change of users means for their sessions, their notices, their traces and the events."""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from webapp.changes.history.purging import scrub
from webapp.changes.planning.draft import Edit
from webapp.changes.planning.plan import Plan
from webapp.changes.planning.transitions import users_in
from webapp.logins import sessions, throttle
from webapp.models import RecoveryCodeRow, SessionRow, UserRow, is_in
from webapp.models.bulk import delete_where
from webapp.notifications.codes import ABOUT_USER, NoticeCode
from webapp.notifications.events import Event, publish, publish_for_each
from webapp.notifications.notices import Notice, send
from webapp.users.records import ACTIVE, PURGED, REMOVED_STATUSES, USERS, User


def publish_change_events(plan: Plan, change_id: int) -> None:
    """To be called before the users are stored, while their old cohorts still select them."""
    data, affected = {"change": change_id}, plan.impact.affected
    publish([Event("configuration.changed", data)] if plan.edits else [])
    named = [user_id for each in affected for user_id in each.user_ids]
    named += [write.subject_id for write in plan.draft.audited_writes if write.collection == USERS]
    publish(Event("rights.changed", data, user_id) for user_id in named)
    if cohorts := [each for each in affected if each.cohort_id]:
        publish_for_each(
            "rights.changed", data, sa.select(UserRow.id).where(users_in(cohorts, plan.draft))
        )
    publish(
        Event("user.status_changed", data | {"status": after.status}, after.id)
        for before, after in plan.user_edits
        if before and after and before.status != after.status
    )


def apply_user_side_effects(plan: Plan, keep_session: int | None) -> None:
    pairs = [(before, after) for before, after in plan.user_edits if before and after]
    logged_out = [new.id for old, new in pairs if old.login != new.login]
    logged_out += [new.id for old, new in pairs if old.status == ACTIVE and new.status != ACTIVE]
    others = SessionRow.id != keep_session if keep_session else sa.true()
    inactive = [new.id for _, new in pairs if new.status != ACTIVE]
    sessions.end_where(is_in(SessionRow.user_id, logged_out) & others, plan.actor.id)
    sessions.end_where(is_in(SessionRow.user_id, inactive), plan.actor.id)
    new_secret = (new.id for old, new in pairs if old.login.totp_secret != new.login.totp_secret)
    delete_where(RecoveryCodeRow, is_in(RecoveryCodeRow.user_id, new_secret))
    throttle.forgive(
        [new.username for old, new in pairs if old.login.password_hash != new.login.password_hash]
    )
    gone = {
        edit.subject.id
        for edit in plan.user_edits
        if not edit.after or edit.after.status in REMOVED_STATUSES
    }
    notices = (notice for edit in plan.user_edits for notice in _notices(edit, plan.actor.id))
    send([notice for notice in notices if notice.user_id not in gone])
    scrub(
        [(old, new) for old, new in pairs if new.status == PURGED and old.status != PURGED],
        plan.change_id or 0,
    )


def _notices(edit: Edit[User], actor_id: int | None) -> Iterator[Notice]:
    """A change of products is configuration, of which nobody is told."""
    before, after = edit
    user = edit.subject
    old: Any = before.brokers if before else ()
    new: Any = after.brokers if after else ()
    for broker_id in set(new) - set(old):
        yield Notice(
            user.id, "broker_assigned", NoticeCode.BROKER_ASSIGNED(user=ABOUT_USER), broker_id
        )
        yield Notice(
            broker_id, "member_assigned", NoticeCode.MEMBER_ASSIGNED(user=ABOUT_USER), user.id
        )
    for broker_id in set(old) - set(new):
        yield Notice(
            user.id, "broker_unassigned", NoticeCode.BROKER_UNASSIGNED(user=ABOUT_USER), broker_id
        )
        yield Notice(
            broker_id, "member_unassigned", NoticeCode.MEMBER_UNASSIGNED(user=ABOUT_USER), user.id
        )
    if old and new and old[0] != new[0] and new[0] in old:
        yield Notice(
            user.id, "broker_assigned", NoticeCode.MAIN_BROKER_ASSIGNED(user=ABOUT_USER), new[0]
        )
        yield Notice(
            new[0], "member_assigned", NoticeCode.MAIN_MEMBER_ASSIGNED(user=ABOUT_USER), user.id
        )
    if before and after and before.status != after.status:
        yield Notice(
            user.id,
            "user_status_changed",
            NoticeCode.STATUS_CHANGED(old=before.status, new=after.status),
        )
    if (
        before
        and after
        and before.login.password_hash
        and before.login != after.login
        and actor_id != user.id
    ):
        yield Notice(user.id, "password_status_changed", NoticeCode.LOGIN_CHANGED())
