"""Steps that these tests share."""

import sqlalchemy as sa

from tests.support.world import World
from webapp.changes.commands import tokens
from webapp.models import Base, db, write_transaction
from webapp.runtime import bare_app

UNAVAILABLE_MESSAGE = "A change is saved whole or not at all"


def unprepared_world(config):
    """An installation whose database is left as it is, if it exists at all."""
    return World(bare_app(config, prepare=False))


def new_token(world, username=None):
    user = username and world.user(username)
    command, secret = tokens.new_token(username or "asks", user or None)
    world.perform(command)
    return secret


def sql(world, statement):
    with world.app.app_context(), write_transaction():
        result = db.session.execute(sa.text(statement))
        return result.scalars().all() if result.returns_rows else None


def contents(world):
    """Every row, except those that ordinary use alters and the event of a restore."""
    with world.app.app_context():
        return {
            table.name: [
                {k: v for k, v in row.items() if k not in ("stamp", "last_used")}
                for row in db.session.execute(
                    table.select().order_by(*table.primary_key)
                ).mappings()
                if row.get("type") != "network.restored"
            ]
            for table in Base.metadata.sorted_tables
            if not table.name.startswith("login_")
        }


def succeed(world, *arguments):
    result = world.run(*arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def assert_consistent(world):
    assert succeed(world, "verify") == "All is consistent.\n"


def assert_unavailable(response):
    assert (response.status_code, response.headers.get("Retry-After")) == (503, "5"), response.text
    assert UNAVAILABLE_MESSAGE in response.text


def assert_forwarded_headers_are_ignored(remote):
    for name, value in {
        "X-Forwarded-Proto": "https",
        "X-Forwarded-Protocol": "ssl",
        "X-Forwarded-Ssl": "on",
        "X-Forwarded-Host": "other.invalid",
        "SCRIPT_NAME": "/.well-known",
    }.items():
        remote.headers = {name: value}
        reply = remote.http.get("/.well-known/authzen-configuration")
        assert reply.json["policy_decision_point"] == remote.origin, name


def pay(remote, key):
    """A cent from ana to the bakery, described by its key."""
    body = {"transfer_type": "trade", "payee": "bakery", "amount": "0.01", "description": key}
    return remote.call("POST", "/api/v1/payments", body, {"Idempotency-Key": key})


def paid(world):
    return sorted(sql(world, "SELECT description FROM transfers"))


def register(remote, name, count=2):
    """One change that makes several users."""
    users = {f"{name}.{n}": {"group": "north_members"} for n in range(count)}
    return remote.call("POST", "/api/v1/changes", {"format": 1, "users": users})


def registered(world, name):
    return sql(world, f"SELECT count(*) FROM users WHERE username LIKE '{name}.%'")[0]
