"""Issuing and revoking API tokens, under the guard and into the log."""

import sqlalchemy as sa

from webapp.catalog.names import fold, identity, new_name_error
from webapp.catalog.text import quoted
from webapp.changes.differences import Difference
from webapp.changes.draft import Deed, Draft
from webapp.changes.guard import stronger_login
from webapp.changes.permits import needs
from webapp.changes.problems import Forbidden, Problem, Refused
from webapp.logins.passwords import digest
from webapp.logins.tokens import new_secret
from webapp.models import TokenRow, db, now
from webapp.models.bulk import insert_rows, update_where
from webapp.network.actor import MANAGE, Actor
from webapp.network.calendar import moment_from, spell_moment
from webapp.network.users import ACTIVE, User, user_by_id

TOKENS = "tokens"


def obstacle(actor: Actor, user: User | None) -> str:
    """Why the actor may not issue or revoke a token that acts as this user, or asks about all."""
    if not actor.has("system_configuration", MANAGE):
        return needs("manage API tokens", "system_configuration", MANAGE)
    if user is None:
        sees_all = actor.reach.is_everywhere and actor.has("user_view_permissions")
        return (
            ""
            if sees_all
            else (
                "A token for decisions reveals everyone's rights, so you must be able to see "
                "them all yourself."
            )
        )
    if user.id == actor.id:
        return ""
    if not (actor.reach.includes(user) and actor.may_password("change")):
        return "A token is as good as a password, so you must be able to change that user's."
    return stronger_login(actor, user)


def issue(draft: Draft, name: str, seen: User | None, expires: int | None) -> str:
    """Returns the secret."""
    user = seen and draft.current_user(seen)
    if reason := obstacle(draft.actor, user):
        raise Forbidden([Problem(reason, field="user")])
    if user and user.status != ACTIVE:
        raise Refused([Problem(f"{user.username} is {user.status}.", field="user")])
    if expires and expires <= draft.base.moment:
        raise Refused([Problem("That expiry has already passed.", field="expires")])
    if error := new_name_error(name):
        raise Refused([Problem(error, field="name")])
    in_use = db.session.scalars(sa.select(TokenRow.name).where(TokenRow.folded_name.is_not(None)))
    if identity(name) in map(identity, in_use.all()):
        raise Refused(
            [
                Problem(
                    f"A token called {quoted(name)} exists. Revoke it, or choose another name.",
                    field="name",
                )
            ]
        )
    secret, token_id = new_secret(), draft.new_id()
    row = {"id": token_id, "name": name, "folded_name": fold(name), "token_hash": digest(secret)}
    row |= {"user_id": user and user.id, "created_at": now(), "expires": expires}
    purpose = f"to act as user number {user.id}" if user else "for decisions"
    until = f", until {spell_moment(moment_from(expires))}" if expires else ""
    issued = Difference("token", "Issued", "", purpose + until)
    draft.deeds.append(Deed(TOKENS, token_id, name, [issued], lambda: insert_rows(TokenRow, [row])))
    return secret


def revoke(draft: Draft, name: str) -> None:
    row = db.session.scalar(sa.select(TokenRow).filter_by(folded_name=fold(name)))
    if row is None:
        raise Refused([Problem(f"There is no token {quoted(name)}, or it is revoked already.")])
    if reason := obstacle(draft.actor, user_by_id(row.user_id) if row.user_id else None):
        raise Forbidden([Problem(reason)])
    is_it, revoked = TokenRow.id == row.id, Difference("token", "Status", "active", "revoked")
    draft.deeds.append(
        Deed(
            TOKENS,
            row.id,
            row.name,
            [revoked],
            lambda: update_where(TokenRow, is_it, revoked_at=now(), folded_name=None),
        )
    )
