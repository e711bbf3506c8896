"""Nothing that was stored or typed is lost by saving."""

import pytest

from tests.support.refusals import assert_refused
from webapp.network.snapshot import current_network


def settings_of(world, product="basics"):
    return world.exported()["products"][product]["settings"]


def test_the_second_of_two_editors_sees_the_change_and_keeps_their_input(world, root):
    url = world.url("products", "basics", "/settings/advertisements")
    first, second = root.get(url), root.get(url)
    first.save(max_ads=6, max_images_per_ad=3)

    conflict = second.submit(max_ads=7)
    assert conflict.status == 409
    assert "Maximum advertisements is now: 6" in conflict.text
    assert settings_of(world)["max_ads"] == 6
    conflict.save()
    assert (settings_of(world)["max_ads"], settings_of(world)["max_images_per_ad"]) == (7, 3)


def test_a_concurrent_save_during_the_review_is_not_overwritten(world, root):
    review = root.get(world.url("products", "basics", "/settings/advertisements")).submit(max_ads=7)
    world.edit("products", "basics", settings={"max_ads": 6})
    assert_refused(review.confirm(), 409, "Someone else saved this")
    assert settings_of(world)["max_ads"] == 6


def test_saving_one_section_leaves_the_others_alone(world, root):
    page = root.get(world.url("products", "basics", "/settings/advertisements"))
    world.edit("products", "basics", settings={"max_addresses": 4})
    before = settings_of(world)
    page.save(max_ads=6)
    assert settings_of(world) == before | {"max_ads": 6}


def test_saving_a_filtered_grid_keeps_the_rows_that_it_left_out(world, root):
    world.apply({"lists": {"ad_fields": [f"field{number}" for number in range(20)]}})
    world.edit("products", "basics", settings={"my_ad_fields": {"field3": ["enabled"]}})
    page = root.get(world.url("products", "basics", "/settings/advertisements"))
    page = page.submit("Update the form", {"find.my_ad_fields": "field17"})
    assert page.texts("#row-my_ad_fields tbody th") == ["field17"]

    page.soup.select_one('[aria-label^="field17: Enable"]')["checked"] = ""
    page.save()
    assert settings_of(world)["my_ad_fields"] == {"field3": ["enabled"], "field17": ["enabled"]}


def test_saving_a_list_keeps_the_items_that_the_editor_may_not_see(world):
    rights = {"user_configuration": None, "product_management": {"spare": ["view", "manage"]}}
    world.apply({"products": {"spare": {"settings": {"register_groups": ["south_members"]}}}})
    world.edit("groups", "north_office", products=[], settings=rights)
    page = world.log_in("olga").get(world.url("products", "spare", "/settings/general"))
    assert "South members" not in page.html

    page.save(register_groups=[world.id("groups", "north_members")])
    assert settings_of(world, "spare")["register_groups"] == ["north_members", "south_members"]


def test_a_grid_keeps_its_input_after_a_validation_error(world, root):
    before = settings_of(world)["my_profile_fields"]
    page = root.get(world.url("products", "basics", "/settings/general"))
    page.soup.select_one('[aria-label^="Website: Enable"]')["checked"] = ""
    page = page.submit(max_addresses="many")
    assert (page.status, page.form_data()["max_addresses"]) == (422, "many")

    page.save(max_addresses=2)
    assert settings_of(world)["my_profile_fields"] == before | {"website": ["enabled"]}


def test_a_grid_with_5000_ticks_is_saved_whole(world, root):
    fields = [f"field{number}" for number in range(1700)]
    world.apply({"lists": {"ad_fields": fields}})
    with world.app.app_context():
        ids = [item.id for item in current_network().items("ad_fields")]
    columns = ["enabled", "view", "manage"]
    page = root.get(world.url("products", "basics", "/settings/advertisements"))
    data = page.form_data()
    data.setlist("my_ad_fields", [f"{each}:{column}" for each in ids for column in columns])

    confirmation = root.post(page.url, data).form_data()
    assert root.post(page.url, confirmation, follow_redirects=False).status == 303
    assert settings_of(world)["my_ad_fields"] == dict.fromkeys(fields, columns)


@pytest.mark.parametrize("token", ["x", "999999", "1:2:3", "9" * 40, "\0"])
def test_a_forged_choice_is_never_stored(world, root, token):
    before, page = (
        world.export(),
        root.get(world.url("products", "brokering", "/settings/user-data")),
    )
    assert page.submit(user_ads=token).values(".error a", "href") == ["#row-user_ads"]
    data = page.form_data()
    data["user_records"] = data["view_shared_documents"] = token
    refused = root.post(page.url, data)
    assert refused.status == 422
    assert "#row-view_shared_documents" in refused.values(".error a", "href")
    assert world.export() == before


def test_a_forged_grid_row_with_a_part_causes_no_error(world, root):
    row = f"{world.id('notification_types', 'member_assigned')}.{world.id('channels', 'sms')}"
    page = root.get(world.url("products", "brokering", "/settings/messages"))
    assert "nothing was saved" in page.submit(notifications=[f"{row}:sms"]).text
    assert "notifications" not in settings_of(world, "brokering")
