"""What a large import does to those who pay and log in meanwhile."""

import json
import multiprocessing
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Any

import sqlalchemy as sa

from benchmarks.measuring import Result, agree, span
from benchmarks.pages import log_in
from benchmarks.places import Place
from benchmarks.workload import PASSWORD, Workload, open_app
from webapp.access.actor import Actor
from webapp.changes.commands.logins import SetPassword
from webapp.changes.commands.tokens import new_token
from webapp.changes.perform import perform
from webapp.config import Config
from webapp.diagnostics import verify
from webapp.files.commands import ApplyNetworkFile, ImportUsers
from webapp.files.tables.user_table import UserTable
from webapp.logins.passwords import hash_new
from webapp.models import db
from webapp.network.snapshot import current_network
from webapp.users.records import user_by_name

_PAUSE_SECONDS = 0.25
# Any write that is not to a temporary table.
_SQLITE_LOCKING = re.compile(r"BEGIN IMMEDIATE|UPDATE |DELETE |INSERT INTO (?!staged_)")


def measure(place: Place, users: int) -> Iterator[Result]:
    workload = Workload(users)
    for with_credit in (False, True):
        with place.scratch("importing") as config, open_app(config).app_context():
            token = _set_up(workload, with_credit=with_credit)
            what = "who each get an initial credit" if with_credit else "without accounts"
            yield _import(config, token, _table(workload, "example.org"), what)
            if with_credit:
                place.settle("importing")
                moved = _table(workload, "example.com", is_moved=True)
                yield _import(config, token, moved, "who each change their group and address")
            db.session.remove()
            db.engine.dispose()


def _table(workload: Workload, domain: str, *, is_moved: bool = False) -> list[str]:
    people = list(workload.people())
    names = sorted({group for _, _, group, _ in people})
    groups = dict(zip(names, names[1:] + names[:1] if is_moved else names, strict=True))
    return [f"{name},{full},{name}@{domain},{groups[group]}" for name, full, group, _ in people]


def _import(config: Config, token: str, rows: list[str], what: str) -> Result:
    table = "\n".join(["username,name,email,group", *rows]).encode()
    with _working_meanwhile(config, token) as answers, _lock_times() as held:
        start = time.perf_counter()
        command = ImportUsers.of(UserTable(table, Actor.system()).users("users"))
        plan = perform(Actor.system(), command)
        seconds = time.perf_counter() - start
    agree("The import", len(plan.user_edits), len(rows))
    agree("The ledger", list(verify.errors(current_network())), [])
    db.session.rollback()
    refused = sum(not is_done for is_done, _ in answers)
    return Result(
        f"The write lock, over the whole import of {len(rows):,} users {what}",
        f"{span(held['payments'])} of {span(seconds)}; other changes wait {span(held['changes'])}; "
        f"{refused} of {len(answers)} payments and logins refused, "
        f"the slowest {span(max(waited for _, waited in answers))}",
        held["payments"] / seconds,
        at_most=1 / 3,
        holds=not refused,
    )


def _set_up(workload: Workload, *, with_credit: bool) -> str:
    """Returns a token of `payer`, who may pay the reserve."""
    network = workload.configuration()
    paying = {"user_account": "trading", "negative_limit": 10**6, "payments_to_system": ["back"]}
    network["products"]["paying"] = {"settings": paying}
    network["groups"]["payers"] = {"products": ["paying"]}
    network["users"] = {"payer": {"group": "payers"}}
    if with_credit:
        for group_set in network["group_sets"].values():
            group_set["products"].append("account")
    perform(Actor.system(), ApplyNetworkFile.read(json.dumps(network).encode(), "workload"))
    payer = user_by_name("payer")
    assert payer
    perform(Actor.system(), SetPassword(user_id=payer.id, password_hash=hash_new(PASSWORD)))
    command, secret = new_token("till", payer)
    perform(Actor.system(), command)
    return secret


@contextmanager
def _lock_times() -> Iterator[dict[str, float]]:
    """For how long changes and payments are locked out, from the statement that takes the lock.

    SQLite has one lock for both. On PostgreSQL a change takes two, and the second stops payments.
    """
    held = {"changes": 0.0, "payments": 0.0}
    since: dict[str, float] = {}
    is_sqlite = db.engine.name == "sqlite"
    locking = _SQLITE_LOCKING if is_sqlite else re.compile(r"SELECT pg_advisory_xact_lock\(")

    def note_start(connection: Any, cursor: Any, statement: str, *_: Any) -> None:
        if locking.match(statement):
            if is_sqlite or since:
                since.setdefault("payments", time.perf_counter())
            since.setdefault("changes", time.perf_counter())

    def note_end(session: Any, transaction: Any) -> None:
        if transaction.parent is None:
            for lock, start in since.items():
                held[lock] += time.perf_counter() - start
            since.clear()

    listeners = (
        (db.engine, "before_cursor_execute", note_start),
        (db.session(), "after_transaction_end", note_end),
    )
    for listener in listeners:
        sa.event.listen(*listener)
    yield held
    for listener in listeners:
        sa.event.remove(*listener)
    agree("Whether the locks were seen", all(held.values()), True)


@contextmanager
def _working_meanwhile(config: Config, token: str) -> Iterator[list[tuple[bool, float]]]:
    """Fills the list with each try's success and duration, in another process."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_pay_and_log_in, args=(config, token, theirs), daemon=True)
    process.start()
    ours.recv()
    answers: list[tuple[bool, float]] = []
    yield answers
    ours.send("stop")
    answers += ours.recv()
    process.join()


def _pay_and_log_in(config: Config, token: str, parent: Connection) -> None:
    app = open_app(config)

    def pay() -> bool:
        reply = app.test_client().post(
            "/api/v1/payments",
            json={"transfer_type": "back", "amount": "1"},
            headers={"Authorization": f"Bearer {token}", "Idempotency-Key": str(time.time())},
        )
        return reply.status_code == 201

    def enter() -> bool:
        return log_in(app, "payer")[0].get("/me").status_code == 200

    agree("Paying and logging in", (pay(), enter()), (True, True))
    parent.send("ready")
    answers = []
    while not parent.poll(_PAUSE_SECONDS):
        for attempt in (pay, enter):
            start = time.perf_counter()
            answers.append((attempt(), time.perf_counter() - start))
    parent.send(answers)
