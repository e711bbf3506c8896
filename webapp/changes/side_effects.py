"""What a change brings with it: events, ended sessions, notices, and erased personal data."""

from collections.abc import Iterator

import sqlalchemy as sa

from webapp.changes.history.purging import erase_personal_data
from webapp.changes.planning.draft import Edit
from webapp.changes.planning.plan import Plan
from webapp.changes.planning.transitions import users_in
from webapp.logins import sessions, throttle
from webapp.models import RecoveryCodeRow, SessionRow, UserRow, is_in
from webapp.models.bulk import delete_where
from webapp.notifications.codes import ABOUT_USER, NoticeCode
from webapp.notifications.events import Event, publish, publish_for_each
from webapp.notifications.notices import Notice, send
from webapp.users.labels import USER_STATUS_LABELS
from webapp.users.records import (
    ACTIVE,
    BLOCKED,
    DISABLED,
    PENDING,
    PURGED,
    REMOVED_STATUSES,
    USERS,
    User,
)

# Each user before and after the change.
_Updates = list[tuple[User, User]]

_STATUS_NOTICES = {
    (PENDING, ACTIVE): NoticeCode.PENDING_TO_ACTIVE,
    (PENDING, BLOCKED): NoticeCode.PENDING_TO_BLOCKED,
    (PENDING, DISABLED): NoticeCode.PENDING_TO_DISABLED,
    (ACTIVE, PENDING): NoticeCode.ACTIVE_TO_PENDING,
    (ACTIVE, BLOCKED): NoticeCode.ACTIVE_TO_BLOCKED,
    (ACTIVE, DISABLED): NoticeCode.ACTIVE_TO_DISABLED,
    (BLOCKED, PENDING): NoticeCode.BLOCKED_TO_PENDING,
    (BLOCKED, ACTIVE): NoticeCode.BLOCKED_TO_ACTIVE,
    (BLOCKED, DISABLED): NoticeCode.BLOCKED_TO_DISABLED,
    (DISABLED, PENDING): NoticeCode.DISABLED_TO_PENDING,
    (DISABLED, ACTIVE): NoticeCode.DISABLED_TO_ACTIVE,
    (DISABLED, BLOCKED): NoticeCode.DISABLED_TO_BLOCKED,
}


def publish_change_events(plan: Plan, change_id: int) -> None:
    """Call this before the users are stored, while their old cohorts still select them."""
    data = {"change": change_id}
    affected = plan.impact.affected
    if plan.edits:
        publish([Event("configuration.changed", data)])
    named = [user_id for transition in affected for user_id in transition.user_ids]
    named += [write.subject_id for write in plan.draft.audited_writes if write.collection == USERS]
    publish(Event("rights.changed", data, user_id) for user_id in named)
    if cohorts := [transition for transition in affected if transition.cohort_id]:
        publish_for_each(
            "rights.changed", data, sa.select(UserRow.id).where(users_in(cohorts, plan.draft))
        )
    publish(
        Event("user.status_changed", data | {"status": after.status}, after.id)
        for before, after in plan.user_edits
        if before and after and before.status != after.status
    )


def apply_user_side_effects(plan: Plan, keep_session: int | None) -> None:
    updates = [(before, after) for before, after in plan.user_edits if before and after]
    _end_sessions(updates, plan.actor.id, keep_session)
    _reset_login_records(updates)
    _send_notices(plan)
    purged = [(old, new) for old, new in updates if new.status == PURGED and old.status != PURGED]
    erase_personal_data(purged, plan.change_id or 0)


def _end_sessions(updates: _Updates, actor_id: int | None, keep_session: int | None) -> None:
    new_login = [new.id for old, new in updates if old.login != new.login]
    is_other_session = SessionRow.id != keep_session if keep_session else sa.true()
    sessions.end_where(is_in(SessionRow.user_id, new_login) & is_other_session, actor_id)
    inactive = [new.id for _, new in updates if new.status != ACTIVE]
    sessions.end_where(is_in(SessionRow.user_id, inactive), actor_id)


def _reset_login_records(updates: _Updates) -> None:
    """Recovery codes go with their two-step secret, and failed logins with their password."""
    new_secret = (new.id for old, new in updates if old.login.totp_secret != new.login.totp_secret)
    delete_where(RecoveryCodeRow, is_in(RecoveryCodeRow.user_id, new_secret))
    throttle.forgive(
        [new.username for old, new in updates if old.login.password_hash != new.login.password_hash]
    )


def _send_notices(plan: Plan) -> None:
    """A change of products is configuration, for which no notice is sent."""
    removed_ids = set()
    notices: list[Notice] = []
    for edit in plan.user_edits:
        before, after = edit
        if not after or after.status in REMOVED_STATUSES:
            removed_ids.add(edit.subject.id)
        notices += _brokering_notices(edit)
        if before and after:
            notices += _account_notices(before, after, plan.actor.id)
    send([notice for notice in notices if notice.user_id not in removed_ids])


def _brokering_notices(edit: Edit[User]) -> Iterator[Notice]:
    user_id = edit.subject.id
    old = edit.before.brokers if edit.before else ()
    new = edit.after.brokers if edit.after else ()
    for broker_id in set(new) - set(old):
        yield _about(broker_id, user_id, "broker_assigned", NoticeCode.BROKER_ASSIGNED)
        yield _about(user_id, broker_id, "member_assigned", NoticeCode.MEMBER_ASSIGNED)
    for broker_id in set(old) - set(new):
        yield _about(broker_id, user_id, "broker_unassigned", NoticeCode.BROKER_UNASSIGNED)
        yield _about(user_id, broker_id, "member_unassigned", NoticeCode.MEMBER_UNASSIGNED)
    if old and new and old[0] != new[0] and new[0] in old:
        yield _about(new[0], user_id, "broker_assigned", NoticeCode.MAIN_BROKER_ASSIGNED)
        yield _about(user_id, new[0], "member_assigned", NoticeCode.MAIN_MEMBER_ASSIGNED)


def _about(about_id: int, recipient_id: int, notice_type: str, code: NoticeCode) -> Notice:
    return Notice(recipient_id, notice_type, code(user=ABOUT_USER), about_id)


def _account_notices(before: User, after: User, actor_id: int | None) -> Iterator[Notice]:
    if before.status != after.status:
        yield Notice(after.id, "user_status_changed", _status_message(before.status, after.status))
    if before.login.password_hash and before.login != after.login and actor_id != after.id:
        yield Notice(after.id, "password_status_changed", NoticeCode.LOGIN_CHANGED())


def _status_message(old: str, new: str) -> str:
    if code := _STATUS_NOTICES.get((old, new)):
        return code()
    return NoticeCode.STATUS_CHANGED(old=USER_STATUS_LABELS[old], new=USER_STATUS_LABELS[new])
