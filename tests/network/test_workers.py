"""Two workers on one database agree at the very next request."""

import pytest

from tests.support.actors import is_logged_in, other_worker, user_url
from tests.support.refusals import assert_refused
from tests.support.world import PASSWORD


@pytest.fixture
def other(world):
    yield from other_worker(world)


def test_a_right_revoked_on_one_worker_is_refused_by_the_other_at_once(world, other):
    bruno, url = other.log_in("bruno"), user_url(world, "ana", "/active")
    revocations = [
        ("group_sets", "north", {"products": ["basics"]}),
        ("products", "brokering", {"settings": {"user_view_permissions": False}}),
        ("products", "brokering", {"channels": ["mobile"]}),
        ("products", "brokering", {"identification_methods": ["email"]}),
        ("groups", "north_brokers", {"group_set": None}),
        ("users", "ana", {"brokers": []}),
    ]
    granted = world.export()
    for section, key, changes in revocations:
        assert bruno.get(url).status == 200
        world.edit(section, key, **changes)
        if section == "users":
            assert_refused(bruno.get(url), 404, "nothing that you may see")
        else:
            assert_refused(bruno.get(url), 403, "See configuration and permission")
        world.apply(granted)
    world.edit("users", "bruno", status="blocked")
    assert not is_logged_in(bruno)


def test_failed_logins_add_up_across_workers(world, other):
    world.set_password("ana")
    statuses = [each.client().log_in("ana", "wrong").status for each in (world, other) * 3]
    assert statuses == [422] * 5 + [429]
    assert world.client().log_in("ana", PASSWORD).status == 429
