"""The review page, and the same text from `grantbook plan`."""

import json

import pytest

from tests.browser.actions import editor_url
from tests.support.actors import log_in_new_actor, session_of
from tests.support.changes import BULK, max_images
from webapp.changes.wording.effects import effect_lines


def submit_max_images(world, client, number=15):
    return client.get(editor_url(world, "basics", "general")).submit(max_profile_images=number)


def test_the_preview_counts_and_names_affected_users_and_reports_unaffected_ones(world, root):
    review = submit_max_images(world, root)
    assert "The active product changes for 2 users" in review.text
    assert review.texts(".gained span") == [
        "Maximum profile images: 10 to 15, for 2 users in North members, South members"
    ]
    assert any("Business already grants" in line for line in review.texts(".idle li"))
    assert review.client.post(review.url, review.form_data() | {"show": "1:0"}).texts(".roll") == [
        "ana, sol"
    ]
    assert max_images(world, "ana") == 10
    review.confirm()
    assert max_images(world, "ana") == 15


def test_losses_come_first(world, root):
    url = world.url("users", "sol", "/group")
    world.edit("groups", "north_members", products=["business"])
    review = root.get(url).submit(group_id=world.id("groups", "north_members"))
    assert review.texts("main h2")[:2] == ["Lost", "Gained"]


def test_a_restriction_that_applies_on_one_channel_only_is_previewed(world):
    ads = {"enable_ads": True, "publish_ads": True}
    world.apply({"products": {"app": {"channels": ["mobile"], "settings": ads}}})
    world.edit("groups", "south_members", products=["app"])
    plan = world.edit("products", "app", settings={"ads_require_authorization": True})
    assert [effect.key for effect in plan.impact.effects] == ["ads_require_authorization"]


def test_a_change_that_affects_nobody_is_saved_at_once(world, root):
    page = root.get(editor_url(world, "business_credit", "general")).submit(max_profile_images=3)
    assert not page.is_review
    assert world.exported()["products"]["business_credit"]["settings"]["max_profile_images"] == 3


def test_the_review_is_repeated_only_if_the_outcome_has_changed(world, root):
    review = submit_max_images(world, root)
    world.apply({"users": {"newcomer": {"group": "south_members"}}})
    again = review.confirm()
    assert (again.status, max_images(world, "ana")) == (409, 10)
    assert "changes for 3 users" in again.text
    world.apply({"products": {"unrelated": {}}})
    assert not again.confirm().is_review
    assert max_images(world, "ana") == 15


def test_the_command_prints_what_the_page_shows(world, root, tmp_path):
    review, entry = submit_max_images(world, root), world.exported()["products"]["basics"]
    entry["settings"]["max_profile_images"] = 15
    (tmp_path / "n.yaml").write_text(json.dumps({"format": 1, "products": {"basics": entry}}))
    printed = world.run("plan", tmp_path / "n.yaml").stdout
    lines = review.texts(".gained span, .idle li")
    assert len(lines) > 1
    assert all(line in printed for line in lines)


@pytest.mark.parametrize("sort", ["edit", "delete", "bulk"])
def test_the_number_of_queries_does_not_grow_with_the_users(world, sort):
    root, business = session_of(world, "root"), world.id("products", "business")
    ask = {
        "edit": lambda: submit_max_images(world, root),
        "delete": lambda: root.get(world.url("products", "trading_account", "/delete")),
        "bulk": lambda: root.post("/users/bulk", {"action": "assign", "product_id": business}),
    }[sort]

    def queries():
        assert ask().is_review
        with world.queries() as statements:
            ask()
        return len(statements)

    few, own = queries(), [[], ["business"], ["time_account"], ["mobile_extras", "business"]]
    users = {f"u{n}": {"group": "north_members", "products": own[n % 4]} for n in range(120)}
    world.apply({"users": users})
    assert queries() == few


def test_names_beyond_the_actors_reach_are_left_out(world):
    tess = log_in_new_actor(world, BULK | {"user_configuration": "manage"})
    review = submit_max_images(world, tess)
    shown = tess.post(review.url, review.form_data() | {"show": "0:0"})
    assert shown.texts(".roll") == ["ana, and others whom you cannot see"]


def test_a_repair_does_not_name_a_product_that_the_actor_may_not_see(world):
    world.apply({"products": {"spare": {}}})
    secret = {"type": "administrator", "settings": {"user_individual_products": ["spare"]}}
    world.apply({"products": {"secret": secret}})
    tess = log_in_new_actor(world, {"accessible_groups_products": "manage"})
    review = tess.get(world.url("products", "spare", "/delete"))
    assert "that you may not see" in review.text
    assert "secret" not in review.text


def test_a_loss_that_is_the_same_on_every_channel_is_listed_once(world):
    world.apply("lists: {custom_web_services: [news]}")
    world.edit("products", "basics", settings={"custom_web_services": ["news"]})
    impact = world.edit("products", "basics", settings={"custom_web_services": None}).impact
    [loss] = impact.effects
    assert (loss.fact.contexts, loss.users) == (None, 4)
    assert ": no longer news, for 4 users" in effect_lines(impact)[0].text


def test_a_review_with_nothing_to_change_offers_no_confirmation(world, root):
    review = root.get(f"/health/needless/{world.id('products', 'business')}")
    assert "There is nothing to change" in review.text
    assert review.soup.select("main .primary") == []
