"""Where users differ in products, dates and directory groups, classes give every user's answer."""

from collections import Counter
from datetime import timedelta
from random import Random

import pytest
import sqlalchemy as sa

from tests.changes.planning.random_changes import as_file
from tests.support.changes import NEW_YEAR, read_preview
from tests.support.examples import scaled
from webapp.access.actor import Actor
from webapp.changes.commands.assignments import AssignProduct, UnassignProduct
from webapp.changes.commands.directory_groups import CreateDirectoryGroup, LinkDirectoryGroup
from webapp.changes.planning.transitions import other_users, users_in
from webapp.decisions.classes import splitting
from webapp.decisions.differences import contexts_of, is_moot, shifts_anywhere
from webapp.decisions.holders import holders_of
from webapp.decisions.product_counts import count_holders
from webapp.decisions.rights import Right
from webapp.diagnostics.health import findings
from webapp.models import UserRow, db
from webapp.network.snapshot import current_network
from webapp.rules.breaches import stored_breaches
from webapp.users.records import users_where

pytestmark = pytest.mark.hypothesis

DAYS = [NEW_YEAR + timedelta(days=days) for days in range(10, 70, 10)]
MOMENTS = [int(day.timestamp()) for day in (NEW_YEAR, *DAYS)]
PRODUCTS = [f"p{number}" for number in range(10)]
GROUPS = ["g0", "g1", "g2", "g3", "agents"]
SERVICES = ["s0", "s1", "s2"]
RIGHTS = [
    ("max_ads", "5"),
    ("max_addresses", "3"),
    ("custom_web_services", "s0"),
    ("custom_web_services", "s1"),
    ("publish_ads", ""),
    ("ads_require_authorization", ""),
    ("search_groups", "g1"),
]


def random_settings(random):
    topics = [
        {"max_addresses": random.randint(1, 6)},
        {"custom_web_services": random.sample(SERVICES, random.randint(1, 2))},
        {
            "enable_ads": True,
            "publish_ads": True,
            "ads_require_authorization": random.random() < 0.6,
        }
        | ({"max_ads": random.randint(1, 9)} if random.random() < 0.6 else {}),
        {"accessible_groups": random.choice(["own_group", "own_group_set", "all"])}
        | {"search_groups": random.choice(["own_group", "own_group_set", "all"])},
        {"my_passwords": {"login": [random.choice(["change", "enable"])]}},
    ]
    return {key: value for topic in topics if random.random() < 0.6 for key, value in topic.items()}


def random_assignments(random, most, timed_share):
    def assignment(product):
        if random.random() >= timed_share:
            return product
        starts, ends = (day.isoformat() for day in sorted(random.sample(DAYS, 2)))
        bounds = random.choice([{"ends": ends}, {"ends": ends}, {"starts": starts}, None])
        return {"product": product} | (bounds or {"starts": starts, "ends": ends})

    return list(map(assignment, random.sample(PRODUCTS, random.randint(0, most))))


def random_network(random):
    products = {key: {"settings": random_settings(random)} for key in PRODUCTS}
    products["p0"]["channels"] = ["mobile"]
    users = {
        f"u{number}": {
            "group": random.choice(GROUPS),
            "products": random_assignments(random, 3, 0.3),
        }
        for number in range(40)
    }
    members = {
        f"m{number}": {"group": "g0", "products": [{"product": "p1", "ends": day.isoformat()}]}
        for number, day in enumerate(DAYS)
    }
    return {
        "lists": {"custom_web_services": SERVICES},
        "products": products,
        "group_sets": {"set": {"products": random_assignments(random, 1, 0)}},
        "groups": {
            key: {
                "type": "broker" if key == "agents" else "member",
                "group_set": "set" if key in ("g0", "g1", "agents") else None,
                "products": random_assignments(random, 2, 0.2),
            }
            for key in GROUPS
        },
        "users": users | members,
    }


@pytest.fixture(params=range(scaled(2)))
def random(request):
    return Random(request.param)


@pytest.fixture
def differing(empty, clock, random):
    clock.set(NEW_YEAR)
    network = random_network(random)
    empty.apply(network)
    for name in ("d0", "d1"):
        members = [empty.id("users", each) for each in random.sample(sorted(network["users"]), 8)]
        created = empty.perform(CreateDirectoryGroup(name=name, member_ids=members))
        empty.perform(relink(random, empty, name))
        assert created.change_id
    return empty


def relink(random, world, name="d0"):
    return LinkDirectoryGroup(
        directory_group_id=world.id("directory_groups", name),
        product_ids=[world.id("products", key) for key in random.sample(PRODUCTS, 2)],
    )


def edit(random, world):
    key = random.choice(PRODUCTS)
    entry = world.exported()["products"][key]
    fresh = list(random_settings(random).items())
    kept = entry.get("settings", {})
    one_topic = dict(fresh[:1]) if fresh and fresh[0][0] != "enable_ads" else dict(fresh)
    return as_file({"products": {key: entry | {"settings": kept | one_topic}}})


def reassign(random, world):
    key = random.choice([*GROUPS, "set"])
    with world.app.app_context():
        holder = current_network().lookup("groups", key)
    if holder.products and random.random() < 0.5:
        return UnassignProduct(holder_id=holder.id, product_id=min(holder.products))
    product_id, ends = world.id("products", random.choice(PRODUCTS)), random.choice(MOMENTS[1:])
    return AssignProduct(
        holder_id=holder.id, product_id=product_id, ends=random.choice([None, ends])
    )


def changes(random, world):
    return [make(random, world) for make in (edit, edit, edit, reassign, reassign, relink)]


def names(condition):
    return set(db.session.scalars(sa.select(UserRow.username).where(condition)))


def compare_preview_with_every_user(plan):
    def shifted(user, moment):
        old, new = (
            network.at(moment).resolve(user.cohort) for network in (plan.before, plan.after)
        )
        return {
            (shift.setting.key, shift.old, shift.new)
            for shift, inside, _ in shifts_anywhere(old, new)
            if not all(is_moot(shift, new.in_context(context)) for context in inside)
        }

    users = list(users_where())
    now = {user.username: shifted(user, plan.before.moment) for user in users}
    assert names(users_in(plan.impact.affected, plan.draft)) == {name for name in now if now[name]}
    for effect in plan.impact.effects:
        hit = names(users_in(effect.transitions, plan.draft))
        audience = plan.impact.audience(effect.transitions).users_by_group
        assert audience == Counter(user.group_id for user in users if user.username in hit)
        for name in hit:
            assert effect.key in {key for key, _, _ in now[name]}
            if effect.fact.kind.name == "VALUE_CHANGED":
                assert (effect.key, effect.fact.old, effect.fact.new) in now[name]
    ever = {user.username for user in users if any(shifted(user, each) for each in MOMENTS[1:])}
    later = names(users_in(plan.timeline.affected_only_later, plan.draft))
    assert later >= {name for name in ever if not now[name]}
    if not plan.changed_periods:
        assert later <= ever
    return plan.users_affected


@pytest.mark.parametrize("limit", [None, "MAX_CLASSES", "_SPARSE"])
def test_a_preview_equals_comparing_every_user(differing, random, monkeypatch, limit):
    if limit:
        monkeypatch.setattr(splitting, limit, 0)
    affected = [
        read_preview(differing, change, compare_preview_with_every_user)
        for change in changes(random, differing)
    ]
    assert any(affected)


def holds(right, active):
    return any(right.is_in(active.in_context(context)) for context in contexts_of(active))


def test_who_has_it_equals_asking_about_every_user(differing, clock):
    clock.set(DAYS[1] + timedelta(days=1))
    with differing.app.app_context():
        actor = Actor.system()
        network, users = actor.network, list(users_where())
        for key, item in RIGHTS:
            right = Right.read(network, key, item)
            expected = [user for user in users if holds(right, network.resolve(user.cohort))]
            holders = holders_of([right], actor)
            assert (list(holders.users()), holders.total) == (expected, len(expected)), key
            tallied = Counter()
            for group_id, tally in holders.tally_by_group(actor).items():
                tallied.update({(group_id, r.label): n for r, n in tally.users_by_route.items()})
            routes = (
                (user.group_id, label) for user in expected for label in holders.route_labels(user)
            )
            assert tallied == Counter(routes), key
        held = (
            each.source.id
            for user in users
            for each in network.resolve(user.cohort).assigned_products
        )
        assert count_holders([product.id for product in network.products], actor) == Counter(held)


def test_health_is_the_same_when_every_cohort_is_judged_alone(differing, monkeypatch):
    def counts():
        found = Counter()
        with differing.app.app_context():
            for each in findings(Actor.system()):
                found[
                    each.kind,
                    each.product.id,
                    each.setting,
                    each.group and each.group.id,
                    each.need,
                ] += each.count
        return found

    by_classes = counts()
    monkeypatch.setattr(splitting, "MAX_CLASSES", 0)
    assert by_classes == counts()
    assert len(by_classes) > 3


def plain_breaches(network, rules):
    """Each (rule, user, moment) that is wrong."""
    found = set()
    for user in users_where():
        for moment in MOMENTS:
            active = network.at(moment + 1).resolve(user.cohort)
            on_pages = active.in_context(network.context("main", "username"))
            for key, (kind, rights) in rules.items():
                read = [Right.read(network, *right) for right in rights]
                if kind == "never":
                    is_broken = all(holds(right, active) for right in read)
                else:
                    is_broken = not read[0].is_in(on_pages)
                if is_broken:
                    found.add((key, user.username, moment))
    return found


def test_breaches_equal_checking_every_user_at_every_moment(differing, random):
    world = differing
    rules = {f"a{number}": ("always", [right]) for number, right in enumerate(RIGHTS)}
    rules |= {f"n{number}": ("never", random.sample(RIGHTS, 2)) for number in range(5)}
    spelled = {
        key: {kind: [" ".join(right).strip() for right in rights]}
        for key, (kind, rights) in rules.items()
    }
    world.apply({"rules": spelled})
    with world.app.app_context():
        network = current_network()
        before = plain_breaches(network, rules)
        listed = Counter()
        for stored in stored_breaches(Actor.system()):
            listed[network.entities[stored.breach.clause.rule_id].key] += stored.users
        assert listed == Counter(key for key, _ in {breach[:2] for breach in before})

    def compare(plan):
        added = {
            (plan.after.entities[breach.clause.rule_id].key, name)
            for breach, breachers in plan.breaches.added.items()
            for name in names(other_users(breachers.transitions, plan.draft))
        }
        assert added == {breach[:2] for breach in plain_breaches(plan.after, rules) - before}
        return added

    added = [read_preview(world, change, compare) for change in changes(random, world)]
    assert any(added)
