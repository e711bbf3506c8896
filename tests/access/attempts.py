"""Actions to attempt. Each takes the world and tess's client, and returns whether it worked."""

from tests.support.actors import is_logged_in, searched_usernames, send, session_of, user_url
from tests.support.world import PASSWORD
from webapp.changes.commands.users import SetUserStatus
from webapp.models import UserRow, write_transaction
from webapp.models.bulk import update_where

NEW_PASSWORD = "a different password"
BROKERS = ["bruno", "berta"]


def opens(*target, showing=""):
    """The target is an address, or the arguments of `world.url`."""

    def attempt(world, client):
        response = client.http.get(world.url(*target) if target[1:] else target[0])
        return response.status_code == 200 and showing in response.text

    return attempt


def posts(*target, **data):
    """Succeeds if the network changed. A (collection, key) in the data is replaced by its id."""

    def attempt(world, client):
        before = world.export()
        values = {k: world.id(*v) if isinstance(v, tuple) else v for k, v in data.items()}
        send(client, world.url(*target) if target[1:] else target[0], **values)
        return world.export() != before

    return attempt


def finds(username, query=""):
    return lambda world, client: username in searched_usernames(client, query)


def sees_user(username):
    def attempt(world, client):
        is_open = client.get(user_url(world, username)).status == 200
        assert is_open == (username in searched_usernames(client))
        return is_open

    return attempt


def sees_status(status):
    def attempt(world, client):
        user = world.user("gone") or _brokered(world, status)
        return client.http.get(f"/users/{user.id}").status_code == 200

    return attempt


def sets_status(old, new):
    def attempt(world, client):
        user = world.user("gone") or _brokered(world, old)
        send(client, f"/users/{user.id}/status", status=new)
        return getattr(world.user("gone"), "status", "purged") == new

    return attempt


def _brokered(world, status):
    """A user whom tess registered, and whose broker she is if she has that role."""
    entry = {"group": "north_members", "status": "pending" if status == "pending" else "active"}
    is_broker = world.id("users", "tess") in world.user("ana").brokers
    world.apply({"users": {"gone": entry | {"brokers": ["tess"] if is_broker else []}}})
    user, tess = world.user("gone"), world.user("tess")
    with world.app.app_context(), write_transaction():
        update_where(UserRow, UserRow.id == user.id, registered_by=tess.id)
    world.perform(SetUserStatus(user_id=user.id, status=status))
    return user


def changes_login(action):
    def attempt(world, client):
        before = world.user("ana").login
        send(client, user_url(world, "ana", "/login"), action=action, password=NEW_PASSWORD)
        return world.user("ana").login != before

    return attempt


def unblocks_password(world, client):
    world.set_password("ana")
    ana = world.client("192.0.2.1")
    for _ in range(5):
        ana.log_in("ana", "wrong")
    send(client, user_url(world, "ana", "/login"), action="unblock")
    return ana.log_in("ana", PASSWORD).status == 200


def sees_own_email(world, client):
    world.apply({"users": {"tess": {"group": "tess_group", "email": "tess@example.org"}}})
    return "tess@example.org" in client.get("/me").html


def changes_own_password(world, client):
    world.set_password("tess")
    client.log_in("tess", PASSWORD)
    before = world.user("tess").login
    send(client, "/me/password", current=PASSWORD, password=NEW_PASSWORD)
    return world.user("tess").login != before


def sees_session(world, client):
    session_of(world, "ana")
    return "ana" in client.get("/sessions").texts("#results td a")


def ends_session(world, client):
    ana = session_of(world, "ana")
    button = session_of(world, "root").get("/sessions?q=ana").soup.select_one("[name=session]")
    send(client, "/sessions/end", session=button["value"])
    return not is_logged_in(ana)


def sees_broker(name):
    def attempt(world, client):
        users = {"berta": {"group": "north_brokers"}}
        world.apply({"users": users | {"tess": {"group": "tess_group", "brokers": BROKERS}}})
        return any(name in line for line in client.get("/").texts("ul.plain li"))

    return attempt


def is_asked_to_accept(world, client):
    return client.get("/").url.startswith("/me/accept")
