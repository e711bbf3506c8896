"""A move that is planned by class says and stores what it does when planned by cohort."""

from collections import defaultdict
from itertools import islice
from random import Random

import pytest

from tests.decisions.test_classes_in_plans import (
    GROUPS,
    ORDINARY,
    drop_unrelated_refusals,
    fill,
    in_another_order,
    judged,
    products_for,
)
from tests.decisions.test_differing_users import DAYS, MOMENTS, names
from tests.support.actors import session_of
from tests.support.changes import NEW_YEAR
from tests.support.examples import scaled
from webapp.access.actor import Actor
from webapp.changes.commands.bulk import (
    AssignToMatches,
    MakePermanent,
    MoveMatches,
    UnassignFromMatches,
    UnassignWhereInherited,
    UserSearch,
)
from webapp.changes.commands.directory_groups import DeleteDirectoryGroup
from webapp.changes.commands.products import DeleteProduct, FoldProduct
from webapp.changes.commands.tidying import UnassignWhereCovered
from webapp.changes.perform import plan_without_guard
from webapp.changes.planning import batching, moving
from webapp.changes.planning.effects.facts import EffectKind
from webapp.changes.planning.effects.no_effect import edits_without_effect
from webapp.changes.planning.effects.useless_rights import UselessRights
from webapp.changes.planning.transitions import users_in
from webapp.changes.problems import Refused

pytestmark = pytest.mark.hypothesis


def random_moves(random, world):
    def product_id(keys=None):
        return world.id("products", random.choice(keys or products_for("broker")))

    def search():
        group_id = world.id("groups", random.choice(list(GROUPS)))
        return random.choice(
            [UserSearch(), UserSearch(status="active"), UserSearch(group_id=group_id)]
        )

    for _ in range(3):
        yield AssignToMatches(search=search(), product_id=product_id())
        yield UnassignFromMatches(search=search(), product_id=product_id())
        # A cohort alone counts what an unrelated product does at the very same moment.
        starts, ends = (each + 60 for each in sorted(random.sample(MOMENTS[2:], 2)))
        period = random.choice(
            [{"ends": ends}, {"starts": starts}, {"starts": starts, "ends": ends}]
        )
        yield AssignToMatches(search=search(), product_id=product_id(ORDINARY), **period)
        yield MoveMatches(search=search(), group_id=world.id("groups", random.choice(list(GROUPS))))
        yield DeleteProduct(product_id=product_id())
    source, target = (world.id("products", key) for key in random.sample(ORDINARY[2:], 2))
    yield FoldProduct(product_id=source, into_id=target, with_settings=random.random() < 0.5)
    yield UnassignWhereInherited(product_id=product_id())
    yield UnassignWhereCovered(product_id=product_id(ORDINARY))
    yield MakePermanent(product_id=product_id(ORDINARY), within_seconds=29 * 24 * 3600)
    yield DeleteDirectoryGroup(directory_group_id=world.id("directory_groups", "staff"))


def told(world, change):
    """What the plan says and would store, beyond what `judged` has."""
    with world.app.app_context():
        plan = plan_without_guard(Actor.system(), change)
        without_effect = defaultdict(set)
        for edit, transitions in {} if plan.errors else edits_without_effect(plan).items():
            # For a setting, a class may give another of the reasons that are true.
            reason = edit.key or edit.reason
            without_effect[edit.entity_id, reason] |= names(users_in(transitions, plan.draft))
        return {
            "errors": sorted(str(error.message) for error in plan.errors),
            "stored": set(plan.cohort_moves),
            "moved": names(users_in(plan.moves, plan.draft)),
            "audience": plan.impact.audience(plan.impact.affected),
            "unmet needs": UselessRights(plan).unmet_needs(),
            "without effect": dict(without_effect),
        }, any(transition.moved for transition in plan.transitions)


def with_additions_merged(facts):
    """Saying "also" can split an addition by channel. Classes ignore timed products for that."""
    effects = defaultdict(set)
    for fact, users in facts.get("effects", {}).items():
        is_addition = fact.kind is EffectKind.MEMBERS_ADDED
        effects[fact._replace(contexts=None) if is_addition else fact] |= users
    return facts | {"effects": dict(effects)}


@pytest.mark.parametrize("seed", range(scaled(2)))
def test_moves_by_class_equal_moves_by_cohort(empty, clock, monkeypatch, seed):
    random, world = Random(seed), empty
    fill(world, clock, random)
    seen = set()
    for change in random_moves(random, world):
        results = []
        for few_cohorts in (0, 10**6):
            monkeypatch.setattr(moving, "FEW_COHORTS", few_cohorts)
            try:
                facts, has_classes = told(world, change)
            except Refused:
                break
            results.append(judged(world, change, "clerk")[0] | facts)
            seen.add(has_classes)
        else:
            by_class, alone = map(with_additions_merged, results)
            drop_unrelated_refusals(alone, by_class)
            for key, value in alone.items():
                assert by_class[key] == value, (key, change)
            seen.update(key for key, value in alone.items() if value)
    assert {True, False, "effects", "stored", "without effect"} <= seen


@pytest.mark.parametrize("seed", range(scaled(1)))
def test_a_move_has_the_same_fingerprint_on_every_worker(empty, clock, monkeypatch, seed):
    random = Random(seed)
    fill(empty, clock, random)
    monkeypatch.setattr(moving, "FEW_COHORTS", 0)
    for change in islice(random_moves(random, empty), 10):
        _, fingerprint = judged(empty, change, "clerk")
        with monkeypatch.context() as patch:
            patch.setattr(batching, "current_population", in_another_order)
            assert judged(empty, change, "clerk")[1] == fingerprint, change


@pytest.fixture
def members(empty, clock):
    """More users than are planned one by one, each with an end of their own."""
    clock.set(NEW_YEAR)
    ends = (DAYS[0].replace(hour=1, minute=minute) for minute in range(moving.FEW_COHORTS + 1))
    users = {
        f"u{number}": {"group": "g", "products": [{"product": "member", "ends": end.isoformat()}]}
        for number, end in enumerate(ends)
    }
    products = {"member": {"settings": {"view_ads": True}}}
    users["root"] = {"group": "network_admins"}
    empty.apply({"products": products, "groups": {"g": {}}, "users": users})
    return empty


@pytest.mark.parametrize("today", [NEW_YEAR, DAYS[1]])
def test_the_review_of_a_deletion_has_one_step_for_all_the_dates(members, clock, today):
    clock.set(today)
    page = session_of(members, "root").get(members.url("products", "member", "/delete"))
    assert page.text.count("until each user's own date") == 1
    assert "Change 51 users" in page.text


def test_each_user_gets_their_own_date_back_from_an_undo(members):
    before = members.exported()
    product_id = members.id("products", "member")
    renewal = AssignToMatches(search=UserSearch(), product_id=product_id, ends=MOMENTS[-1])
    plan = members.perform(renewal)
    assert len(plan.moves) == 1
    assert [later.impact.is_spread for later in plan.later] == [True, False]
    renewed = [
        user["products"] for user in members.exported()["users"].values() if "products" in user
    ]
    assert renewed == [renewed[0]] * 51
    assert members.run("verify").exit_code == 0
    assert members.run("undo", str(plan.change_id), "--yes").exit_code == 0
    assert members.exported() == before
