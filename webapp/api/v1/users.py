"""Users, their individual products, their brokers and their active product."""

from contextlib import AbstractContextManager
from typing import Any

from webapp.access.actor import Actor
from webapp.access.user_search import UserFilter
from webapp.api.operation import Operations, Reply
from webapp.api.request import Failure
from webapp.api.v1 import changes, schemas
from webapp.api.v1.active import IF_NONE_MATCH, active_reply
from webapp.api.v1.body_fields import Body
from webapp.api.v1.changes import IF_MATCH, MAY_MATCH, run
from webapp.api.v1.configuration import declare_assignments
from webapp.api.v1.schemas import Changing, Page, Plan
from webapp.api.v1.user_commands import user_registration, user_update
from webapp.catalog.entities import BROKER, GROUPS, PRODUCTS
from webapp.changes.commands.users import DeleteUser, UpdateUser
from webapp.changes.planning.repairs import known_broker
from webapp.files.network.export import user_entry
from webapp.text.messages import gettext, quoted
from webapp.text.names import fold
from webapp.text.reading import as_word
from webapp.users.profile import text_fields
from webapp.users.records import User, after_cursor, user_by_name, usernames, users_where

operations = Operations("Users")


def load_user(actor: Actor, username: str) -> User:
    user = user_by_name(username)
    if user is None or not (user.id == actor.id or actor.reach.includes(user)):
        raise Failure(404, f"There is no user {quoted(username)} within your reach.")
    return user


@operations.add("GET", "/users", Page[schemas.User], query=schemas.UserSearch)
def list_users(actor: Actor, query: schemas.UserSearch) -> Any:
    """Search the users within reach, in order of user name."""

    def named(collection: str, key: str) -> int | None:
        entity = actor.network.find(collection, key)
        # To anyone else, a refusal would tell which names exist.
        if key and not entity and actor.sees_everything:
            raise Failure(404, f"There is no {collection.removesuffix('s')} {quoted(key)}.")
        return entity.id if entity else -1 if key else None

    who = UserFilter(
        query.q,
        named(GROUPS, query.group),
        query.status or "",
        query.broker,
        named(PRODUCTS, query.product),
    )
    users = list(
        users_where(who.condition(actor), after_cursor(query.cursor), limit=query.limit + 1)
    )
    brokers = usernames(each for user in users for each in user.brokers)
    shown = users[: query.limit]
    return {
        "items": [_spell(user, actor, brokers) for user in shown],
        "next_cursor": fold(shown[-1].username) if users[query.limit :] else None,
    }


@operations.add("POST", "/users", Plan, body=schemas.NewUser, query=Changing, creates=True)
def create_user(actor: Actor, body: schemas.NewUser, query: Changing) -> Reply:
    """Register a user. One whom a broker registers becomes theirs."""
    # Before the name is looked up, since its being taken tells of who exists.
    if not actor.has("user_register_groups" if actor.role == BROKER else "user_register"):
        raise Failure(403, "You may not register users.")
    fields = body.model_dump(exclude_unset=True, exclude={"username"})
    if actor.role == BROKER and actor.user:
        fields.setdefault("brokers", [actor.user.username])
    with _username_must_be_free(body.username, None):
        sent = Body("users", "username", body.username, fields)
        return run(actor, user_registration(sent, actor.network), query, body=sent, creates=True)


@operations.add("GET", "/users/{username}", schemas.User)
def read_user(actor: Actor, username: str) -> Reply:
    """Read a user."""
    user = load_user(actor, username)
    return Reply(_spell(user, actor, usernames(user.brokers)), etag=str(user.revision))


@operations.add(
    "PATCH", "/users/{username}", Plan, body=schemas.UserPatch, query=Changing, headers=IF_MATCH
)
def update_user(actor: Actor, username: str, body: schemas.UserPatch, query: Changing) -> Reply:
    """Change some fields of a user: their group and their status too."""
    user, patch = load_user(actor, username), body.model_dump(exclude_unset=True)
    changes.check_version(user.revision, required=True)
    new_name = patch.pop("username", None) or user.username
    _check_patch(actor, user, new_name, patch)
    with _username_must_be_free(new_name, user):
        sent = Body("users", "username", new_name, patch, user.id)
        return run(actor, user_update(sent, user, actor.network), query, body=sent)


@operations.add("DELETE", "/users/{username}", Plan, query=Changing, headers=MAY_MATCH)
def delete_user(actor: Actor, username: str, query: Changing) -> Reply:
    """Delete a pending user, or remove any other for good."""
    user = load_user(actor, username)
    changes.check_version(user.revision, required=False)
    return run(actor, DeleteUser(user_id=user.id, revision=user.revision), query)


@operations.add(
    "GET",
    "/users/{username}/active-product",
    schemas.ActiveProduct,
    query=schemas.Asking,
    headers=IF_NONE_MATCH,
)
def active_product(actor: Actor, username: str, query: schemas.Asking) -> Reply:
    """A user's active product. Without a channel, only unlimited products count."""
    user = load_user(actor, username)
    if user.id != actor.id and not actor.has("user_view_permissions"):
        raise Failure(403, "You need “See configuration and permission of accessible users”.")
    return active_reply(actor.network, user.cohort, query, user=user.username, status=user.status)


declare_assignments(operations, "/users/{username}", "user", load_user)


@operations.add(
    "PUT", "/users/{username}/brokers/{broker}", Plan, body=schemas.Brokering, query=Changing
)
def add_broker(
    actor: Actor, username: str, broker: str, body: schemas.Brokering, query: Changing
) -> Reply:
    """Give a user a broker, or make one of theirs the main one."""
    user, broker_id = load_user(actor, username), _broker_id(actor, broker)
    brokers = tuple(
        dict.fromkeys([broker_id, *user.brokers] if body.main else [*user.brokers, broker_id])
    )
    return run(actor, UpdateUser(user_id=user.id, revision=user.revision, brokers=brokers), query)


@operations.add("DELETE", "/users/{username}/brokers/{broker}", Plan, query=Changing)
def end_brokering(actor: Actor, username: str, broker: str, query: Changing) -> Reply:
    """End a brokering."""
    user, found = load_user(actor, username), user_by_name(broker)
    if found is None or found.id not in user.brokers or not actor.has("user_brokers"):
        raise Failure(404, f"You know of no broker {quoted(broker)} of this user.")
    brokers = tuple(each for each in user.brokers if each != found.id)
    return run(actor, UpdateUser(user_id=user.id, revision=user.revision, brokers=brokers), query)


def _broker_id(actor: Actor, name: str) -> int:
    if broker := known_broker(actor, name):
        return broker.id
    raise Failure(404, f"You know of no broker called {quoted(name)}.")


def _check_patch(actor: Actor, user: User, new_name: str, patch: dict[str, Any]) -> None:
    """Whether a guess changes anything would reveal a field that the caller may not see."""
    hidden = patch.keys() & _hidden_fields(user, actor)
    named = {as_word(key) for key in patch.get("profile") or ()}
    hidden |= {
        field.key
        for field in text_fields(actor.network)
        if as_word(field.key) in named and not actor.may_field("visible", field, user)
    }
    if hidden:
        raise Failure(403, f"You may not see, and so not set: {', '.join(sorted(hidden))}.")
    may_rename = actor.may_field("editable", actor.network.find("profile_fields", "username"), user)
    if fold(new_name) != fold(user.username) and not may_rename:
        raise Failure(403, "You may not change this user name.")


def _username_must_be_free(name: str, owner: User | None) -> AbstractContextManager[None]:
    def is_taken() -> bool:
        found = user_by_name(name)
        return found is not None and (owner is None or found.id != owner.id)

    return changes.name_must_be_free(
        is_taken, gettext("The user name {name} is taken.", name=quoted(name))
    )


def _spell(user: User, actor: Actor, brokers: dict[int, str]) -> dict[str, Any]:
    network = actor.network
    entry: dict[str, Any] = {"email": "", "products": [], "brokers": []} | user_entry(
        user, network, brokers
    )
    entry |= {
        "username": user.username,
        "version": user.revision,
        "name": user.name,
        "status": user.status,
    }
    entry["profile"] = {
        key: text for key, text in entry.get("profile", {}).items() if _sees(actor, key, user)
    }
    hidden = _hidden_fields(user, actor)
    return {name: value for name, value in entry.items() if name not in hidden}


def _sees(actor: Actor, field: str, user: User) -> bool:
    return actor.may_field("visible", actor.network.find("profile_fields", field), user)


def _hidden_fields(user: User, actor: Actor) -> set[str]:
    shown = {
        "name": _sees(actor, "name", user),
        "email": _sees(actor, "email", user),
        "group": actor.role != BROKER or actor.has("user_group_visibility", "group"),
        "products": user.id == actor.id or actor.has("user_view_permissions"),
        "brokers": actor.has("user_brokers"),
    }
    return {name for name, is_shown in shown.items() if not is_shown}
