"""Writing for ten times the users: a file, a CSV import, and a cascade over a whole group."""

import json
import statistics
import time
from collections.abc import Callable, Iterator
from itertools import pairwise

from benchmarks.measuring import Result, agree, span
from benchmarks.places import Place
from benchmarks.workload import Workload, open_app
from webapp.access.actor import Actor
from webapp.changes.commands.assignments import AssignProduct, UnassignProduct
from webapp.changes.commands.base import Command
from webapp.changes.perform import perform
from webapp.diagnostics import verify
from webapp.files.commands import ApplyNetworkFile, ImportUsers
from webapp.files.tables.user_table import UserTable
from webapp.models import db
from webapp.network.snapshot import current_network

_ROUNDS, _SMALL_RUNS = 3, 2


def measure(place: Place, users: int) -> Iterator[Result]:
    """Compares each large run with the small runs before and after it, since speed drifts."""
    small, large = [[_timings(place, users // 10) for _ in range(_SMALL_RUNS)]], []
    for _ in range(_ROUNDS):
        large.append(_timings(place, users))
        small.append([_timings(place, users // 10) for _ in range(_SMALL_RUNS)])
    for title in large[0]:
        rounds = [
            (statistics.mean(each[title] for each in before + after), run[title])
            for run, (before, after) in zip(large, pairwise(small), strict=True)
        ]
        few, many = sorted(rounds, key=lambda pair: pair[1] / pair[0])[_ROUNDS // 2]
        yield Result(
            f"{title}: {users // 10:,} → {users:,} users",
            f"{span(few)} → {span(many)}",
            many / few,
            at_most=12,
        )


def _timings(place: Place, users: int) -> dict[str, float]:
    workload, seen = Workload(users), {}
    people = list(workload.people())
    entries = {
        name: {"name": full, "group": group, "products": own} for name, full, group, own in people
    }
    file = json.dumps({"format": 1, "users": entries}, indent=1).encode()
    table = "\n".join(
        ["username,name,group", *(f"new{name},{full},group0" for name, full, _, _ in people)]
    ).encode()

    def timed(title: str, build: Callable[[], Command]) -> None:
        start = time.perf_counter()
        plan = perform(Actor.system(), build())
        seen[title] = time.perf_counter() - start
        agree(title, plan.impact.users_affected >= users, True)

    with place.scratch("growth") as config, open_app(config).app_context():
        network = perform(
            Actor.system(),
            ApplyNetworkFile.read(json.dumps(workload.configuration()).encode(), "workload"),
        ).after
        group, account = (
            network.group(network.lookup("groups", "group0").id),
            network.product(network.lookup("products", "account").id),
        )
        timed("Applying a file", lambda: ApplyNetworkFile.read(file, "users"))
        timed(
            "A CSV import",
            lambda: ImportUsers.of(UserTable(table, Actor.system()).users("users")),
        )
        timed(
            "A group gains an account, with initial credit",
            lambda: AssignProduct(holder_id=group.id, product_id=account.id),
        )
        timed(
            "A group loses it, with disposal of balances",
            lambda: UnassignProduct(holder_id=group.id, product_id=account.id),
        )
        agree("The ledger", list(verify.errors(current_network())), [])
        db.session.remove()
        db.engine.dispose()
    return seen
