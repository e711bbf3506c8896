"""On random users, each way of reading a filter's page gives what its plain condition gives."""

from random import Random

import pytest
import sqlalchemy as sa

from tests.support.actors import create_actor
from tests.support.commands import command_for
from tests.support.examples import scaled
from tests.support.scim import link
from webapp.access import filter_pages, user_search
from webapp.access.actor import Actor
from webapp.access.filter_counts import count_matches
from webapp.access.user_search import UserFilter
from webapp.changes.commands.directory_groups import CreateDirectoryGroup
from webapp.models import UserRow, db
from webapp.network import paging
from webapp.network.snapshot import current_network
from webapp.users.records import user_by_name

pytestmark = pytest.mark.hypothesis

PAGE_SIZE = 3
GROUPS = ["north_members", "south_members", "north_brokers", "late"]
EXTRAS = ["extra0", "extra1", "extra2"]
PRODUCTS = [*EXTRAS, "agency", "basics", "brokering", "auditing"]


@pytest.fixture(params=range(scaled(2)))
def random(request):
    return Random(request.param)


@pytest.fixture
def crowd(world, random):
    world.apply(
        {
            "products": {key: {} for key in EXTRAS} | {"agency": {"type": "broker"}},
            "groups": {"late": {"group_set": "north", "products": ["extra0"]}},
        }
    )
    users = {}
    for number in range(200):
        group = random.choices(GROUPS, [2, 6, 1, 1])[0]
        # One group is at the end of the alphabet, where the first names hold none of its users.
        name = f"{'z' if group == 'late' else random.choice('abc')}{number}"
        products = [
            random.choice([key, {"product": key, "starts": "2090-01-01"}])
            for key in EXTRAS
            if random.random() < 0.15
        ]
        status = random.choices(["active", "blocked", "disabled", "pending"], [7, 1, 1, 1])[0]
        users[name] = {"group": group, "products": products, "status": status}
    world.apply({"users": users})
    members = [world.id("users", name) for name in ("olga", "bruno", *random.sample([*users], 40))]
    world.perform(CreateDirectoryGroup(name="staff", member_ids=members))
    link(world, world.id("directory_groups", "staff"), "extra1", "agency")
    create_actor(world, {"user_view_permissions": True})
    create_actor(world, {}, name="blind")
    return world


def random_filters(world, random):
    groups = [world.id("groups", key) for key in (*GROUPS, "north")]
    products = [world.id("products", key) for key in PRODUCTS]
    yield from (UserFilter(product_id=each) for each in products)
    yield UserFilter(individually=True)
    yield UserFilter(group_id=products[0])
    yield UserFilter(product_id=groups[0])
    for _ in range(25):
        yield UserFilter(
            text=random.choice(["", "", "", "a", "z1"]),
            group_id=random.choice([None, random.choice(groups)]),
            status=random.choice(["", "", "", "active", "blocked", "disabled", "unknown"]),
            product_id=random.choice([None, random.choice(products)]),
            individually=random.random() < 0.3,
        )


def plain_ids(condition):
    return db.session.scalars(
        sa.select(UserRow.id).where(condition).order_by(UserRow.sort_key)
    ).all()


@pytest.mark.parametrize("few", [10, 5000])
def test_pages_and_counts_agree_with_the_plain_condition(crowd, random, monkeypatch, few):
    monkeypatch.setattr(user_search, "FEW_USERS", few)
    for module in (filter_pages, paging):
        monkeypatch.setattr(module, "PAGE_SIZE", PAGE_SIZE)
    for username in ("root", "tess", "blind"):
        filters = list(random_filters(crowd, random))
        with crowd.app.app_context():
            actor = Actor(current_network(), user_by_name(username))
            for each in filters:
                assert count_matches(each, actor).users == len(plain_ids(each.without_text(actor)))
                expected = plain_ids(each.condition(actor))
                last = max(1, -(-len(expected) // PAGE_SIZE))
                for asked in {1, 2, last, last + 1}:
                    page = filter_pages.read_filter_page(each, actor, asked)
                    number = asked if asked <= last else 1
                    assert (page.number, page.has_next) == (number, number < last), each
                    assert page.rows == expected[(number - 1) * PAGE_SIZE :][:PAGE_SIZE], each
                    is_true = (
                        page.total == len(expected) if page.is_exact else page.total < len(expected)
                    )
                    assert is_true, each


def test_a_count_follows_each_change(world, root):
    url = f"/users?status=blocked&group={world.id('groups', 'north')}"
    assert root.get(url).texts(".row-link") == []
    world.perform(command_for(world, "set_status", "users/ana", "blocked"))
    page = root.get(url)
    assert (page.texts(".row-link"), page.texts(".pager span")) == (["ana"], ["1 user"])
