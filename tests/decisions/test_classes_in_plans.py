"""A plan that judges classes of users equals one that judges every cohort by itself."""

from collections import Counter, defaultdict
from datetime import timedelta
from random import Random

import pytest

from tests.changes.planning.random_changes import as_file
from tests.decisions.test_differing_users import DAYS, MOMENTS, names
from tests.support.changes import NEW_YEAR, read_preview
from tests.support.examples import scaled
from webapp.access.actor import Actor
from webapp.changes.commands.assignments import AssignProduct, UnassignProduct
from webapp.changes.commands.bulk import SettleDueAssignments
from webapp.changes.commands.directory_groups import CreateDirectoryGroup, LinkDirectoryGroup
from webapp.changes.commands.products import DeleteProduct
from webapp.changes.guard.checks import RefusalKind, all_refusals
from webapp.changes.perform import plan_without_guard
from webapp.changes.planning import batching
from webapp.changes.planning.effects.facts import EffectKind
from webapp.changes.planning.transitions import users_in
from webapp.decisions.classes.user_class import UserClass
from webapp.network import population_cache
from webapp.network.bitsets import positions_in
from webapp.network.population import Population
from webapp.network.snapshot import current_network
from webapp.rules import suspects
from webapp.users.records import user_by_name

pytestmark = pytest.mark.hypothesis

ACCOUNTS = {"a0": "trading", "a1": "trading", "a2": "trading", "a3": "trading", "a4": "savings"}
ORDINARY = [f"p{number}" for number in range(8)]
BROKERS = ["b0", "b1", "b2"]
GROUPS = {"g0": "member", "g1": "member", "g2": "member", "g3": "member", "agents": "broker"}
SERVICES = ["s0", "s1", "s2"]
LISTS = {
    "currencies": {"unit": {"symbol": "U", "decimals": 0}},
    "account_types": {
        "reserve": {"nature": "system", "currency": "unit"},
        "trading": {"nature": "user", "currency": "unit"},
        "savings": {"nature": "user", "currency": "unit"},
    },
    "transfer_types": {
        "welcome": {"from": "reserve", "to": "trading"},
        "bonus": {"from": "reserve", "to": "trading"},
        "seed": {"from": "reserve", "to": "savings"},
    },
    "identification_methods": {key: {"kind": "token"} for key in ("card", "tag")},
    "custom_web_services": SERVICES,
}
RULES = {
    "r0": {"never": ["user_account trading", "custom_web_services s0"]},
    "r1": {"always": ["max_addresses 2"]},
    "r2": {"never": ["search_groups g1", "my_tokens card:enabled"]},
}


def random_product(random, key):
    scopes = ["own_group", "own_group_set", "all"]
    topics = [
        {"max_addresses": random.randint(1, 4)},
        {"custom_web_services": random.sample(SERVICES, random.randint(1, 2))},
        {"my_tokens": {random.choice(["card", "tag"]): ["enabled"]}},
        {"accessible_groups": random.choice(scopes), "search_groups": random.choice(scopes)},
    ]
    if key in BROKERS:
        topics = [topics[0], {"user_view_permissions": True}, {"user_accounts": ["trading"]}]
    settings = {
        key: value for each in topics if random.random() < 0.5 for key, value in each.items()
    }
    if account := ACCOUNTS.get(key):
        settings |= {"user_account": account, "negative_limit": random.randint(0, 3)}
        if random.random() < 0.6:
            settings["positive_limit"] = random.choice([5, 15, 25])
        if random.random() < 0.5:
            types = ["welcome", "bonus"] if account == "trading" else ["seed"]
            settings["initial_credit"] = random.choice([10, 20])
            settings["initial_credit_transfer_type"] = random.choice(types)
    return {
        "type": "broker" if key in BROKERS else "member",
        "channels": ["mobile"] if key in ("p0", "p1", "a3") else [],
        "needs_approval": key in ("p2", "a1", "b0"),
        "settings": settings,
    }


def products_for(role):
    return [*ORDINARY, *ACCOUNTS, *(BROKERS if role == "broker" else ())]


def random_assignments(random, role, most, timed_share):
    def assignment(product):
        if product in ACCOUNTS or random.random() >= timed_share:
            return product
        starts, ends = (day.isoformat() for day in sorted(random.sample(DAYS, 2)))
        bounds = random.choice([{"ends": ends}, {"starts": starts}, None])
        return {"product": product} | (bounds or {"starts": starts, "ends": ends})

    return list(map(assignment, random.sample(products_for(role), random.randint(0, most))))


def random_group(random, key):
    return {
        "type": GROUPS[key],
        "group_set": random.choice(["north", "south", None]),
        "products": random_assignments(random, GROUPS[key], 2, 0.2),
    }


def random_network(random):
    clerks = {"accessible_groups": "specific", "accessible_groups_specific": ["g0", "g1", "agents"]}
    users = {
        f"u{number}": {
            "group": group,
            "status": random.choice(["active", "active", "active", "pending"]),
            "products": random_assignments(random, GROUPS[group], 3, 0.3),
        }
        for number, group in enumerate(random.choices(list(GROUPS), k=50))
    }
    return {
        "lists": LISTS,
        "products": {key: random_product(random, key) for key in products_for("broker")},
        "group_sets": {
            key: {"products": random_assignments(random, "broker", 2, 0.2)}
            for key in ("north", "south")
        },
        "groups": {key: random_group(random, key) for key in GROUPS}
        | {"clerks": {"type": "administrator", "settings": clerks}},
        "users": users | {"clerk": {"group": "clerks"}},
    }


def random_changes(random, world):
    def product_id():
        return world.id("products", random.choice(products_for("member")))

    for key in random.sample(products_for("broker"), 4):
        yield as_file({"products": {key: random_product(random, key)}})
    exported = world.exported()["groups"]
    for key in random.sample(list(GROUPS), 2):
        yield as_file({"groups": {key: random_group(random, key)}})
        yield as_file({"groups": {key: exported[key] | {"group_set": "north"}}})
    for key in random.sample([*GROUPS, "north", "south"], 3):
        with world.app.app_context():
            holder = current_network().lookup("groups", key)
        ends = random.choice([None, None, MOMENTS[-1]])
        yield AssignProduct(holder_id=holder.id, product_id=product_id(), ends=ends)
        if holder.products:
            yield UnassignProduct(holder_id=holder.id, product_id=min(holder.products))
    yield DeleteProduct(product_id=product_id())
    directory_group_id = world.id("directory_groups", "staff")
    yield LinkDirectoryGroup(directory_group_id=directory_group_id, product_ids=[product_id()])
    yield SettleDueAssignments()


def each_cohort_alone(assignees, bits, wanted):
    headcount, population = assignees.headcount, assignees.population
    return [
        UserClass(headcount, [position], population.cohort(position), frozenset())
        for position in positions_in(bits & headcount.everyone)
    ]


def judged(world, change, username):
    """What the plan says of each user by name, and its fingerprint."""
    with world.app.app_context():
        plan = plan_without_guard(Actor(current_network(), user_by_name(username)), change)

        def by_name(pairs):
            found = defaultdict(set)
            for key, of_key in pairs:
                found[key] |= names(users_in(of_key, plan.draft))
            return dict(found)

        def plain(fact):
            is_also = fact.kind is EffectKind.MEMBERS_ADDED_TO_OTHERS
            return fact._replace(kind=EffectKind.MEMBERS_ADDED) if is_also else fact

        if plan.errors:
            return {}, ""
        ownership, credits = plan._ownership, Counter()
        affected = [*plan.impact.affected, *plan.timeline.affected_only_later]
        for credit in plan.outcome.credits:
            credits[credit._replace(users=0)] += credit.users
        return {
            "effects": by_name((plain(e.fact), e.transitions) for e in plan.impact.effects),
            "goes beyond reach": not all(map(plan.impact.is_reached, affected)),
            "counted": plan.impact.users_affected,
            "lost accounts": by_name(ownership.lost_accounts.items()),
            "lost tokens": by_name(ownership.lost_tokens.items()),
            "lost brokering": names(users_in(ownership.lost_broker_products, plan.draft)),
            "gained accounts": by_name(ownership.gained_accounts.items()),
            "credits": dict(credits),
            "consequences": sorted(map(str, plan.consequences)),
            "breaches": by_name((b.clause, e.transitions) for b, e in plan.breaches.added.items()),
            "approval": set(plan.approval_reasons),
            "affected later": names(users_in(plan.timeline.affected_only_later, plan.draft)),
            "refusals": {(kind, str(problem.message)) for kind, problem in all_refusals(plan)},
        }, plan.fingerprint


def drop_unrelated_refusals(alone, by_class):
    """A cohort alone is refused for any timed assignment beyond reach, even an unrelated one."""
    if not alone.get("goes beyond reach", True):
        extra = alone["refusals"] - by_class["refusals"]
        alone["refusals"] -= {each for each in extra if each[0] is RefusalKind.REACH}


def in_another_order():
    """The population of a worker that learnt of the cohorts in another order."""
    return Population().with_cohorts(list(population_cache._count())[::-1])


def fill(world, clock, random):
    clock.set(NEW_YEAR)
    network = random_network(random)
    world.apply(network)
    members = [world.id("users", f"u{number}") for number in random.sample(range(50), 10)]
    world.perform(CreateDirectoryGroup(name="staff", member_ids=members))
    linked = [world.id("products", key) for key in random.sample(ORDINARY, 2)]
    staff_id = world.id("directory_groups", "staff")
    world.perform(LinkDirectoryGroup(directory_group_id=staff_id, product_ids=linked))
    world.apply({"rules": RULES})
    clock.set(DAYS[0] + timedelta(days=1))


@pytest.mark.parametrize("seed", range(scaled(1)))
def test_plans_by_class_equal_plans_by_cohort_on_every_worker(empty, clock, monkeypatch, seed):
    random, world = Random(seed), empty
    fill(world, clock, random)
    seen = set()
    for change in random_changes(random, world):
        by_class, fingerprint = judged(world, change, "clerk")
        with monkeypatch.context() as patch:
            patch.setattr(batching, "current_population", in_another_order)
            assert judged(world, change, "clerk") == (by_class, fingerprint), change
            for module in (batching, suspects):
                patch.setattr(module, "classes_of", each_cohort_alone)
            alone, _ = judged(world, change, "clerk")
        drop_unrelated_refusals(alone, by_class)
        for key, value in by_class.items():
            assert value == alone[key], (key, change)
        seen.update(key for key, value in by_class.items() if value)
    assert len(seen) >= 8


def later_dates(world, change):
    with world.app.app_context():
        return [later.moment for later in plan_without_guard(Actor.system(), change).later]


@pytest.mark.parametrize("also", [[], [{"product": "less", "ends": "2041-01-01"}]])
def test_many_dates_are_shown_by_the_earliest_start_and_the_earliest_end(empty, clock, also):
    clock.set(NEW_YEAR)
    periods = [(0, 5), (0, 4), (1, 5), (2, 5), (3, 5), (1, 3)]

    def user(starts, ends):
        period = {"starts": DAYS[starts].isoformat(), "ends": DAYS[ends].isoformat()}
        return {"group": "g", "products": [{"product": "more"} | period, *also]}

    def product(addresses):
        return {"settings": {"max_addresses": addresses}}

    empty.apply(
        {
            "products": {"more": product(2), "less": product(1), "most": product(4)},
            "groups": {"g": {}},
            "users": {f"u{number}": user(*period) for number, period in enumerate(periods)},
        }
    )
    change = AssignProduct(
        holder_id=empty.id("groups", "g"), product_id=empty.id("products", "most")
    )
    # The group's new product raises the limit from another value while "more" runs.
    assert later_dates(empty, change)[:2] == [MOMENTS[1], MOMENTS[4]]


@pytest.mark.parametrize(
    "other",
    [
        {"channels": ["mobile"], "settings": {"custom_web_services": ["s1"]}},
        # It is outdone in the limit that changes too.
        {"settings": {"custom_web_services": ["s1"], "max_addresses": 1}},
    ],
)
def test_now_also_is_said_of_exactly_those_who_had_other_members(empty, other):
    fillers = {f"f{number}": {"settings": {"max_addresses": 2}} for number in range(5)}
    plain = {"settings": {"custom_web_services": ["s1"]}}
    empty.apply(
        {
            "lists": {"custom_web_services": SERVICES},
            "products": fillers | {"edited": {}, "other": other, "plain": plain},
            "groups": {"g": {"products": ["edited", *fillers]}},
            "users": {
                "ana": {"group": "g"},
                "bo": {"group": "g", "products": ["other"]},
                "cy": {"group": "g", "products": ["plain"]},
            },
        }
    )
    settings = {"custom_web_services": ["s0"], "max_addresses": 3}

    def on_pages(plan):
        said = defaultdict(set)
        for effect in plan.impact.effects:
            if effect.fact.contexts is None or effect.fact.contexts.is_exception:
                said[effect.fact.kind] |= names(users_in(effect.transitions, plan.draft))
        return said[EffectKind.MEMBERS_ADDED_TO_OTHERS]

    change = as_file({"products": {"edited": {"settings": settings}}})
    assert read_preview(empty, change, on_pages) == (
        {"cy"} if "channels" in other else {"bo", "cy"}
    )
