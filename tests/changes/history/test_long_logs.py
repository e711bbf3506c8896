"""Searching a log that is too long to be read whole. The limits are lowered to make one."""

from datetime import UTC, datetime

import pytest
import sqlalchemy as sa

from tests.support.actors import log_in_new_actor
from tests.support.commands import command_for
from webapp.access.actor import Actor
from webapp.access.user_search import UserFilter
from webapp.changes.commands.bulk import AssignToMatches, UserSearch
from webapp.changes.commands.users import DeleteUser, UpdateUser
from webapp.changes.history import blocks, scanning
from webapp.changes.perform import perform
from webapp.models import LogBlockRow, LogWordEntriesRow, LogWordRow, db


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_SIZE", 8)
    monkeypatch.setattr(scanning, "RECENT_ROWS", 8)
    monkeypatch.setattr(scanning, "_IDS_PER_STEP", 2)


def register(world, *names, **fields):
    world.apply({"users": {name: {"group": "south_members"} | fields for name in names}})


def rename(world, old, new):
    user = world.user(old)
    world.perform(UpdateUser(user_id=user.id, revision=user.revision, username=new))


def summaries(world):
    with world.app.app_context():
        return db.session.execute(sa.select(LogBlockRow.__table__)).all()


def summaries_as_text(world):
    with world.app.app_context():
        tables = (model.__table__ for model in (LogBlockRow, LogWordRow, LogWordEntriesRow))
        return [str(db.session.execute(sa.select(table)).all()) for table in tables]


def found(client, url):
    """The entries that are shown, without the counts, which depend on where reading stopped."""
    return client.get(url).texts("#results li > p, #results li li li, #results tbody tr")


def found_by_reading_all(client, url):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scanning, "RECENT_ROWS", 10**6)
        return found(client, url)


@pytest.fixture
def history(world, clock):
    """Each kind of match, with entries between that put it in a block of its own."""
    fillers = (f"filler{number}" for number in range(200))

    def pause():
        clock.advance(days=1)
        register(world, *(next(fillers) for _ in range(9)))

    def commented():
        with world.app.app_context():
            command = command_for(world, "set_status", "users/sol", "blocked")
            perform(Actor.system(), command, comment="Unpaid dues")

    def bulk_action():
        with world.app.app_context():
            search = UserSearch.of(UserFilter("filler1"))
        world.perform(AssignToMatches(search=search, product_id=world.id("products", "business")))

    clock.set(datetime(2040, 1, 1, 12, tzinfo=UTC))
    for step in (
        lambda: register(world, "pia", "Mary O'Dwyer"),
        lambda: register(world, "gone", status="pending"),
        lambda: world.perform(command_for(world, "set_status", "users/pia", "blocked"), "root"),
        commented,
        bulk_action,
        lambda: rename(world, "pia", "petra"),
        lambda: rename(world, "root", "chief"),
        lambda: world.perform(
            DeleteUser(user_id=world.user("gone").id, revision=world.user("gone").revision)
        ),
        lambda: world.edit("products", "business", name="Commerce"),
        lambda: register(world, "tom", brokers=["bruno"]),
    ):
        step()
        pause()
    return world


def test_it_finds_what_reading_the_whole_log_finds(history):
    chief = history.log_in("chief")
    texts = "pia petra gone root chief dues unpa commerce business bruno odwyer blocked filler3"
    queries = [
        *(f"users?q={text}" for text in texts.split()),
        "users?q=petra+blocked",
        "users?q=chief+pia",
        "users?q=filler+commerce",
        "users?q=south&page=2",
        "users?q=south&page=9",
        "users?from=2040-01-03&to=2040-01-04",
        "users?q=filler&to=2040-01-02",
        "bulk-actions?q=",
    ]
    for query in queries:
        whole = found_by_reading_all(chief, f"/logs/{query}")
        assert whole, query
        assert found(chief, f"/logs/{query}") == whole, query
        assert found(chief, f"/logs/{query}&thorough=1") == whole, query
    assert len(summaries(history)) > 15
    tess = log_in_new_actor(history, {"user_logs": True})
    for query in ("users?q=petra", "users?q=south", "users?q=active"):
        assert found(tess, f"/logs/{query}") == found_by_reading_all(tess, f"/logs/{query}")


def test_a_search_with_no_match_reads_no_summarised_block(history):
    history.run("run-due")
    chief = history.log_in("chief")
    with history.queries() as statements:
        assert found(chief, "/logs/users?q=nothing") == []
    assert sum("ORDER BY history.id DESC" in each for each in statements) <= 2


def test_the_middle_of_an_older_name_is_found_on_request(history):
    page = history.log_in("chief").get("/logs/users?q=dwye")
    assert "only the beginnings" in page.text
    page = page.click("Search inside names too")
    assert "O'Dwyer" in page.text
    assert "only the beginnings" not in page.text


def test_a_purge_erases_names_from_the_summaries(history):
    history.run("run-due")
    assert all("pia" in text for text in summaries_as_text(history))
    for status in ("removed", "purged"):
        history.perform(command_for(history, "set_status", "users/petra", status))
    for _before_and_after_they_are_made_again in range(2):
        assert not any("pia" in text for text in summaries_as_text(history))
        history.run("run-due")


def test_a_summary_made_across_a_change_is_not_stored(world, monkeypatch):
    summary = blocks._summary

    def interrupted(block):
        if block == 0:
            register(world, "pia")
        return summary(block)

    monkeypatch.setattr(blocks, "_summary", interrupted)
    monkeypatch.setattr(blocks, "_BLOCKS_AT_A_TIME", 10**6)
    monkeypatch.setattr(blocks, "newest_id", lambda model: 9)
    with world.app.app_context():
        blocks.summarise_full_blocks()
    assert summaries(world) == []


def test_a_long_access_log_finds_the_same(world, clock, monkeypatch):
    monkeypatch.setattr(scanning, "RECENT_ROWS", 4)
    clock.set(datetime(2040, 1, 1, 12, tzinfo=UTC))
    for number, name in enumerate(["ana", "sol", "bruno"] * 3):
        world.client(f"192.0.2.{number}").log_in(name, "wrong")
        clock.advance(days=1)
    root = world.log_in("root")
    for query in ("q=an", "q=192.0.2.1", "from=2040-01-02&to=2040-01-03", "q=sol&to=2040-01-05"):
        whole = found(root, f"/logs/access?{query}&thorough=1")
        assert whole, query
        assert found(root, f"/logs/access?{query}") == whole, query
