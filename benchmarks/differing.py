"""Questions about everyone, where users differ, over the same where they are alike."""

import json
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from flask import Flask, current_app

from benchmarks.measuring import Result, agree, medians, span
from benchmarks.pages import log_in
from benchmarks.places import Place
from benchmarks.workload import SETTING, Workload, build
from webapp.access.actor import Actor
from webapp.changes.commands.assignments import AssignProduct
from webapp.changes.commands.base import Command
from webapp.changes.commands.bulk import AssignToMatches, UserSearch
from webapp.changes.commands.products import DeleteProduct
from webapp.changes.commands.settings import SaveSettings
from webapp.changes.commands.users import SetUserStatus
from webapp.changes.perform import perform, preview
from webapp.changes.wording.plan_json import plan_as_json
from webapp.diagnostics.health import findings
from webapp.files.commands import ApplyNetworkFile
from webapp.network.population_cache import POPULATION_KEY
from webapp.network.snapshot import current_network
from webapp.rules.breaches import stored_breaches
from webapp.users.records import ACTIVE, BLOCKED, user_by_name

ALIKE, END_DATES, PRODUCT_SETS = "alike", "end_dates", "product_sets"
_SHAPES = {END_DATES: "their own end date", PRODUCT_SETS: "their own 4 of 60 products"}
_OWN_PRODUCTS, _CHOSEN = 60, 4
_YEAR = 365 * 24 * 3600
# Far enough away that a kept network stays the same.
_FIRST_END = 2_208_988_800
_ROUNDS, _FEWER_ROUNDS = 7, 3


@dataclass(frozen=True)
class Differing(Workload):
    """The base workload, in which each of 60 products also sets a limit of its own.

    Those who do not differ hold `membership` for good.
    """

    shape: str = ALIKE
    # One user in so many differs.
    one_in: int = 1

    @property
    def name(self) -> str:
        return f"{super().name}_{self.shape}_{self.one_in}"

    def people(self) -> Iterator[tuple[str, str, str, list[str]]]:
        chance = random.Random(4)
        for number, (username, name, group, own) in enumerate(super().people()):
            if self.shape == PRODUCT_SETS and number % self.one_in == 0:
                own = [f"product{each}" for each in chance.sample(range(_OWN_PRODUCTS), _CHOSEN)]
            yield username, name, group, [*own, "membership"]

    def end_of(self, number: int, product: str) -> int | None:
        if self.shape != END_DATES or product != "membership" or number % self.one_in:
            return None
        return _FIRST_END + number * _YEAR // self.users

    def configuration(self) -> dict[str, Any]:
        network = super().configuration()
        products = network["products"]
        for number in range(_OWN_PRODUCTS):
            products[f"product{number}"]["settings"]["max_addresses"] = number + 1
        products["everyone"]["settings"]["max_addresses"] = 1
        products["membership"] = {
            "settings": {"view_ads": True, "max_profile_images": 15, "max_addresses": 2}
        }
        return network

    def rules(self) -> dict[str, Any]:
        """Four that some users break, one that nobody does, and one that every end date does."""
        first, *others = (
            f"{SETTING} {self.permissions_of[f'product{number}'][0]}" for number in range(5)
        )
        rules: list[dict[str, Any]] = [{"never": [first, other]} for other in others]
        sets = [f"set{number}" for number in range(self.sets)]
        rules += [{"never": ["max_addresses 61"]}, {"groups": sets, "always": ["view_ads"]}]
        return {f"rule{number}": rule for number, rule in enumerate(rules)}


def measure(place: Place, users: int) -> Iterator[Result]:
    yield from _compare(place, users // 50, 1)
    yield from _compare(place, users, 10)


def _compare(place: Place, users: int, one_in: int) -> Iterator[Result]:
    workloads = {shape: Differing(users, shape=shape, one_in=one_in) for shape in _SHAPES}
    workloads[ALIKE] = Differing(users)
    apps = {shape: build(workload, place) for shape, workload in workloads.items()}
    for shape, app in apps.items():
        file = json.dumps({"format": 1, "rules": workloads[shape].rules()}).encode()
        with app.app_context():
            perform(Actor.system(), ApplyNetworkFile.read(file, "rules"))
    questions = {shape: _questions(apps[shape], workloads[shape]) for shape in apps}
    who = f"{users:,} users, {'each' if one_in == 1 else f'one in {one_in}'} with"
    for title in questions[ALIKE]:
        seen = medians(
            {shape: questions[shape][title] for shape in apps},
            _FEWER_ROUNDS if title in _SLOW_QUESTIONS else _ROUNDS,
            before={shape: partial(_change_one_user, app) for shape, app in apps.items()},
        )
        for shape, words in _SHAPES.items():
            yield Result(
                f"{title}: {who} {words}",
                f"{span(seen[shape])}; alike {span(seen[ALIKE])}",
                seen[shape] / seen[ALIKE],
                at_most=5,
            )


def _change_one_user(app: Flask) -> None:
    """Done before every call, since users change all the time in a living network."""
    with app.app_context():
        user = user_by_name("user1")
        assert user
        status = BLOCKED if user.status == ACTIVE else ACTIVE
        perform(Actor.system(), SetUserStatus(user_id=user.id, status=status))


def _questions(app: Flask, workload: Differing) -> dict[str, Callable[[], object]]:
    client, _ = log_in(app, "root")
    permission = workload.permissions_of["product5"][0]
    held = [workload.held(group, own) for _, _, group, own in workload.people()]
    givers = {product for product, own in workload.permissions_of.items() if permission in own}
    lacking = sum(map(givers.isdisjoint, held))
    larger = {f"product{number}" for number in range(29, _OWN_PRODUCTS)}

    def edit(product: str, expected: int, **values: Any) -> None:
        with app.app_context():
            network = current_network()
            if SETTING in values:
                values[SETTING] = [network.lookup(SETTING, permission).id]
            edited = network.lookup("products", product)
            command = SaveSettings(owner_id=edited.id, revision=edited.revision, values=values)
            agree("The preview", _preview(command)["users_affected"], expected)

    def who_has(query: str, expected: int) -> None:
        # The network administrator holds every right too.
        expected += 1
        agree("Who has it", f"{expected:,} users with" in client.get(f"/who?{query}").text, True)

    def check_rules() -> None:
        with app.app_context():
            actor = Actor.system()
            for stored in stored_breaches(actor)[:10]:
                stored.describe(actor)

    def check_health() -> None:
        with app.app_context():
            agree("Health", bool(findings(Actor.system())), True)

    users, smaller = workload.users, sum(map(larger.isdisjoint, held))
    return {
        "Preview of a limit": partial(edit, "everyone", users, max_profile_images=20),
        "Preview of a permission": partial(edit, "everyone", lacking, **{SETTING: []}),
        "Preview of the membership": partial(edit, "membership", users, max_profile_images=18),
        "Preview of a limit that 60 products set": partial(
            edit, "everyone", smaller, max_addresses=30
        ),
        "Who has a permission": partial(
            who_has, f"key={SETTING}&item={permission}", users - lacking
        ),
        "Who has a limit that 60 products set": partial(
            who_has, "key=max_addresses&item=30", users - smaller
        ),
        "Health": check_health,
        "Rule checks": check_rules,
        **{title: partial(_in_context, app, ask) for title, ask in _SLOW_QUESTIONS.items()},
    }


def _preview(command: Command) -> dict[str, Any]:
    plan = preview(Actor.system(), command)
    return plan_as_json(plan) | {"fingerprint": plan.fingerprint}


def _in_context(app: Flask, ask: Callable[[], object]) -> None:
    with app.app_context():
        ask()


def _id(collection: str, key: str) -> int:
    return current_network().lookup(collection, key).id


def _first_question() -> None:
    del current_app.extensions[POPULATION_KEY]
    findings(Actor.system())


def _renew() -> None:
    product_id, ends = _id("products", "membership"), _FIRST_END + 2 * _YEAR
    _preview(AssignToMatches(search=UserSearch(), product_id=product_id, ends=ends))


def _delete() -> None:
    _preview(DeleteProduct(product_id=_id("products", "membership")))


def _assign_to_group() -> None:
    group_id, product_id = _id("groups", "group0"), _id("products", "product100")
    _preview(AssignProduct(holder_id=group_id, product_id=product_id))


def _assign_in_bulk() -> None:
    search = UserSearch(group_id=_id("groups", "group0"))
    _preview(AssignToMatches(search=search, product_id=_id("products", "product100")))


_SLOW_QUESTIONS: dict[str, Callable[[], object]] = {
    "Health in a worker that has not counted users yet": _first_question,
    "Preview of renewing everyone's membership": _renew,
    "Preview of deleting the membership": _delete,
    # Users with products of their own lack different ones of these, and each case gets a line.
    "Preview of giving a group 100 permissions": _assign_to_group,
    "Preview of giving them to each of its users": _assign_in_bulk,
}
