"""A worker gets SIGKILL in the middle of its work."""

import pytest

from tests.operations.steps import (
    assert_consistent,
    contents,
    new_token,
    paid,
    pay,
    register,
    registered,
)
from tests.support.remote import CUT_OFF
from tests.support.servers import Gunicorn


def killed(server, token, point, step, *arguments):
    remote = server.remote(token)
    remote.headers["X-Die-After"] = point
    with pytest.raises(CUT_OFF):
        step(remote, *arguments)


def test_a_killed_worker_leaves_no_partial_change_or_payment(world):
    ana, root = new_token(world, "ana"), new_token(world, "root")
    with Gunicorn(
        world, "--workers=1", target="tests.operations.killable_app:create_app()"
    ) as server:
        assert pay(server.remote(ana), "acknowledged").status_code == 201
        before = contents(world)
        for point in ("INSERT INTO users", "UPDATE network"):
            killed(server, root, point, register, "many", 1000)
            assert contents(world) == before, point
        for point in ("INSERT INTO transfers", "UPDATE accounts"):
            killed(server, ana, point, pay, "retried")
            assert contents(world) == before, point

        killed(server, root, "the commit", register, "many", 1000)
        assert registered(world, "many") == 1000
        killed(server, ana, "the commit", pay, "unanswered")
        assert pay(server.remote(ana), "unanswered").status_code == 200
        assert pay(server.remote(ana), "retried").status_code == 201
        assert register(server.remote(root), "more").status_code == 200
    assert len(server.workers) == 7
    assert paid(world) == ["acknowledged", "retried", "unanswered"]
    assert_consistent(world)
