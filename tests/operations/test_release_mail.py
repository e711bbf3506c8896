"""Users whom release 0.1.0 mailed count as having chosen it, and nobody else does."""

from tests.operations.test_release_history import old_world
from webapp.network.snapshot import current_network
from webapp.notifications.choices import mail_options
from webapp.users.records import users_where

__all__ = ["old_world"]


def test_mail_goes_on_for_the_types_and_the_users_that_had_it(old_world):
    grid = {"broker_assigned": ["enabled", "email"], "limit_change": ["enabled", "email"]}
    old_world.edit("products", "basics", settings={"notifications": grid})
    group = old_world.exported()["users"]["ana"]["group"]
    old_world.apply({"users": {"newcomer": {"group": group, "email": "new@example.org"}}})
    with old_world.app.app_context():
        users = {user.username: user for user in users_where()}

        def mailed(username):
            options = mail_options(users[username], current_network())
            assert len(options) == len(grid)
            return [option.row.key for option in options if option.is_mailed]

        assert users["ana"].email
        assert mailed("ana") == ["broker_assigned"]
        assert mailed("newcomer") == []
