"""Whether a user can reset a password or register someone, from the real command's plan."""

import secrets

from webapp.access.actor import Actor
from webapp.catalog.entities import ADMINISTRATOR, BROKER, MEMBER, Group
from webapp.changes.commands.logins import SetPassword
from webapp.changes.commands.users import RegisterUser
from webapp.changes.guard.checks import RefusalKind, all_refusals
from webapp.changes.guard.wording import password_refusal
from webapp.changes.perform import plan_without_guard
from webapp.changes.planning.plan import Plan
from webapp.text.messages import gettext
from webapp.users.field_rules import is_required
from webapp.users.profile import further_fields
from webapp.users.records import User
from webapp.web.common.access import actor
from webapp.web.explore.actions.answer import (
    ActionAnswer,
    Obstacle,
    acting_as,
    link_if_allowed,
    right_link,
    status_link,
    status_obstacles,
    without_repeats,
)
from webapp.web.explore.actions.reach import accessible_group_link, reach_link, role_link
from webapp.web.users.frame import Link
from webapp.web.users.logins import login_page_refusal

# It only has to differ from the stored hash, since the plan is never applied.
_ANOTHER_HASH = "-"


def answer_password_reset(user: User, other: User) -> ActionAnswer:
    acting = acting_as(user)
    obstacles = status_obstacles(user)
    question = gettext(
        "Can {user} reset the password of {other}?", user=user.username, other=other.username
    )
    if other.id == user.id:
        return ActionAnswer(question, [*obstacles, Obstacle(login_page_refusal(acting, other))])
    grant = role_link(user) if acting.role == MEMBER else _reset_right_link(user)
    comparison = _comparison_link(user, b_user=other.username)
    command = SetPassword(user_id=other.id, password_hash=_ANOTHER_HASH, is_temporary=True)
    plan = plan_without_guard(acting, command)
    for kind, problem in all_refusals(plan):
        if kind is RefusalKind.POWER:
            fix = comparison
        else:
            fix = grant if problem.field == "password" else reach_link(user, other)
        obstacles.append(Obstacle(problem.message, fix))
    # The page checks these itself. The guard stops at a user beyond reach.
    if not acting.has_password_permission("reset"):
        obstacles.append(Obstacle(password_refusal("reset", is_own=False), grant))
    if refusal := login_page_refusal(acting, other):
        obstacles.append(Obstacle(refusal, status_link(other)))
    obstacles += [Obstacle(problem.message) for problem in plan.blockers]
    return ActionAnswer(question, without_repeats(obstacles))


def answer_registration(user: User, group: Group) -> ActionAnswer:
    acting = acting_as(user)
    username = f"new-{secrets.token_hex(4)}"  # not a message
    brokers = acting.brokers_of_new_user(group.id)
    # Whoever registers someone fills in the required fields, so those are no obstacle.
    profile = {
        str(field.id): username for field in further_fields(acting.network) if is_required(field)
    }
    command = RegisterUser(
        username=username, name=username, group_id=group.id, brokers=brokers, profile=profile
    )
    plan = plan_without_guard(acting, command)
    unchecked = _hidden_credit_sources(plan)
    credit_link = link_if_allowed(
        gettext("Active product of {group}", group=group.name), "active.of_group", id=group.id
    )
    obstacles = status_obstacles(user)
    for kind, problem in all_refusals(plan):
        if kind is RefusalKind.POWER:
            obstacles.append(Obstacle(problem.message, _comparison_link(user, b=group.id)))
        elif kind is not RefusalKind.MONEY:
            obstacles.append(Obstacle(problem.message, _registration_link(acting, user, group)))
        elif not unchecked:
            obstacles.append(Obstacle(problem.message, credit_link))
    blockers = plan.errors if unchecked else plan.blockers
    obstacles += [Obstacle(problem.message, credit_link) for problem in blockers]
    question = gettext(
        "Can {user} register someone in {group}?", user=user.username, group=group.name
    )
    return ActionAnswer(question, without_repeats(obstacles), unchecked)


def _hidden_credit_sources(plan: Plan) -> list[str]:
    """A sentence for each system account that would pay a credit and that the asker may not see."""
    hidden_ids = plan.outcome.system_flows.keys() - actor().rights.value("system_accounts")
    return [
        gettext("The balance and the limits of {account}.", account=name)
        for name in actor().network.names(hidden_ids)
    ]


def _reset_right_link(user: User) -> Link | None:
    return right_link(user, "user_passwords", "login:reset")


def _registration_link(acting: Actor, user: User, group: Group) -> Link | None:
    if acting.role == BROKER and group.type != ADMINISTRATOR:
        return right_link(user, "user_register_groups", group.key)
    if acting.role == MEMBER and group.type != ADMINISTRATOR:
        return right_link(user, "register_groups", group.key)
    if acting.role != ADMINISTRATOR:
        return role_link(user)
    if not acting.has("user_register"):
        return right_link(user, "user_register")
    return accessible_group_link(user, group)


def _comparison_link(user: User, **other_side: str | int) -> Link | None:
    label = gettext("Compare their rights")
    return link_if_allowed(label, "comparison.compare", a_user=user.username, **other_side)
