"""Every later release must open the databases in releases/. make_release.py adds one."""

import json
from datetime import UTC, datetime

import pyotp
import pytest
import yaml

from tests.operations.make_release import RELEASES
from tests.operations.steps import assert_consistent, succeed, unprepared_world
from tests.support.world import World
from webapp import create_app

KEPT = sorted(each for each in RELEASES.iterdir() if each.is_dir())


def test_at_least_one_release_database_is_kept():
    assert "0.1.0" in [each.name for each in KEPT]


@pytest.mark.parametrize("release", KEPT, ids=lambda folder: folder.name)
def test_a_release_database_is_restored_and_works(release, new_config, clock):
    facts, config = json.loads((release / "facts.json").read_text()), new_config()
    # The demo has a timed assignment and a scheduled payment, which must not come due.
    clock.set(datetime.fromtimestamp(facts["made_at"], UTC))
    succeed(unprepared_world(config), "restore", release / "backup.gz")
    world = World(create_app(config, address=None))
    assert_consistent(world)
    assert world.exported() == yaml.safe_load((release / "export.yaml").read_bytes())

    page = world.client().log_in("admin", facts["password"])
    page = page.submit(code=pyotp.TOTP(facts["totp_secret"]).at(int(clock.time())))
    assert "Member basics" in page.client.get("/products").text

    question = {
        "subject": {"type": "user", "id": "ana"},
        "action": {"name": "use"},
        "resource": {"type": "library_loans", "id": "*"},
    }
    headers = {"Authorization": f"Bearer {facts['token']}"}
    reply = world.app.test_client().post("/access/v1/evaluation", json=question, headers=headers)
    assert reply.json == {"decision": True}

    succeed(world, "undo", facts["change"], "--yes")
    assert world.exported()["products"]["basics"]["settings"]["max_profile_images"] == 10
    assert_consistent(world)
