"""From the body of a call to the command that registers or updates a user."""

from typing import Any

from webapp.access.actor import Actor
from webapp.api.v1.body_fields import NOTHING, Body
from webapp.catalog.kinds.base import read_each
from webapp.changes.commands.base import Command
from webapp.changes.commands.users import RegisterUser, UpdateUser
from webapp.files.network.assignments import read_assignments
from webapp.files.network.user_fields import (
    is_purged_alias,
    read_group_id,
    read_private_fields,
    read_profile,
)
from webapp.text.messages import gettext, quoted
from webapp.text.reading import Invalid, read_line, read_list, read_scalar, read_word
from webapp.users.profile import read_email
from webapp.users.records import ACTIVE, PURGED, STATUSES, User, user_by_name


def user_registration(body: Body, actor: Actor) -> Command:
    fields: dict[str, Any] = {"name": body.key} | _read_fields(body, None, actor)
    if not (body.key and fields["group_id"]):
        return NOTHING
    fields.setdefault("brokers", actor.brokers_of_new_user(fields["group_id"]))
    if fields.get("status") == PURGED:
        if not is_purged_alias(body.key):
            return NOTHING
        fields |= {"name": body.key, "email": "", "profile": {}}
    return RegisterUser(username=body.key, **fields)


def user_update(body: Body, user: User, actor: Actor) -> Command:
    fields = _read_fields(body, user, actor)
    if not body.key or fields.get("group_id") == 0:
        return NOTHING
    return UpdateUser(user_id=user.id, revision=user.revision, username=body.key, **fields)


def _read_fields(body: Body, stored: User | None, actor: Actor) -> dict[str, Any]:
    """Only those that the body names. One that cannot be read gets its default."""
    entry = body.entry
    network = actor.network
    fields: dict[str, Any] = {}
    if body.has("name"):
        fields["name"] = entry.read("name", read_line, "") or body.key
    if body.has("email"):
        fields["email"] = entry.read("email", read_email, "")
    if body.has("group"):
        fields["group_id"] = read_group_id(entry, network)
    if body.has("status"):
        unstated = ACTIVE if stored else None
        fields["status"] = entry.read("status", lambda raw: read_word(raw, STATUSES), unstated)
    if body.has("products"):
        fields["products"] = tuple(read_assignments(entry, stored, network).entries.values())
    if body.has("brokers"):
        none: tuple[int, ...] = ()
        fields["brokers"] = entry.read("brokers", _read_brokers, none)
    if body.has("profile"):
        kept = stored.profile if stored else {}
        if stored and entry.raw("profile") is None:
            kept = _unseen_values(stored, actor)
        fields["profile"] = read_profile(entry, kept, network)
    if body.has("private_fields"):
        private = stored.private_fields if stored else frozenset()
        fields["private_fields"] = tuple(sorted(read_private_fields(entry, private, network)))
    return fields


def _unseen_values(user: User, actor: Actor) -> dict[str, str]:
    """The values that no reply shows to the caller, which clearing the profile leaves alone."""
    entities = actor.network.entities
    return {
        key: text
        for key, text in user.profile.items()
        if not actor.has_field_permission("visible", entities.get(int(key)), user)
    }


def _read_brokers(raw: Any) -> tuple[int, ...]:
    return tuple(read_each(read_list(raw), _read_broker))


def _read_broker(raw: Any) -> int:
    name = read_scalar(raw)
    if broker := user_by_name(name):
        return broker.id
    raise Invalid(gettext("There is no user {name}.", name=quoted(name)))
