"""The notices that a change sends. A change of products is configuration, which sends none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from webapp.catalog.entities import BROKER
from webapp.changes.planning.audited_writes import LimitsSet
from webapp.changes.planning.draft import Edit
from webapp.changes.planning.plan import Plan
from webapp.notifications.administrators import Administrators, notified_administrators
from webapp.notifications.choices import LOGIN_TYPE, type_for
from webapp.notifications.codes import ABOUT_USER, NoticeCode
from webapp.notifications.notices import Notice, send
from webapp.resolver import Network
from webapp.users.labels import USER_STATUS_LABELS
from webapp.users.records import (
    ACTIVE,
    BLOCKED,
    DISABLED,
    PENDING,
    REMOVED_STATUSES,
    User,
    users_by_id,
)

# More new users of one group than this are reported by their number, in one notice.
MOST_NAMED_USERS = 5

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


def send_change_notices(plan: Plan) -> None:
    """Call this once the change is stored, so that the new products decide who gets what."""
    former_broker_ids = _former_broker_ids(plan)
    notices: list[Notice] = []
    for edit in plan.user_edits:
        notices += _notices_to_member(edit, former_broker_ids)
        notices += _notices_to_brokers(edit, former_broker_ids)
        if edit.before and edit.after:
            notices += _account_notices(edit.before, edit.after, plan.actor.id)
    notices += _limit_notices(plan)
    notices += _new_user_notices(plan)
    send(notices, plan.after)


def _brokers(user: User | None) -> tuple[int, ...]:
    return user.brokers if user else ()


def _reaching_brokers(user: User | None) -> set[int]:
    """A pending user is known only to the broker who registered them."""
    if user and user.status == PENDING:
        return {broker_id for broker_id in user.brokers if broker_id == user.registered_by}
    return set(_brokers(user))


def _new_main_broker(edit: Edit[User]) -> int | None:
    """The broker whom the user had already, and who has become the main one."""
    old, new = _brokers(edit.before), _brokers(edit.after)
    return new[0] if new and new[0] in old[1:] else None


def _former_broker_ids(plan: Plan) -> set[int]:
    """Those who lose members by leaving the broker role, of which both sides are always told."""
    unassigned: set[int] = set()
    for before, after in plan.user_edits:
        unassigned |= set(_brokers(before)) - set(_brokers(after))
    users = users_by_id(unassigned).values() if unassigned else ()
    return {user.id for user in users if plan.after.group(user.group_id).type != BROKER}


def _notices_to_member(edit: Edit[User], former_broker_ids: set[int]) -> Iterator[Notice]:
    user_id = edit.subject.id
    old, new = set(_brokers(edit.before)), set(_brokers(edit.after))
    for broker_id in new - old:
        yield _about(broker_id, user_id, "broker_assigned", NoticeCode.BROKER_ASSIGNED)
    for broker_id in old - new:
        notice = _about(broker_id, user_id, "broker_unassigned", NoticeCode.BROKER_UNASSIGNED)
        yield notice._replace(is_mandatory=broker_id in former_broker_ids)
    if main_id := _new_main_broker(edit):
        yield _about(main_id, user_id, "broker_assigned", NoticeCode.MAIN_BROKER_ASSIGNED)


def _notices_to_brokers(edit: Edit[User], former_broker_ids: set[int]) -> Iterator[Notice]:
    user_id = edit.subject.id
    old, new = _reaching_brokers(edit.before), _reaching_brokers(edit.after)
    for broker_id in new - old:
        yield _about(user_id, broker_id, "member_assigned", NoticeCode.MEMBER_ASSIGNED)
    for broker_id in old - set(_brokers(edit.after)):
        notice = _about(user_id, broker_id, "member_unassigned", NoticeCode.MEMBER_UNASSIGNED)
        yield notice._replace(is_mandatory=broker_id in former_broker_ids)
    main_id = _new_main_broker(edit)
    if main_id and main_id in new:
        yield _about(user_id, main_id, "member_assigned", NoticeCode.MAIN_MEMBER_ASSIGNED)


def _about(about_id: int, recipient_id: int, notice_type: str, code: NoticeCode) -> Notice:
    return Notice(recipient_id, notice_type, code(user=ABOUT_USER), about_id)


def _account_notices(before: User, after: User, actor_id: int | None) -> Iterator[Notice]:
    if before.status != after.status:
        yield Notice(after.id, "user_status_changed", _status_message(before.status, after.status))
    if before.login.password_hash and before.login != after.login and actor_id != after.id:
        yield Notice(after.id, LOGIN_TYPE, NoticeCode.LOGIN_CHANGED(), is_mandatory=True)


def _status_message(old: str, new: str) -> str:
    if code := _STATUS_NOTICES.get((old, new)):
        return code()
    return NoticeCode.STATUS_CHANGED(old=USER_STATUS_LABELS[old], new=USER_STATUS_LABELS[new])


def _limit_notices(plan: Plan) -> Iterator[Notice]:
    for write in plan.draft.audited_writes:
        if isinstance(write, LimitsSet):
            account = plan.after.item(write.account_type_id).name
            yield Notice(write.user.id, "limit_change", NoticeCode.LIMITS_CHANGED(account=account))


def _new_user_notices(plan: Plan) -> Iterator[Notice]:
    # Users of one group and status are within the same administrators' reach.
    batches: dict[tuple[int, str], list[User]] = defaultdict(list)
    for before, after in plan.user_edits:
        if after and not before and after.status not in REMOVED_STATUSES:
            batches[after.group_id, after.status].append(after)
    if not batches:
        return
    for administrators in notified_administrators(plan.after, plan.actor.id):
        reached = [users for users in batches.values() if administrators.reach.includes(users[0])]
        # An administrator who is among the new users is not told of their own arrival.
        earlier = administrators._replace(
            user_ids=[
                user_id
                for user_id in administrators.user_ids
                if user_id not in plan.draft.users or plan.draft.users[user_id].before
            ]
        )
        for users in reached:
            yield from _registration_notices(users, earlier, plan.after)
        if reached and plan.command.is_user_import:
            subject = NoticeCode.USERS_IMPORTED(count=sum(map(len, reached)))
            yield from earlier.notices("user_import", subject)


def _registration_notices(
    users: Sequence[User], administrators: Administrators, network: Network
) -> Iterator[Notice]:
    group = network.group(users[0].group_id)
    notice_type = type_for("user_registration", group)
    is_pending = users[0].status == PENDING
    if len(users) > MOST_NAMED_USERS:
        code = NoticeCode.USERS_PENDING if is_pending else NoticeCode.USERS_REGISTERED
        yield from administrators.notices(notice_type, code(count=len(users), group=group.name))
        return
    code = NoticeCode.USER_PENDING if is_pending else NoticeCode.USER_REGISTERED
    subject = code(user=ABOUT_USER, group=group.name)
    for user in users:
        yield from administrators.notices(notice_type, subject, user)
