"""Groups, group sets, and placing users in them."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.refusals import assert_refused


def test_groups_are_found_under_their_sets(root):
    found = root.get("/groups?q=north").texts(".row-link")
    assert found == ["North", "North brokers", "North members", "North office"]


@pytest.mark.parametrize("group_type", ["set", "member", "broker", "administrator"])
def test_a_group_is_created_renamed_and_deleted(world, root, group_type):
    before = world.export()
    root.get(f"/groups/new?type={group_type}").submit(name="East", key="east")
    page = root.get(world.url("groups", "east")).save(name="Far east")
    assert "name: Far east" in world.export()
    assert "Far east is deleted" in page.click("Delete").confirm().text
    assert world.export() == before


@pytest.mark.parametrize(
    ("key", "reason"),
    [
        ("north", "still has groups"),
        ("south_members", "still has 1 user"),
        ("network_admins", "It is built in"),
    ],
)
def test_a_group_that_is_in_use_or_built_in_cannot_be_deleted(world, root, key, reason):
    before = world.export()
    page = root.post(world.url("groups", key, "/delete"))
    assert_refused(page, 409, reason)
    assert world.export() == before


def test_moving_a_group_into_a_set_changes_its_products(world, root):
    root.get(world.url("groups", "north_members")).save(set_id="")
    assert world.active("ana")["products"] == ["trading_account"]
    root.get(world.url("groups", "north_members")).save(set_id=world.id("groups", "north"))
    assert world.active("ana")["products"] == ["basics", "trading_account"]


def test_an_administrator_group_has_permissions_of_its_own(world, root):
    root.get(world.url("groups", "north_office", "/permissions/system")).save(error_logs="view")
    assert world.active("olga")["settings"]["error_logs"] == "view"
    assert_refused(
        root.post(world.url("groups", "network_admins", "/permissions/system")),
        403,
        "but not change them",
    )


def test_a_moved_user_has_the_products_of_the_new_group(world, root):
    root.get(world.url("users", "sol", "/group")).save(group_id=world.id("groups", "north_members"))
    assert world.active("sol")["products"] == ["basics", "trading_account"]


def test_deleting_a_group_lists_and_clears_the_products_that_mention_it(world, root):
    world.edit("users", "sol", group="north_members")
    review = root.get(world.url("groups", "south_members", "/delete"))
    assert "Business, Specific accessible user groups" in review.text
    review.confirm()
    world.apply({"groups": {"south_members": {}}})
    assert world.active("bakery")["settings"]["accessible_groups"] == ["north_members"]


def test_of_two_simultaneous_user_names_that_differ_in_case_one_is_refused(world):
    group = world.id("groups", "south_members")
    forms = [world.log_in("root").get("/users/new") for _ in range(2)]

    def register(form, name):
        return form.submit(username=name, group_id=group).status

    with ThreadPoolExecutor() as pool:
        assert sorted(pool.map(register, forms, ["user12", "User12"])) == [200, 422]
    assert len(world.exported()["users"].keys() & {"user12", "User12"}) == 1
