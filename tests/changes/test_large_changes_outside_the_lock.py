"""A large change is planned before the write lock is taken, and is still all or nothing."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.operations.steps import sql
from tests.support.actors import other_worker
from tests.support.api import Api
from tests.support.approval import approve, marked, propose
from tests.support.servers import wait_until
from webapp.access.actor import Actor
from webapp.changes import perform
from webapp.changes.approval import deciding
from webapp.changes.problems import Refused
from webapp.changes.writing import Writing
from webapp.files import commands
from webapp.files.commands import ImportUsers
from webapp.files.tables.user_table import UserTable
from webapp.network.snapshot import current_network
from webapp.users.records import user_by_name

__all__ = ["marked"]

worker = pytest.fixture(other_worker)
TABLE = b"username,group,products\nmira,north_members,business\nnoor,north_members,\n"


def after_step(name, monkeypatch):
    """Each function in the returned list runs after that step of one try at the import."""
    monkeypatch.setattr(commands, "LARGE_IMPORT_ROWS", 2)
    step, waiting = getattr(Writing, name), []

    def step_and_wait(writing):
        step(writing)
        if waiting:
            waiting.pop(0)()

    monkeypatch.setattr(Writing, name, step_and_wait)
    return waiting


@pytest.fixture
def before_payments_stop(monkeypatch, dialect):
    """On PostgreSQL, the users have been written by then."""
    return after_step("stage" if dialect == "sqlite" else "check_references", monkeypatch)


@pytest.fixture
def meanwhile(monkeypatch):
    return after_step("stage", monkeypatch)


def run_import(world, table=TABLE):
    with world.app.app_context():
        actor = Actor.system()
        return perform.perform(actor, ImportUsers.of(UserTable(table, actor).users("users.csv")))


def test_others_pay_and_log_in_while_it_is_prepared(world, worker, before_payments_stop):
    api, done = Api(worker, "ana"), []
    world.set_password("sol")

    def pay_and_log_in():
        done.append(api.pay("k", payee="bakery", transfer_type="trade", amount="1").status_code)
        done.append(worker.log_in("sol").get("/me").status)
        done.append(worker.user("mira"))

    before_payments_stop += [pay_and_log_in, lambda: done.append("prepared again")]
    run_import(world)
    assert done == [201, 200, None]
    assert world.exported()["users"]["mira"]["products"] == ["business"]
    assert world.run("verify").exit_code == 0


@pytest.mark.parametrize("changes", [1, 2])
def test_it_is_planned_again_when_other_changes_overtake_it(world, worker, meanwhile, changes):
    meanwhile += [
        lambda name=f"early{number}": worker.apply({"users": {name: {"group": "south_members"}}})
        for number in range(changes)
    ]
    run_import(world)
    assert world.exported()["users"].keys() >= {"mira", "noor", f"early{changes - 1}"}
    assert world.run("verify").exit_code == 0


def test_a_change_meanwhile_that_blocks_it_leaves_nothing(world, worker, meanwhile):
    rule = {"groups": ["north_members"], "never": ["max_profile_images 20"]}
    meanwhile.append(lambda: worker.apply({"rules": {"modest": rule}}))
    with pytest.raises(Refused, match="modest"):
        run_import(world)
    assert (world.user("mira"), world.user("noor")) == (None, None)


def test_a_payment_meanwhile_that_empties_the_reserve_blocks_the_credits(
    world, worker, before_payments_stop
):
    reserve = world.exported()["lists"]["account_types"]["reserve"] | {"negative_limit": "25"}
    world.apply({"lists": {"account_types": {"reserve": reserve}}})
    credit = {"initial_credit": "10", "initial_credit_transfer_type": "welcome"}
    world.edit("products", "trading_account", settings=credit)
    api = Api(worker, "root")

    def spend():
        paid = api.pay("k", payee="ana", transfer_type="welcome", amount="10")
        assert paid.status_code == 201, paid.text

    before_payments_stop.append(spend)
    with pytest.raises(Refused, match="Reserve"):
        run_import(world)
    assert world.user("mira") is None
    assert world.run("verify").exit_code == 0


def test_a_change_that_waits_for_the_import_holds_up_no_payment(
    world, worker, dialect, monkeypatch
):
    """On SQLite, every writer waits once the import has begun to write."""
    api, done = Api(worker, "ana"), []

    def pay():
        done.append(api.pay("k", payee="bakery", transfer_type="trade", amount="1").status_code)

    def change_and_pay():
        done.append(threads.submit(worker.apply, {"users": {"late": {"group": "south_members"}}}))
        if dialect == "postgresql":
            wait_until(
                lambda: sql(
                    worker,
                    "SELECT 1 FROM pg_locks WHERE NOT granted AND "
                    "database = (SELECT oid FROM pg_database WHERE datname = current_database())",
                )
            )
            pay()
            assert not done[0].done()

    after_step("check_references", monkeypatch).append(change_and_pay)
    with ThreadPoolExecutor(1) as threads:
        run_import(world)
    done[0].result()
    assert done[1:] == ([201] if dialect == "postgresql" else [])
    assert world.exported()["users"].keys() >= {"mira", "noor", "late"}
    assert world.run("verify").exit_code == 0


def test_it_stores_every_kind_of_edit(world, monkeypatch):
    """A new group, edits of different columns, and a rename beside a new user."""
    users = {
        "ana": {"group": "late_members", "name": "Ana Maria"},
        "sol": {"group": "north_members", "email": "sol@orchard.example"},
        "mira": {"group": "late_members", "products": ["business"]},
    }
    renames = {"Bakery": {"group": "north_members"}, "noor": {"group": "north_members"}}
    files = [{"groups": {"late_members": {}}, "users": users}, {"users": renames}]
    monkeypatch.setattr(commands, "LARGE_FILE_BYTES", 1)
    for file in files:
        world.apply(file)
    stored = world.exported()["users"]
    for name, given in (users | renames).items():
        assert stored[name].items() >= given.items()
    assert world.run("verify").exit_code == 0


@pytest.fixture
def large_proposal(marked, monkeypatch):
    monkeypatch.setattr(commands, "LARGE_FILE_BYTES", 1)
    file = {"format": 1, "users": {"mira": {"group": "keyholders"}}}
    return propose(marked, "root", "/changes", "POST", file)


def test_others_pay_while_it_is_approved(worker, marked, large_proposal, before_payments_stop):
    api, done = Api(worker, "ana"), []
    before_payments_stop.append(
        lambda: done.append(api.pay("k", payee="bakery", transfer_type="trade", amount="1"))
    )
    assert approve(marked, Api(marked, "ruth"), large_proposal).status_code == 200
    assert [reply.status_code for reply in done] == [201]
    assert marked.user("mira")


def test_a_proposal_that_is_withdrawn_meanwhile_is_not_applied(
    worker, marked, large_proposal, meanwhile
):
    def withdraw():
        with worker.app.app_context():
            deciding.withdraw(Actor(current_network(), user_by_name("root")), large_proposal)

    meanwhile.append(withdraw)
    reply = approve(marked, Api(marked, "ruth"), large_proposal)
    assert (reply.status_code, "no longer waiting" in reply.text) == (409, True)
    assert marked.user("mira") is None
