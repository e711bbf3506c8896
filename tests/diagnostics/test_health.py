"""What the administrator's home page finds, and its fixes."""

import pytest

from tests.support.actors import log_in_new_actor, session_of
from tests.support.changes import BULK, NEW_YEAR, products_of, timed_assignment
from tests.support.refusals import assert_refused


def findings(client, words=""):
    return [each for each in client.get("/").texts(".findings li") if words in each]


def fix(client, words):
    [line] = [li for li in client.get("/").soup.select(".findings li") if words in li.text]
    return client.get(line.a["href"])


def test_assignments_made_redundant_by_a_group_set_are_listed_and_removed_in_one_step(world, root):
    for name in ("ana", "sol"):
        world.edit("users", name, products=["business"])
    world.apply(
        {
            "users": {
                "gone": {"group": "north_members", "products": ["business"], "status": "removed"}
            }
        }
    )
    world.edit("group_sets", "north", products=["basics", "business"])
    review = fix(root, "Business is assigned individually to 2 users")
    assert "Nobody's active product changes" in review.text
    [button] = review.soup.select("button[name=show]")
    listed = root.post(review.url, review.form_data() | {"show": button["value"]})
    assert listed.texts(".roll") == ["ana, bakery"]
    review.confirm()
    assert (products_of(world, "ana"), products_of(world, "sol")) == ([], ["business"])
    assert findings(root, "individually") == []


def test_a_timed_group_assignment_makes_no_assignment_redundant(world, root):
    world.edit("group_sets", "north", products=[timed_assignment("business", "2090-01-01")])
    assert findings(root, "individually") == []


def test_an_unused_product_is_deleted(world, root):
    world.apply({"products": {"spare": {}}})
    fix(root, "spare is assigned to nobody").confirm()
    assert "spare" not in world.exported()["products"]


def test_one_account_from_two_products_is_folded_only_if_nobody_gains_by_it(world, root):
    assert fix(root, "both give Trading account to 1 user").url.startswith("/compare")
    world.edit("users", "ana", products=["business_credit"])
    review = fix(root, "both give Trading account to 2 users").submit("Preview")
    assert review.texts(".gained li") == []
    assert "they had as much from a product that goes" in review.text
    assert "cut down" not in review.text
    review.confirm()
    assert findings(root, "both give") == []


def test_a_zero_maximum_is_given_a_value(world, root):
    world.edit("products", "basics", settings={"max_ads": 0})
    fix(root, "“Maximum advertisements” in Basics, for 3 users").confirm()
    assert world.active("ana")["settings"]["max_ads"] > 0


def test_a_lifted_restriction_is_cleared_only_once_it_applies_to_nobody(world, root):
    editor = fix(root, "for 1 user: it is lifted by Business")
    assert editor.soup.select("#row-ads_require_authorization")
    world.edit("group_sets", "north", products=["basics", "business"])
    world.edit("users", "sol", products=["business"])
    review = fix(root, "for 4 users: it is lifted by Business")
    assert "Nobody's active product changes" in review.text
    review.confirm()
    assert findings(root, "lifted") == []


def test_a_scope_without_an_accessible_group_leads_to_its_row(world, root):
    scope = {"search_groups": "specific", "search_groups_specific": ["south_members"]}
    world.edit("products", "basics", settings=scope)
    assert fix(root, "no product makes accessible").soup.select("#row-search_groups")


@pytest.mark.parametrize(("section", "key"), [("users", "ana"), ("groups", "north_brokers")])
def test_an_assignment_about_to_end_can_be_made_permanent(world, clock, section, key):
    clock.set(NEW_YEAR)
    world.edit(section, key, products=[timed_assignment("business", "2040-01-10")])
    world.edit("users", "sol", products=[timed_assignment("business", "2040-06-01")])
    fix(session_of(world, "root"), "until 2040-01-10").confirm()
    assert products_of(world, key, section) == ["business"]
    assert products_of(world, "sol") != ["business"]


def test_findings_and_fixes_stay_within_the_actors_reach(world):
    world.apply({"products": {"spare": {}}})
    for name in ("ana", "sol"):
        world.edit("users", name, products=["basics"])
    tess = log_in_new_actor(world, BULK | {"user_individual_products": ["basics"]})
    assert not any(name in line for line in findings(tess) for name in ("spare", "Business"))
    fix(tess, "individually to 1 user").confirm()
    assert (products_of(world, "ana"), products_of(world, "sol")) == ([], ["basics"])


def test_no_fix_is_offered_or_allowed_without_the_right(world):
    world.edit("users", "ana", products=["basics"])
    olga = session_of(world, "olga")
    assert findings(olga, "individually")
    assert olga.get("/").soup.select(".findings a") == []
    assert_refused(
        olga.post(f"/health/needless/{world.id('products', 'basics')}"), 403, "Bulk actions: Manage"
    )
