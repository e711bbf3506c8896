"""What twenty rules add to the preview of a change that reaches everyone."""

import json
import statistics
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.measuring import Result, agree, medians, span
from benchmarks.places import Place
from benchmarks.workload import SETTING, Workload, build
from webapp.access.actor import Actor
from webapp.changes.commands.base import Batch
from webapp.changes.commands.rules import DeleteRule
from webapp.changes.commands.settings import SaveSettings
from webapp.changes.perform import perform, preview
from webapp.changes.wording.no_effect import describe_edits_without_effect
from webapp.changes.wording.warnings import describe_warnings
from webapp.files.commands import ApplyNetworkFile
from webapp.network.snapshot import current_network

_ROUNDS, _RUNS = 3, 5


def measure(place: Place, users: int) -> Iterator[Result]:
    """Takes turns without and with the rules, since speed drifts."""
    workload = Workload(users)
    seconds: dict[tuple[str, bool], list[float]] = defaultdict(list)
    with build(workload, place).app_context():
        network = current_network()
        granted = network.lookup(SETTING, workload.permissions_of["product0"][0]).id
        runs = {
            "a limit": partial(_preview, {"max_profile_images": 20}),
            "a permission": partial(_preview, {SETTING: [granted]}),
        }
        for _ in range(_ROUNDS):
            for what, median in medians(runs, _RUNS).items():
                seconds[what, False].append(median)
            _apply(_twenty_rules(workload, breakable=False))
            for what, median in medians(runs, _RUNS).items():
                seconds[what, True].append(median)
            blocked = [run() for run in runs.values()] + [_preview({"max_profile_images": 50})]
            agree("Which previews the rules block", blocked, [False, False, True])
            _delete_rules()
        _apply(_twenty_rules(workload, breakable=True))
        agree("Whether the broken rules block", runs["a permission"](), True)
        when_broken = medians(runs, _RUNS)["a permission"]
        _delete_rules()
    for what in runs:
        without, with_rules = (statistics.median(seconds[what, has]) for has in (False, True))
        yield Result(
            f"Preview of {what} for {users:,} users with twenty rules, over the same without",
            f"{span(with_rules)}; without {span(without)}",
            with_rules / without,
            at_most=1.5,
        )
    yield Result(
        f"Preview of a permission for {users:,} users that breaks sixteen rules", span(when_broken)
    )


def _apply(rules: dict[str, Any]) -> None:
    file = json.dumps({"format": 1, "rules": rules}).encode()
    perform(Actor.system(), ApplyNetworkFile.read(file, "rules"))


def _delete_rules() -> None:
    deletions = (DeleteRule(rule_id=rule.id) for rule in current_network().rules)
    perform(Actor.system(), Batch(commands=tuple(deletions)))


def _twenty_rules(workload: Workload, *, breakable: bool) -> dict[str, Any]:
    """All cover everyone and sixteen name the permission.

    Unless `breakable`, all name the limit.
    """
    granted, *others = (
        f"{SETTING} {workload.permissions_of[f'product{number}'][0]}" for number in range(17)
    )
    limit = [] if breakable else ["max_profile_images 50"]
    rules: list[dict[str, Any]] = [{"never": [granted, other, *limit]} for other in others]
    sets = [f"set{number}" for number in range(workload.sets)]
    rules += [{"groups": sets, "always": [f"max_profile_images {n}"]} for n in range(1, 5)]
    return {f"rule{number}": rule for number, rule in enumerate(rules)}


def _preview(values: dict[str, Any]) -> bool:
    """Whether it is blocked."""
    product = current_network().lookup("products", "everyone")
    command = SaveSettings(owner_id=product.id, revision=product.revision, values=values)
    plan = preview(Actor.system(), command)
    describe_edits_without_effect(plan)
    describe_warnings(plan)
    return bool(plan.fingerprint and plan.blockers)
