"""The pages of the lists that settings point at."""

from tests.catalog.specification import ROWS
from tests.support.refusals import assert_refused


def test_every_list_that_a_setting_points_at_has_a_page(root):
    listed = {link["href"] for link in root.get("/lists").soup.select("main a")}
    kinds = ("pick", "duty", "one", "fixed", "grid")
    collections = {row.collection for row in ROWS.values() if row.kind in kinds} - {
        "groups",
        "products",
    }
    assert {f"/lists/{collection}" for collection in collections} <= listed


def test_an_item_is_created_edited_and_found(world, root):
    ends = {"from": "trading", "to": "reserve"}
    form = root.get("/lists/transfer_types/new")
    form.save(values=ends, name="Gift", key="gift", max_per_day="1 200,5")
    root.get(world.url("transfer_types", "gift")).save(enabled=None)

    entry = world.exported()["lists"]["transfer_types"]["gift"]
    assert entry == {"name": "Gift", "enabled": False, "max_per_day": "1200.50"} | ends
    assert root.get("/lists/transfer_types?q=gif").texts(".row-link s") == ["Gift"]


def test_a_transfer_type_cannot_cross_currencies(root):
    values = {"name": "Odd", "key": "odd", "from": "trading", "to": "time"}
    page = root.get("/lists/transfer_types/new").submit(values=values)
    assert "same currency" in page.texts("#row-to .fault")[0]


def test_deleting_an_item_lists_and_clears_its_references(world, root):
    for collection, key, place in [
        ("transfer_types", "dues", "Trading account, System payments"),
        ("profile_fields", "website", "Business, My profile fields"),
    ]:
        review = root.get(world.url(collection, key, "/delete"))
        assert place in review.text
        assert "is deleted" in review.confirm().text
        assert key not in world.export()


def test_a_new_item_with_a_deleted_items_name_inherits_nothing_and_history_stays_readable(
    world, root
):
    root.get(world.url("profile_fields", "website", "/delete")).confirm()
    root.get("/lists/profile_fields/new").save(name="Homepage", key="website")
    assert "website" not in world.active("bakery")["settings"]["my_profile_fields"]
    history = root.get(world.url("products", "business")).click("History").text
    assert "Website" in history
    assert "Homepage" not in history


def test_renaming_an_item_breaks_no_reference(world, root):
    root.get(world.url("transfer_types", "trade")).save(name="Sale", key="sale")
    assert world.active("ana")["accounts"]["trading"]["payments_to_users"] == ["sale"]


def test_an_item_with_a_reference_that_cannot_be_cleared_cannot_be_deleted(world, root):
    world.apply({"lists": {"channels": ["kiosk"]}, "products": {"p": {"channels": ["kiosk"]}}})
    before = world.export()
    for collection, key, reason in [
        ("channels", "kiosk", "Its last channel"),
        ("channels", "sms", "It is built in"),
        ("account_types", "time", "Time swap, From: This uses"),
        ("currencies", "hour", "Time account, Currency: This uses"),
    ]:
        assert_refused(root.post(world.url(collection, key, "/delete")), 409, reason)
    assert world.export() == before
