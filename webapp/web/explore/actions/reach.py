"""The link that would bring one user within another's reach."""

from webapp.access.reach import SETTING_FOR_STATUS
from webapp.catalog.entities import ADMINISTRATOR, BROKER, Group
from webapp.text.messages import gettext
from webapp.users.records import User
from webapp.web.common.access import actor
from webapp.web.explore.actions.answer import acting_as, link_if_allowed, right_link
from webapp.web.users.frame import Link


def reach_link(user: User, other: User) -> Link | None:
    manager = acting_as(user)
    if manager.role not in (ADMINISTRATOR, BROKER):
        return role_link(user)
    if other.status not in manager.reach.statuses:
        return right_link(user, SETTING_FOR_STATUS[other.status])
    if manager.role == BROKER:
        label = gettext("Brokers of {user}", user=other.username)
        return link_if_allowed(label, "brokers.of_user", id=other.id)
    return accessible_group_link(user, actor().network.group(other.group_id))


def accessible_group_link(user: User, group: Group) -> Link | None:
    key = "accessible_admin_groups" if group.type == ADMINISTRATOR else "accessible_groups"
    return right_link(user, key, group.key if actor().may_see(group) else "")


def role_link(user: User) -> Link | None:
    """For a user whose role can hold no product that would help."""
    label = gettext("Group of {user}", user=user.username)
    return link_if_allowed(label, "user_group.change", id=user.id)
