"""On a random history, the summaries and the lookahead give what reading every entry gives."""

from contextlib import suppress
from datetime import UTC, date, datetime
from itertools import groupby, product
from random import Random

import pytest
import sqlalchemy as sa

from tests.support.actors import create_actor
from tests.support.commands import command_for
from tests.support.examples import scaled
from webapp.access.actor import Actor
from webapp.changes.commands.base import Batch
from webapp.changes.commands.users import UpdateUser
from webapp.changes.history import blocks, by_change, candidates, log_words, logs, reading, scanning
from webapp.changes.history.change_bounds import ids_of_change
from webapp.changes.history.search import is_of_change, read_terms
from webapp.changes.perform import perform
from webapp.changes.problems import Refused
from webapp.models import ChangeRow, EntryRow, db, write_transaction
from webapp.network.snapshot import current_network
from webapp.users.records import user_by_name

pytestmark = pytest.mark.hypothesis

GROUPS = ["north_members", "south_members"]
PRODUCTS = [f"extra{number}" for number in range(6)]
TREES = ["oak", "elm", "fir", "pine"]
LONG_WORD = "x" * 150 + "needle"
# None stands in the middle of a user name, where only a thorough search must find it.
WORDS = [*TREES, *PRODUCTS, "oak1", "extra", "north", "south", "active", "blocked", "user"]
WORDS += ["root", "dues", "needle", "renamed", "bonus", "bruno", "purged", "nothing"]
INSIDE_NAMES = ["ak", "lm1", "ine", "1", "e", "named"]


@pytest.fixture(params=range(scaled(2)))
def random(request):
    return Random(request.param)


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    for module, limits in {
        blocks: {"BLOCK_SIZE": 16},
        scanning: {"RECENT_ROWS": 20, "_IDS_PER_STEP": 15},
        by_change: {"PAGE_SIZE": 12, "COUNT_AHEAD": 12, "_COUNTED": 7},
        candidates: {"_MANY": 60, "_FEW_USERS": 20},
        log_words: {"_MOST_WORDS": 4},
    }.items():
        for name, value in limits.items():
            monkeypatch.setattr(module, name, value)


@pytest.fixture
def history(world, clock, random):
    clock.set(datetime(2040, 1, 1, 12, tzinfo=UTC))
    create_actor(world, {"user_logs": True})
    world.apply({"products": {key: {} for key in PRODUCTS}})
    names = []

    def register():
        count = random.choice([2, 6, 9, 14, 30])
        new = [f"{random.choice(TREES)}{len(names) + number}" for number in range(count)]
        names.extend(new)
        users = {
            name: {"group": random.choice(GROUPS)}
            | {"products": random.sample(PRODUCTS, random.randint(0, 1))}
            | {"brokers": ["bruno"] * (random.random() < 0.03)}
            for name in new
        }
        world.apply({"users": users})

    def block():
        some = random.sample(names, min(len(names), random.choice([1, 8])))
        commands = (command_for(world, "set_status", f"users/{name}", "blocked") for name in some)
        command = Batch(commands=tuple(commands))
        with world.app.app_context(), suppress(Refused):
            comment = random.choice(["", "Unpaid dues", LONG_WORD])
            perform(Actor(current_network(), user_by_name("root")), command, comment=comment)

    def rename():
        user = world.user(names.pop(random.randrange(len(names))))
        world.perform(
            UpdateUser(user_id=user.id, revision=user.revision, username=f"renamed{user.id}")
        )

    def purge():
        world.run("run-due")
        name = names.pop(random.randrange(len(names)))
        for status in ("removed", "purged"):
            world.perform(command_for(world, "set_status", f"users/{name}", status))

    def rename_product():
        world.edit("products", "extra0", name="Bonus")

    steps = [*[register] * 14, *[block] * 5, rename, rename, purge, rename_product]
    for step in [*[register] * 3, *random.sample(steps, len(steps))]:
        step()
        clock.advance(hours=8)
    return world


def read_plainly(query, actor):
    """Each change with a match, newest first, and the subjects of all its matches."""
    conditions = logs._filters(read_terms(query.text, actor), query)
    matches = sa.select(EntryRow.change_id, EntryRow.subject_id).order_by(EntryRow.id.desc())
    rows = db.session.execute(matches.where(reading.in_user_log(actor), *conditions))
    return [
        (change_id, [row.subject_id for row in own])
        for change_id, own in groupby(rows, lambda row: row.change_id)
    ]


def read_all_pages(query, actor):
    pages = [logs.user_entries(query, actor)]
    while pages[-1].has_next:
        pages.append(logs.user_entries(query._replace(page=len(pages) + 1), actor))
    return [row for page in pages for row in page.rows]


def random_queries(random):
    yield logs.LogQuery(1)
    yield logs.LogQuery(1, first_day=date(2040, 1, 3), last_day=date(2040, 1, 7))
    yield from (logs.LogQuery(1, word) for word in WORDS)
    for _ in range(20):
        text = " ".join(random.sample(WORDS, 2))
        yield logs.LogQuery(1, text, last_day=random.choice([None, None, date(2040, 1, 6)]))
    for word in INSIDE_NAMES:
        yield logs.LogQuery(1, word, is_thorough=True)
        yield logs.LogQuery(1, f"{word} {random.choice(WORDS)}", is_thorough=True)


def test_the_pages_hold_what_reading_every_entry_finds(history, random):
    with_matches = 0
    with history.app.app_context():
        actors = [Actor(current_network(), user_by_name(name)) for name in ("root", "tess")]
        for query, actor in product(random_queries(random), actors):
            expected, rows = read_plainly(query, actor), read_all_pages(query, actor)
            assert [row.entries[0].change.id for row in rows] == [each for each, _ in expected], (
                query
            )
            for row, (_, subjects) in zip(rows, expected, strict=True):
                shown = [entry.subject_id for entry in row.entries]
                assert shown == subjects[: len(shown) if row.is_folded else 5], query
                assert row.total == len(subjects) if row.is_exact else row.total < len(subjects)
            if expected:
                with_matches += 1
                change_id, subjects = random.choice(expected)
                entries = read_all_pages(query._replace(change_id=change_id), actor)
                assert [entry.subject_id for entry in entries] == subjects, query
    assert with_matches > 50


def test_the_bounds_of_each_change_hold_its_entries_and_no_others(history):
    with history.app.app_context():
        # On PostgreSQL a rewritten row moves, so that the index no longer gives the first first.
        with write_transaction():
            db.session.execute(sa.update(EntryRow).where(EntryRow.id % 2 == 0).values(log="other"))
        entries = db.session.execute(sa.select(EntryRow.id, EntryRow.change_id)).all()
        for change_id in range(1, max(each for _, each in entries) + 3):
            ids = ids_of_change(change_id)
            assert all((entry_id in ids) == (each == change_id) for entry_id, each in entries)


def test_two_common_words_leave_only_the_entries_that_have_both(history):
    with history.app.app_context():
        blocks.summarise_full_blocks()
        log = blocks.Blocks()
        summarised = scanning.newest_id(EntryRow) // blocks.BLOCK_SIZE * blocks.BLOCK_SIZE
        terms = read_terms("south extra3", Actor.system())
        left = candidates.candidates_for(terms, log, [], inside_names=False)
        has_both = sa.and_(*(term.condition() for term in terms))
        # A word that is too long to be filed may hold anything.
        both = sa.select(EntryRow.id).where(has_both | is_of_change(ChangeRow.comment == LONG_WORD))
        expected = set(db.session.scalars(both.where(EntryRow.id < summarised)))
    assert expected
    assert {each for each in range(summarised) if left >> each & 1} == expected


def test_a_series_of_large_changes_takes_no_query_for_each(world):
    def queries_after(series):
        for letter in series:
            world.apply({"users": {f"{letter}{n}": {"group": GROUPS[0]} for n in range(15)}})
        with world.app.app_context():
            actor = Actor(current_network(), user_by_name("root"))
            with world.queries() as statements:
                logs.user_entries(logs.LogQuery(1), actor)
        return len(statements)

    assert queries_after("abc") >= queries_after("defghi")
