"""A group's initial status is that of a new user for whom none is stated, by every route."""

import pytest
import sqlalchemy as sa

from tests.support.actors import create_actor, log_in_new_actor, send
from tests.support.api import Api
from tests.support.refusals import assert_refused
from webapp.changes.commands.undo import UndoChange
from webapp.changes.problems import Forbidden
from webapp.models import EntryRow, db, write_transaction

GROUP = "north_members"
REGISTERS = {"user_register": True}


def start_as(world, status):
    return world.edit("groups", GROUP, initial_status=status)


def initial_status(world):
    return world.exported()["groups"][GROUP].get("initial_status")


def test_it_is_set_on_the_page_and_shown_in_the_history(world, root):
    page = root.get(world.url("groups", GROUP)).submit(initial_status="pending")
    assert page.status == 200
    assert (initial_status(world), world.user("ana").status) == ("pending", "active")
    assert "active to pending" in root.get(world.url("groups", GROUP, "/history")).text


def test_it_is_undone(world):
    world.perform(UndoChange(change_id=start_as(world, "disabled").change_id))
    assert initial_status(world) is None


def test_a_group_whose_history_lacks_it_can_be_uncreated(world):
    change_id = world.apply({"groups": {"guests": {}}}).change_id
    with world.app.app_context(), write_transaction():
        entry = db.session.scalars(sa.select(EntryRow).filter_by(change_id=change_id)).one()
        entry.after = {key: value for key, value in entry.after.items() if key != "initial_status"}
    world.perform(UndoChange(change_id=change_id))
    assert "guests" not in world.exported()["groups"]


@pytest.mark.parametrize("status", ["pending", "disabled"])
def test_the_form_a_file_and_an_import_apply_it(world, tmp_path, status):
    start_as(world, status)
    tess = log_in_new_actor(world, REGISTERS)
    page = tess.get("/users/new").submit(username="by_form", group_id=world.id("groups", GROUP))
    assert f"start as {status}" in page.text
    world.apply({"users": {"by_file": {"group": GROUP}}}, actor="tess")
    table = tmp_path / "users.csv"
    table.write_text(f"username,group,status\nby_import,{GROUP},\n")
    assert world.run("import-users", table, "--yes").exit_code == 0
    assert {world.user(name).status for name in ("by_form", "by_file", "by_import")} == {status}


def test_the_form_proposes_it_even_to_someone_who_may_activate(world, root):
    start_as(world, "pending")
    group_id = world.id("groups", GROUP)
    root.get("/users/new").submit(username="mia", group_id=group_id)
    root.get("/users/new").submit(username="max", group_id=group_id, status="active")
    assert (world.user("mia").status, world.user("max").status) == ("pending", "active")


def test_applying_a_file_again_changes_no_status(world):
    start_as(world, "pending")
    users = {"users": {"mia": {"group": GROUP}}}
    world.apply(users)
    assert world.apply(users).is_empty
    assert world.exported()["users"]["ana"]["status"] == "active"
    assert world.apply(world.export(), prune=True).is_empty


@pytest.mark.parametrize(
    ("initial", "stated", "right"),
    [
        ("pending", "active", {"user_pending": "manage"}),
        ("disabled", "active", {"user_disabled": "manage"}),
        ("pending", "blocked", {"user_pending": "manage"}),
        ("disabled", "pending", {"user_pending": "manage", "user_disabled": "manage"}),
    ],
)
def test_a_more_open_status_needs_the_right_to_make_that_change(world, initial, stated, right):
    start_as(world, initial)
    users = {"users": {"mia": {"group": GROUP, "status": stated}}}
    create_actor(world, REGISTERS | {"user_block": True})
    with pytest.raises(Forbidden, match=f"status from {initial} to {stated}"):
        world.apply(users, actor="tess")
    create_actor(world, REGISTERS | {"user_block": True} | right)
    world.apply(users, actor="tess")
    assert world.user("mia").status == stated


def test_the_form_refuses_a_more_open_status(world):
    start_as(world, "pending")
    tess = log_in_new_actor(world, REGISTERS | {"user_pending": "view"})
    group_id = world.id("groups", GROUP)
    page = send(tess, "/users/new", username="mia", group_id=group_id, status="active")
    assert_refused(page, 403, "start as pending")


@pytest.mark.parametrize(
    "text",
    [
        "groups: {guests: {initial_status: blocked}}",
        "group_sets: {east: {initial_status: pending}}",
    ],
)
def test_a_wrong_initial_status_is_refused(world, text):
    result = world.run("plan", "-", input=f"format: 1\n{text}")
    assert (result.exit_code, "initial_status" in result.stderr) == (1, True)


def test_the_api_sets_reads_and_applies_it(world):
    api = Api(world, "root")
    assert api.read(f"/groups/{GROUP}")["initial_status"] == "active"
    api.post("/groups", {"key": "guests", "initial_status": "disabled"})
    api.patch("/groups/guests", {"name": "Guests"})
    api.patch(f"/groups/{GROUP}", {"initial_status": "pending"})
    api.post("/users", {"username": "mia", "group": "guests"})
    api.post("/users", {"username": "max", "group": GROUP, "status": None})
    assert (world.user("mia").status, world.user("max").status) == ("disabled", "pending")
    clerk = {"username": "moe", "group": GROUP, "status": "active"}
    create_actor(world, REGISTERS)
    assert_refused(Api(world, "tess").post("/users", clerk), 403, "start as pending")
