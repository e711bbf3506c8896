"""Creating and copying a product, and its basic fields."""

import pytest

from tests.support.refusals import assert_refused


@pytest.mark.parametrize("product_type", ["member", "broker", "administrator"])
def test_a_new_product_grants_nothing(world, root, product_type):
    page = root.get(f"/products/new?type={product_type}").submit(name="Fresh", key="fresh")
    assert "Fresh is created" in page.text
    assert {"type": "member"} | world.exported()["products"]["fresh"] == {
        "name": "Fresh",
        "type": product_type,
    }


@pytest.mark.parametrize(
    ("field", "value"), [("name", ""), ("key", " "), ("name", " BASICS "), ("key", "\uff22asics")]
)
def test_both_names_are_required_and_unique(root, field, value):
    values = {"name": "Fresh", "key": "fresh", "description": "Kept"} | {field: value}
    page = root.get("/products/new").submit(values=values)
    assert page.status == 422
    assert [link["href"] for link in page.soup.select(".error a")] == [f"#row-{field}"]
    assert page.form_data()["description"] == "Kept"


def test_a_copy_has_the_settings_but_not_the_holders(world, root):
    root.get(world.url("products", "trading_account")).click("Copy").save(name="Twin", key="twin")
    products = world.exported()["products"]
    assert products["twin"] == products["trading_account"] | {"name": "Twin"}
    assert "twin" not in world.active("ana")["products"]


def test_a_copy_onto_another_account_drops_the_first_accounts_transfer_types(world, root):
    form = root.get(world.url("products", "trading_account", "/copy"))
    form.save(key="twin", user_account=world.id("account_types", "time"))
    settings = world.exported()["products"]["twin"]["settings"]
    assert (settings["user_account"], settings["negative_limit"]) == ("time", "100.0")
    assert "payments_to_users" not in settings


@pytest.mark.parametrize("rest", ["", "/settings/accounts"])
def test_the_account_is_chosen_at_creation_and_read_only_afterwards(world, root, rest):
    time, trading = (world.id("account_types", key) for key in ("time", "trading"))
    root.get("/products/new").submit(name="Fresh", key="fresh", user_account=time)
    page = root.get(world.url("products", "fresh", rest))
    assert not page.soup.select("[name=user_account]")

    for forged in (trading, ""):
        data = page.form_data()
        data["user_account"] = forged
        assert "nothing was saved" in root.post(page.url, data).text
        assert world.exported()["products"]["fresh"]["settings"] == {"user_account": "time"}


def test_a_product_links_to_the_groups_that_use_it(world, root):
    page = root.get(world.url("products", "basics"))
    assert page.texts(".facts a") == ["North", "South members"]
    assert page.click("South members").url.startswith(world.url("groups", "south_members"))


def test_a_product_can_be_limited_to_a_channel(world, root):
    root.get(world.url("products", "basics")).save(channels=[world.id("channels", "pos")])
    assert "basics" in world.active("ana", "pos")["products"]
    assert "basics" not in world.active("ana", "main")["products"]


def test_a_limit_to_a_channel_deleted_meanwhile_does_not_become_no_limit(world, root):
    world.apply({"lists": {"channels": ["kiosk"]}})
    form, kiosk = root.get(world.url("products", "mobile_extras")), world.id("channels", "kiosk")
    root.get(world.url("channels", "kiosk", "/delete")).confirm()
    assert_refused(form.save(channels=[kiosk]), 422, "has been deleted")
    assert world.exported()["products"]["mobile_extras"].get("channels") == ["mobile"]


def test_a_second_copy_is_offered_a_free_name(world, root):
    for _ in range(2):
        root.get(world.url("products", "basics", "/copy")).save()
    assert world.exported()["products"]["basics_copy_2"]["name"] == "Basics (copy 2)"
