"""Commands for API tokens."""

import sqlalchemy as sa
from pydantic import Field

from webapp.access.actor import MANAGE, Actor
from webapp.access.labels import permission_label
from webapp.changes.commands.base import Command
from webapp.changes.guard.checks import login_change_refusal
from webapp.changes.planning.audited_writes import TokenIssued, TokenRevoked
from webapp.changes.planning.draft import Draft
from webapp.changes.problems import Forbidden, Problem, Refused
from webapp.changes.wording.differences import Difference
from webapp.logins.passwords import digest
from webapp.logins.tokens import new_secret
from webapp.models import TokenRow, db
from webapp.network.calendar import moment_from, moment_to_json
from webapp.text.messages import gettext, quoted
from webapp.text.names import fold, identity
from webapp.text.reading import new_name_error
from webapp.users.records import (
    ACTIVE,
    BLOCKED,
    DISABLED,
    PENDING,
    PURGED,
    REMOVED,
    User,
    user_by_id,
)


class IssueToken(Command):
    name: str
    secret_hash: str = Field(repr=False)
    # Whom it acts as. Without a user it only asks for decisions.
    user_id: int | None = None
    expires: int | None = None

    def edit(self, draft: Draft) -> None:
        user = draft.user(self.user_id) if self.user_id else None
        if reason := token_refusal(draft.actor, user):
            raise Forbidden([Problem(reason, field="user")])
        if user and user.status != ACTIVE:
            raise Refused([Problem(_inactive_user_error(user), field="user")])
        if self.expires and self.expires <= draft.base.moment:
            raise Refused([Problem(gettext("That expiry has already passed."), field="expires")])
        if error := new_name_error(self.name):
            raise Refused([Problem(error, field="name")])
        in_use = sa.select(TokenRow.name).where(TokenRow.folded_name.is_not(None))
        if identity(self.name) in map(identity, db.session.scalars(in_use).all()):
            message = gettext(
                "A token called {name} exists. Revoke it, or choose another name.",
                name=quoted(self.name),
            )
            raise Refused([Problem(message, field="name")])
        issued = Difference("token", gettext("Issued"), "", self._purpose())
        draft.audited_writes.append(
            TokenIssued(
                draft.new_id(), self.name, [issued], self.secret_hash, self.user_id, self.expires
            )
        )

    def _purpose(self) -> str:
        user = str(self.user_id)
        end = moment_to_json(moment_from(self.expires))
        if self.user_id and end:
            return gettext("to act as user number {user}, until {end}", user=user, end=end)
        if self.user_id:
            return gettext("to act as user number {user}", user=user)
        return gettext("for decisions, until {end}", end=end) if end else gettext("for decisions")


class RevokeToken(Command):
    token_id: int

    def edit(self, draft: Draft) -> None:
        token = db.session.get(TokenRow, self.token_id, populate_existing=True)
        if token is None or token.revoked_at:
            raise Refused([Problem(gettext("That token is revoked already."))])
        user = user_by_id(token.user_id) if token.user_id else None
        if reason := token_refusal(draft.actor, user):
            raise Forbidden([Problem(reason)])
        revoked = Difference("token", gettext("Status"), gettext("active"), gettext("revoked"))
        draft.audited_writes.append(TokenRevoked(token.id, token.name, [revoked]))


def new_token(name: str, user: User | None, expires: int | None = None) -> tuple[IssueToken, str]:
    """The command, and the secret that works once the command is performed."""
    secret = new_secret()
    user_id = user.id if user else None
    command = IssueToken(name=name, secret_hash=digest(secret), user_id=user_id, expires=expires)
    return command, secret


def revocation_of(name: str) -> RevokeToken:
    if token_id := db.session.scalar(sa.select(TokenRow.id).filter_by(folded_name=fold(name))):
        return RevokeToken(token_id=token_id)
    message = gettext("There is no token {name}, or it is revoked already.", name=quoted(name))
    raise Refused([Problem(message)])


def token_refusal(actor: Actor, user: User | None) -> str:
    """Why the actor may not issue or revoke a token that acts as this user, or asks about all."""
    if not actor.has("system_configuration", MANAGE):
        return gettext(
            "To manage API tokens you need {permission}.",
            permission=permission_label("system_configuration", MANAGE),
        )
    if user is None:
        if actor.reach.is_everywhere and actor.has("user_view_permissions"):
            return ""
        return gettext(
            "A token for decisions reveals everyone's rights, so you must be able to see them "
            "all yourself."
        )
    if user.id == actor.id:
        return ""
    if not (actor.reach.includes(user) and actor.has_password_permission("change")):
        return gettext(
            "A token is as good as a password, so you must be able to change that user's."
        )
    return login_change_refusal(actor, user)


def _inactive_user_error(user: User) -> str:
    return {
        PENDING: gettext("{user} is pending.", user=user.username),
        BLOCKED: gettext("{user} is blocked.", user=user.username),
        DISABLED: gettext("{user} is disabled.", user=user.username),
        REMOVED: gettext("{user} is removed.", user=user.username),
        PURGED: gettext("{user} is purged.", user=user.username),
    }[user.status]
