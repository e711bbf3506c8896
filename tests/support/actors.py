"""Creates users with exactly the rights that a test names, and sends requests as them."""

import re

from tests.support.world import World
from webapp import create_app
from webapp.changes.commands.users import UpdateUser
from webapp.logins import sessions
from webapp.models import db, write_transaction

NORTH = {"accessible_groups": "specific", "accessible_groups_specific": ["north"]}
EVERYONE = {"accessible_groups": "all", "accessible_admin_groups": "all"}


def create_actor(world, settings, role="administrator", name="tess"):
    """Creates or updates a user who holds one product, `<name>_rights`, with these settings.

    An administrator reaches the north unless the settings say otherwise; a broker has ana.
    """
    if role == "administrator" and "accessible_groups" not in settings:
        settings = NORTH | settings
    is_new = not world.user(name)
    world.apply(
        {
            "products": {f"{name}_rights": {"type": role, "settings": settings}},
            "groups": {f"{name}_group": {"type": role, "products": [f"{name}_rights"]}},
            "users": {name: {"group": f"{name}_group"}} if is_new else {},
        }
    )
    if is_new and role == "broker":
        ana = world.user("ana")
        brokers = (*ana.brokers, world.id("users", name))
        world.perform(UpdateUser(user_id=ana.id, revision=ana.revision, brokers=brokers))


def log_in_new_actor(world, settings, role="administrator", name="tess"):
    """Creates such a user, and returns a client that is logged in as them."""
    create_actor(world, settings, role, name)
    return session_of(world, name)


def session_of(world, username):
    """A logged-in client that skipped the login page, for tests that are not about logging in."""
    client, user = world.client(), world.user(username)
    with world.app.app_context(), write_transaction():
        token = sessions.start(user, "127.0.0.1", "")
    with client.http.session_transaction() as session:
        session["_user_id"] = token
    return client


def csrf_token(client):
    return re.search('name="csrf_token" value="(.+?)"', client.http.get("/login").text)[1]


def send(client, url, **data):
    """Posts whether or not a page offers it, and agrees to a review that is not blocked."""
    page = client.post(url, {"csrf_token": csrf_token(client)} | data)
    is_open = page.is_review and page.has("main .primary, main .danger")
    return page.confirm() if is_open else page


def user_url(world, username, rest=""):
    return world.url("users", username, rest)


def searched_usernames(client, query=""):
    """The user names that a search lists."""
    page = client.get(f"/users?{query}")
    assert page.status == 200
    return page.texts("#results .row-link")


def history_entries(client, url):
    page = client.get(url)
    assert page.status == 200
    return page.texts(".timeline > li")


def is_logged_in(client):
    return not client.http.get("/me/sessions").headers.get("Location", "").startswith("/login")


def other_worker(world):
    """A generator for a fixture: a second app on the same database."""
    app = create_app(world.config, address=None)
    app.testing = True
    yield World(app)
    with app.app_context():
        db.engine.dispose()
