"""The decision itself: the user's status, then the right, then the reach over another user.

AuthZEN, `webapp.embed` and the "Why not?" page all call `decide`, so their answers agree.
"""

from collections.abc import Callable
from typing import NamedTuple

from webapp.access.reach import Reach
from webapp.catalog.entities import BROKER
from webapp.catalog.lists.transfer_types import explain_channel_limit
from webapp.catalog.setting import Setting
from webapp.decisions.denials import STATUS_DENIALS, Denial, explain_missing_right
from webapp.decisions.fast_lookup import Subject
from webapp.decisions.rights import Right
from webapp.resolver import ActiveProduct, Network
from webapp.text.messages import gettext
from webapp.text.reading import as_word
from webapp.users.records import ACTIVE, User

_UNEXPLAINED = Denial("not_granted", "")
_ACCOUNT_NEEDED = Denial(
    "account_needed",
    gettext("The user has several accounts. Name one in resource.properties.account."),
)
_USER_NEEDED = Denial(
    "user_needed",
    gettext("This is a right over a particular user. Name them in resource.properties.user."),
)
_UNKNOWN_USER = Denial("unknown_user", gettext("The user whom the right is over does not exist."))
_NOT_WITHIN_REACH = gettext("That user is not within the subject's reach.")


class Target(NamedTuple):
    """The other user, for a right that is exercised over one."""

    action: str
    # None if the caller had to name a user and did not.
    username: str | None
    # Called only once the right itself is granted, because it reads the database.
    find_user: Callable[[str], User | None]
    # Whether the caller may learn that the user exists. None if the caller may know everyone.
    is_visible: Callable[[User], bool] | None = None


def decide(
    right: Right,
    subject: Subject,
    active: ActiveProduct,
    network: Network,
    target: Target | None = None,
    explain: bool = True,
) -> Denial | None:
    """The denial, or None if the subject is allowed.

    Without a `target` it is enough to hold the right over somebody. Without `explain` the cause of
    a missing right is not worked out, which is much faster for a caller that needs only yes or no.
    """
    if subject.status != ACTIVE:
        return STATUS_DENIALS[subject.status]
    if right.needs_one_account and len(active.accounts) > 1:
        return _ACCOUNT_NEEDED
    if not right.is_in(active):
        if explain:
            return explain_missing_right(right, subject.cohort, network, active.context)
        return _UNEXPLAINED
    if right.limited_type is not None:
        channel_id, method_id = active.context
        if message := explain_channel_limit(right.limited_type, channel_id, method_id, network):
            return Denial("wrong_channel", message)
    if target is None or not right.setting.over_user:
        return None
    return _check_reach(right.setting, subject, active, target)


def all_denials(
    right: Right, subject: Subject, active: ActiveProduct, network: Network
) -> list[Denial]:
    """The subject's denial and, if they are not active, the one they would get once they are."""
    subjects = [subject]
    if subject.status != ACTIVE:
        subjects.append(subject._replace(status=ACTIVE))
    denials = (decide(right, variant, active, network) for variant in subjects)
    return [denial for denial in denials if denial]


def _check_reach(
    setting: Setting, subject: Subject, active: ActiveProduct, target: Target
) -> Denial | None:
    is_over_anyone = active.role == BROKER and setting.open_step == as_word(target.action)
    if target.username is None:
        return None if is_over_anyone else _USER_NEEDED
    user = target.find_user(target.username)
    if user is None:
        return _UNKNOWN_USER
    if is_over_anyone:
        return None
    if target.is_visible and not target.is_visible(user):
        return _UNKNOWN_USER
    reach = Reach(subject.id, active)
    if reach.includes(user):
        return None
    if active.role != BROKER and user.status in reach.statuses:
        return Denial("group_not_accessible", _NOT_WITHIN_REACH)
    return Denial("beyond_reach", _NOT_WITHIN_REACH)
