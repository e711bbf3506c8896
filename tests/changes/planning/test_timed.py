"""Assignments with a start and an end."""

import json
from datetime import UTC, datetime

import pytest
import sqlalchemy as sa

from tests.support.actors import create_actor, history_entries, other_worker, send, session_of
from tests.support.changes import (
    NEW_YEAR,
    entity,
    max_images,
    products_of,
    read_preview,
    timed_assignment,
    undo,
)
from webapp.changes.commands.assignments import AssignProduct
from webapp.changes.problems import Forbidden, Refused
from webapp.changes.wording.effects import effect_lines
from webapp.changes.wording.no_effect import describe_edits_without_effect
from webapp.files.commands import ApplyNetworkFile
from webapp.models import CardRow, db, write_transaction
from webapp.models.bulk import insert_rows

WEEK = timed_assignment("business", "2040-01-09T00:00:00Z", starts="2040-01-02T00:00:00Z")
LEVELS = [("users", "ana"), ("groups", "north_brokers"), ("group_sets", "north")]
CARD = {"folded_number": "1", "status": "active", "number": "1", "created_at": NEW_YEAR}
other = pytest.fixture(other_worker)


@pytest.fixture(autouse=True)
def new_year(world, clock):
    clock.set(NEW_YEAR)


def test_rights_begin_and_end_on_every_worker_without_a_job(world, other, clock):
    world.edit("users", "ana", products=[WEEK])
    world.edit("groups", "south_members", products=["basics", WEEK])

    def seen():
        return {max_images(each, name) for each in (world, other) for name in ("ana", "sol")}

    for span, expected in [(23.9, 10), (0.1, 20), (167.9, 20), (0.1, 10)]:
        clock.advance(hours=span)
        assert seen() == {expected}


@pytest.mark.parametrize(("section", "key"), LEVELS)
def test_run_due_records_the_start_and_the_end_once(world, clock, section, key):
    world.edit(section, key, products=[WEEK])
    assert products_of(world, key, section) == [WEEK]
    assert world.apply(world.export()).is_empty
    for days, left in [(2, [timed_assignment("business", WEEK["ends"])]), (7, [])]:
        clock.advance(days=days)
        assert world.run("run-due").stdout.startswith("1 timed assignment recorded")
        assert world.run("run-due").stdout.startswith("0 timed assignments")
        assert products_of(world, key, section) == left
    url = world.url("users" if section == "users" else "groups", key, "/history")
    latest = history_entries(session_of(world, "root"), url)[0]
    assert all(each in latest for each in ("started or ended", "removed Business"))
    assert "Undo" not in latest


def test_run_due_applies_the_consequences_of_an_ended_assignment(world, clock):
    tokens = {"my_tokens": {"card": ["enabled"]}}
    card = {"identification_methods": {"card": {"kind": "token", "token_type": "barcode"}}}
    world.apply({"lists": card, "products": {"cards": {"settings": tokens}}})
    world.edit("users", "ana", products=[timed_assignment("cards", "2040-01-02")])
    row = {
        "user_id": world.id("users", "ana"),
        "type_id": world.id("identification_methods", "card"),
    }
    with world.app.app_context(), write_transaction():
        insert_rows(CardRow, [row | CARD])
    clock.advance(days=2)
    world.run("run-due")
    with world.app.app_context():
        assert db.session.scalar(sa.select(CardRow.status)) == "cancelled"


def test_the_form_previews_what_will_happen_later(world):
    root, url = session_of(world, "root"), world.url("users", "ana", "/products")
    product = world.id("products", "business")
    review = root.get(url).submit("Assign", product=product, starts="2040-01-02T09:30")
    assert "Nobody's active product changes yet" in review.text
    assert "Later, from 2040-01-02 09:30 UTC" in review.text
    assert "so not at present" in review.confirm().text
    assert "already passed" in send(root, url, product=product, ends="2039-01-01T00:00").text


@pytest.mark.parametrize(
    ("section", "key", "entry", "reason"),
    [
        ("users", "ana", timed_assignment("time_account", "2041-01-01"), "gives an account"),
        (
            "groups",
            "north_office",
            timed_assignment("auditing", "2041-01-01"),
            "administrator product",
        ),
        (
            "users",
            "ana",
            timed_assignment("business", "2041-01-01", starts="2042-01-01"),
            "end after",
        ),
        ("users", "ana", timed_assignment("business", "soon"), "Expected a date"),
        ("users", "ana", {"ends": "2041-01-01"}, "is written"),
    ],
)
def test_an_invalid_timed_assignment_is_refused(world, section, key, entry, reason):
    with pytest.raises(Refused, match=reason):
        world.edit(section, key, products=[entry])


def test_an_old_file_does_not_restore_an_ended_assignment(world, clock):
    clock.advance(days=30)
    assert world.edit("users", "ana", products=[WEEK]).is_empty


@pytest.mark.parametrize(("section", "key"), LEVELS[:2])
def test_an_assignment_is_undone_though_its_start_has_been_recorded(world, clock, section, key):
    export = world.export()
    world.edit(section, key, products=[WEEK])
    clock.advance(days=2)
    world.run("run-due")
    assert world.run("undo", "--yes").exit_code == 0
    assert world.export() == export


def test_a_power_cannot_be_granted_for_later_or_prolonged_by_undoing(world):
    strong = {"type": "broker", "settings": {"user_block": True}}
    world.apply({"products": {"strong": strong}})
    create_actor(world, {"user_individual_products": ["strong"], "user_logs": True})
    bruno, product = world.user("bruno"), entity(world, "products", "strong")
    with pytest.raises(Forbidden, match="powers that you lack"):
        world.perform(
            AssignProduct(holder_id=bruno.id, product_id=product.id, starts=2**32), "tess"
        )
    world.edit("users", "bruno", products=["strong"])
    shortened = world.edit("users", "bruno", products=[timed_assignment("strong", "2041-01-01")])
    with pytest.raises(Forbidden, match="powers that you lack"):
        undo(world, shortened, "tess")


def later_effects(world, section, key, **changes):
    """The later effects in the plan of an edit, and what the plan says has no effect."""
    entry = world.exported()[section][key]
    entry |= changes | (
        {"settings": entry["settings"] | changes["settings"]} if "settings" in changes else {}
    )
    file = ApplyNetworkFile.read(
        json.dumps({"format": 1, section: {key: entry}}).encode(), "test.json"
    )

    def read(plan):
        days = {
            f"{datetime.fromtimestamp(moment, UTC):%m-%d}": " ".join(
                line.text for line in effect_lines(then)
            )
            for moment, then in plan.later
        }
        return days, describe_edits_without_effect(plan)

    return read_preview(world, file, read)


def test_a_preview_shows_what_a_group_will_inherit_later(world):
    world.edit("group_sets", "north", products=["basics", WEEK])
    days, _ = later_effects(world, "groups", "south_members", group_set="north")
    assert list(days) == ["01-02", "01-09"]
    assert "20 to 10" in days["01-09"]
    assert "10 to 20" in days["01-02"] and "South members" in days["01-02"]


def test_a_preview_shows_what_an_edit_does_once_its_product_starts(world):
    world.edit("users", "sol", products=[WEEK])
    days, idle = later_effects(world, "products", "business", settings={"max_profile_images": 30})
    assert list(days) == ["01-02"]
    assert "20 to 30, for 1 user in South members" in days["01-02"]
    assert not any("South members" in line for line in idle)


def test_a_preview_shows_what_an_edit_does_once_a_better_product_ends(world):
    world.edit("users", "sol", products=[timed_assignment("business", WEEK["ends"])])
    days, idle = later_effects(world, "products", "basics", settings={"max_profile_images": 5})
    assert list(days) == ["01-09"]
    assert "10 to 5, for 1 user in South members" in days["01-09"]
    assert not any("South members" in line for line in idle)
