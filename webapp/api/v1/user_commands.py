"""From the body of a call to the command that registers or updates a user."""

from typing import Any

from webapp.api.v1.body_fields import NOTHING, Body
from webapp.catalog.kinds.base import read_each
from webapp.changes.commands.base import Command
from webapp.changes.commands.users import RegisterUser, UpdateUser
from webapp.files.network.assignments import read_assignments
from webapp.files.network.user_fields import (
    is_purged_alias,
    read_group_id,
    read_profile,
    values_of_deleted_fields,
)
from webapp.resolver import Network
from webapp.text.messages import gettext, quoted
from webapp.text.reading import Invalid, read_line, read_list, read_scalar, read_word
from webapp.users.profile import read_email
from webapp.users.records import ACTIVE, PURGED, STATUSES, User, user_by_name


def user_registration(body: Body, network: Network) -> Command:
    fields: dict[str, Any] = {"name": body.key} | _read_fields(body, None, network)
    if not (body.key and fields["group_id"]):
        return NOTHING
    if fields.get("status") == PURGED:
        if not is_purged_alias(body.key):
            return NOTHING
        fields |= {"name": body.key, "email": "", "profile": {}}
    return RegisterUser(username=body.key, **fields)


def user_update(body: Body, user: User, network: Network) -> Command:
    fields = _read_fields(body, user, network)
    if not body.key or fields.get("group_id") == 0:
        return NOTHING
    return UpdateUser(user_id=user.id, revision=user.revision, username=body.key, **fields)


def _read_fields(body: Body, stored: User | None, network: Network) -> dict[str, Any]:
    """Only those that the body names. One that cannot be read gets its default."""
    entry = body.entry
    fields: dict[str, Any] = {}
    if body.has("name"):
        fields["name"] = entry.read("name", read_line, "") or body.key
    if body.has("email"):
        fields["email"] = entry.read("email", read_email, "")
    if body.has("group"):
        fields["group_id"] = read_group_id(entry, network)
    if body.has("status"):
        fields["status"] = entry.read("status", lambda raw: read_word(raw, STATUSES), ACTIVE)
    if body.has("products"):
        fields["products"] = tuple(read_assignments(entry, stored, network).entries.values())
    if body.has("brokers"):
        none: tuple[int, ...] = ()
        fields["brokers"] = entry.read("brokers", _read_brokers, none)
    if body.has("profile"):
        kept = stored.profile if stored else {}
        if entry.raw("profile") is None:
            kept = values_of_deleted_fields(kept, network)
        fields["profile"] = read_profile(entry, kept, network)
    return fields


def _read_brokers(raw: Any) -> tuple[int, ...]:
    return tuple(read_each(read_list(raw), _read_broker))


def _read_broker(raw: Any) -> int:
    name = read_scalar(raw)
    if broker := user_by_name(name):
        return broker.id
    raise Invalid(gettext("There is no user {name}.", name=quoted(name)))
