"""Permission checks that several holding types share."""

from webapp.access.actor import MANAGE, Actor
from webapp.access.labels import permission_label
from webapp.catalog.settings import SETTINGS
from webapp.ledger.accounts import rights_of
from webapp.ledger.transaction import Denied
from webapp.text.messages import gettext
from webapp.users.records import User


def has_right_over(actor: Actor, owner: User, key: str, step: str | None = None) -> bool:
    """Whether the actor reaches the owner and has the permission."""
    return actor.reach.includes(owner) and actor.has(key, step)


def is_owner_or_manager(actor: Actor, owner: User, key: str) -> bool:
    return owner.id == actor.id or has_right_over(actor, owner, key, MANAGE)


def require_manager(actor: Actor, owner: User, key: str) -> None:
    if not has_right_over(actor, owner, key, MANAGE):
        message = gettext(
            "You need {permissions} for this.", permissions=permission_label(key, MANAGE)
        )
        raise Denied("not_granted", message)


def require_owner_or_manager(actor: Actor, owner: User, key: str) -> None:
    if owner.id != actor.id:
        require_manager(actor, owner, key)


def require_owner_grants(actor: Actor, owner: User, *keys: str) -> None:
    """The owner's products must grant each setting, whoever acts."""
    for key in keys:
        if not SETTINGS[key].kind.grants(rights_of(owner, actor).value(key)):
            message = gettext(
                "No product of {user} grants “{setting}”.",
                user=owner.username,
                setting=SETTINGS[key].label,
            )
            raise Denied("not_granted", message)
