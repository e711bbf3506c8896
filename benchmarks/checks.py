"""One check, and loading one user, in process."""

import random
from collections.abc import Callable, Iterator

import sqlalchemy as sa

from benchmarks import peers
from benchmarks.measuring import Result, agree, medians, span
from benchmarks.places import Place
from benchmarks.workload import PERMISSIONS, SETTING, Workload, build
from webapp.embed import Grantbook
from webapp.models import UserRow, db

QUESTIONS = 1000
_COLD = 50


def questions(workload: Workload) -> list[tuple[str, str, bool]]:
    """User, permission and the right answer. About half are granted."""
    chance, found = random.Random(4), []
    for name, _, group, own in chance.sample(list(workload.people()), QUESTIONS):
        held = [
            each
            for product in workload.held(group, own)
            for each in workload.permissions_of[product]
        ]
        permission = (
            chance.choice(held) if chance.random() < 0.45 else f"p{chance.randrange(PERMISSIONS)}"
        )
        found.append((name, permission, permission in held))
    return found


def measure(place: Place) -> Iterator[Result]:
    workload = Workload()
    app, asked = build(workload, place), questions(workload)
    grantbook = Grantbook(app.config["SQLALCHEMY_DATABASE_URI"])
    with (
        place.scratch("peers") as scratch,
        app.app_context(),
        db.engine.connect() as connection,
    ):
        load_django = peers.django_users(workload, scratch)
        cedar, casbin = peers.cedar_check(workload), peers.casbin_check(workload, scratch.home)
        ours = [(grantbook.load(name), each) for name, each, _ in asked]
        theirs = [(load_django(name), f"app.{each}") for name, each, _ in asked]
        checks: dict[str, Callable[[], object]] = {
            "Grantbook": lambda: [user.allows(SETTING, each) for user, each in ours],
            "Django": lambda: [user.has_perm(each) for user, each in theirs],
            "cedarpy": lambda: [cedar(name, each) for name, each, _ in asked],
            "pycasbin": lambda: [casbin(name, each) for name, each, _ in asked],
        }
        for name, check in checks.items():
            agree(name, check(), [answer for _, _, answer in asked])
        check_times = {name: seconds / QUESTIONS for name, seconds in medians(checks, 9).items()}
        by_key = sa.select(UserRow.id, UserRow.username, UserRow.status).where(
            UserRow.id == sa.bindparam("id")
        )
        ids = connection.scalars(sa.select(UserRow.id).limit(QUESTIONS)).all()
        loads = {
            "Grantbook": lambda: [
                grantbook.load(name).allows(SETTING, each) for name, each, _ in asked
            ],
            "SELECT": lambda: [connection.execute(by_key, {"id": each}).one() for each in ids],
            "Django": lambda: [
                load_django(name).has_perm(f"app.{each}") for name, each, _ in asked[:_COLD]
            ],
        }
        seen = medians(loads, 9)
    load, select, cold = (
        seen["Grantbook"] / QUESTIONS,
        seen["SELECT"] / QUESTIONS,
        seen["Django"] / _COLD,
    )
    everyone = ", ".join(f"{name} {span(seconds)}" for name, seconds in check_times.items())
    yield Result(
        "A check on a loaded user, over Django's cached check",
        everyone,
        check_times["Grantbook"] / check_times["Django"],
        at_most=0.5,
    )
    yield Result(
        "Loading a user, in primary-key SELECTs",
        f"{span(load)}; SELECT {span(select)}",
        load / select,
        at_most=2,
    )
    yield Result("Django's cold user, over that", span(cold), cold / load, at_least=15)
