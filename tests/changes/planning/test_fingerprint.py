"""A plan's fingerprint follows its outcome, and not its wording or the process."""

import os
import subprocess
import sys

from tests.support.changes import read_preview
from tests.support.money import market, markets
from webapp.changes.commands.products import DeleteProduct
from webapp.changes.wording.plan_json import plan_as_json
from webapp.files.commands import ApplyNetworkFile
from webapp.network.snapshot import current_network
from webapp.text.messages import Template

__all__ = ["market", "markets"]

LIMIT = "products: {basics: {settings: {max_profile_images: %d}}}"
NEW_USER = "users: {zoe: {group: north_members, products: [%s]}}"
END = "groups: {south_members: {products: [{product: business, ends: '%d-01-01T00:00:00Z'}]}}"


def read_plan(world, text, read=lambda plan: plan.fingerprint):
    command = ApplyNetworkFile.read(f"format: 1\n{text}".encode(), "test.yaml")

    def read_valid(plan):
        assert not plan.errors
        return read(plan)

    return read_preview(world, command, read_valid)


def test_rewording_messages_does_not_change_the_fingerprint(world, monkeypatch):
    fingerprint, shown = read_plan(world, LIMIT % 15), read_plan(world, LIMIT % 15, plan_as_json)
    monkeypatch.setattr(Template, "text_for", lambda self, _: f"Reworded: {self.singular}")
    assert read_plan(world, LIMIT % 15, plan_as_json)["gains"] != shown["gains"]
    assert read_plan(world, LIMIT % 15) == fingerprint


def test_different_edits_and_end_dates_give_different_fingerprints(world):
    files = [LIMIT % 15, LIMIT % 16, NEW_USER % "", NEW_USER % "business", END % 2090, END % 2091]
    assert len({read_plan(world, text) for text in files}) == len(files)


def test_the_fingerprint_changes_with_the_affected_users(world):
    fingerprint = read_plan(world, LIMIT % 15)
    world.apply(NEW_USER % "")
    assert read_plan(world, LIMIT % 15) != fingerprint


def test_the_fingerprint_does_not_depend_on_the_ids_of_new_entities(world):
    fingerprint = read_plan(world, NEW_USER % "business")
    world.apply("products: {unrelated: {}}")
    assert read_plan(world, NEW_USER % "business") == fingerprint


def test_sets_and_dicts_are_serialised_alike_in_every_process():
    script = (
        "from webapp.changes.planning.fingerprint import _canonical;"
        "print(_canonical({word: frozenset('abcdef') for word in set('uvwxyz')}, range(0)))"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in ("1", "2")
    }
    assert len(outputs) == 1


def plan_deleting_the_till(market):
    """The fingerprint, the consequences and the blockers."""
    with market.app.app_context():
        till = next(product for product in current_network().products if product.key == "till")
    return read_preview(
        market,
        DeleteProduct(product_id=till.id),
        lambda plan: (plan.fingerprint, plan.consequences, plan.blockers),
    )


def test_it_changes_when_another_balance_would_be_disposed_of(market):
    market.set_item("account_types", "trading", dispose_positive="dues", dispose_negative="welcome")
    market.pay("ana", "shop", 5)
    fingerprint, consequences, blockers = plan_deleting_the_till(market)
    assert plan_deleting_the_till(market)[0] == fingerprint
    market.pay("ana", "shop", 2)
    new_fingerprint, new_consequences, new_blockers = plan_deleting_the_till(market)
    assert blockers == new_blockers == []
    assert new_consequences != consequences
    assert new_fingerprint != fingerprint


def test_it_changes_when_a_blocker_appears(market):
    fingerprint, consequences, blockers = plan_deleting_the_till(market)
    market.pay("ana", "shop", 5)
    new_fingerprint, new_consequences, new_blockers = plan_deleting_the_till(market)
    assert (len(blockers), len(new_blockers)) == (0, 1)
    assert new_consequences == consequences
    assert new_fingerprint != fingerprint
