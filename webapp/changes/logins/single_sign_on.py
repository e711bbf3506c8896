"""Finding the user behind a provider's account: linked already, known to a directory, or new."""

from collections.abc import Callable
from typing import Any

import sqlalchemy as sa
from flask import current_app

from webapp.access.actor import Actor
from webapp.catalog.entities import MEMBER, Group
from webapp.changes.commands.newcomers import RegisterAtFirstLogin
from webapp.changes.commands.providers import ConnectIdentity, ProvenIdentity
from webapp.changes.locks import NetworkState
from webapp.changes.perform import apply_plan, locked_network, perform_unguarded
from webapp.changes.planning.builder import build_plan
from webapp.changes.problems import Problem, Refused
from webapp.logins.eligibility import may_log_in
from webapp.logins.sso.code_flow import Account
from webapp.logins.sso.identities import user_of
from webapp.logins.sso.providers import Provider
from webapp.models import UserRow
from webapp.text.messages import gettext, sentences
from webapp.text.reading import Invalid, new_name_error, read_line, read_name
from webapp.users.external_ids import user_by_external_id
from webapp.users.profile import read_email
from webapp.users.records import REMOVED, User, any_user, user_by_name

_HOW_TO_CONNECT = gettext(
    "If you are a user here, log in with your password and connect it under Single sign-on. "
    "Otherwise ask an administrator for an invitation."
)


def user_for(provider: Provider, account: Account) -> User:
    """Links or creates the user if the provider may, and commits. Raises Refused."""
    if user := _linked_user(account):
        return user
    if not (account.external_id or provider.group_id):
        raise _unknown(provider)
    proven = ProvenIdentity.of(provider, account.identity)
    with locked_network(Actor.system()) as (system, state):
        # Another request may have been first.
        if user := _linked_user(account):
            return user
        if account.external_id and (user := user_by_external_id(account.external_id)):
            if may_log_in(user):
                command = ConnectIdentity(user_id=user.id, identity=proven, is_from_directory=True)
                perform_unguarded(Actor(system.network, user), command, state)
            return user
        return _create_user(system, state, provider, account)


def _linked_user(account: Account) -> User | None:
    """A removed user gives way to the one whom a directory has since created for the account."""
    user = user_of(account.identity)
    if user and user.status == REMOVED:
        successor = user_by_external_id(account.external_id)
        if successor and successor.id != user.id:
            return None
    return user


def _create_user(system: Actor, state: NetworkState, provider: Provider, account: Account) -> User:
    group = system.network.entities.get(provider.group_id or 0)
    if not isinstance(group, Group) or group.type != MEMBER:
        raise _unknown(provider)
    email = _read_or_empty(read_email, account.email)
    # Most likely the same person, who should not end up with two users. It proves nothing, though.
    if email and any_user(sa.func.lower(UserRow.email) == sa.func.lower(email)):
        raise _unknown(provider)
    verified_email = email if account.is_email_verified else ""
    names = [_read_or_empty(read_name, text) for text in (account.username, verified_email)]
    names = [name for name in names if name] or [account.identity.subject]
    username = next(
        (name for name in names if not (new_name_error(name) or user_by_name(name))), ""
    )
    if not username:
        raise _unknown(provider)
    command = RegisterAtFirstLogin(
        username=username,
        name=_read_or_empty(read_line, account.name) or username,
        email=verified_email,
        group_id=group.id,
        identity=ProvenIdentity.of(provider, account.identity),
    )
    plan = build_plan(system, command, state.last_id)
    # The system is exempt from approval, and a stranger must not be.
    if plan.blockers or plan.approval_reasons:
        current_app.logger.warning(
            "The identity provider %a created no user: %s. Register one in %a to see why.",
            provider.method.key,
            "it is blocked" if plan.blockers else "it needs approval",  # not a message
            group.key,
        )
        message = gettext(
            "You cannot be registered through {provider} at present. Ask an administrator.",
            provider=provider.name,
        )
        raise Refused([Problem(message)])
    apply_plan(plan, state, "")
    return plan.draft.user(plan.created_id)


def _read_or_empty(read: Callable[[Any], str], text: str) -> str:
    try:
        return read(text)
    except Invalid:
        return ""


def _unknown(provider: Provider) -> Refused:
    unknown = gettext("Your {provider} account is not connected to a user.", provider=provider.name)
    return Refused([Problem(sentences(unknown, _HOW_TO_CONNECT))])
