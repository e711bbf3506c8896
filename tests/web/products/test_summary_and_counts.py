"""A product's summary, and the number of its holders in the search."""

from tests.support.actors import log_in_new_actor
from webapp.decisions import product_counts

SEES_PRODUCTS = {"accessible_groups_products": "view"}


def holders(page):
    return dict(zip(page.texts(".row-link"), page.texts("[id^=holders-]"), strict=True))


def test_the_search_counts_each_holder_once_by_any_route(world, root):
    world.edit("users", "ana", products=["basics"])
    counts = holders(root.get("/products"))
    assert counts["Basics"] == "4"
    assert counts["Time account"] == "2"
    assert counts["Auditing"] == "1"
    # The group set carries it, but its members ignore it.
    assert counts["Brokering"] == "1"


def test_only_users_within_reach_are_counted(world):
    client = log_in_new_actor(world, SEES_PRODUCTS | {"user_view_permissions": True})
    counts = holders(client.get("/products"))
    assert (counts["Basics"], counts["Time account"]) == ("3", "1")


def test_there_are_no_counts_without_the_right_to_see_permissions(world):
    page = log_in_new_actor(world, SEES_PRODUCTS).get("/products?count=1")
    assert page.texts(".row-link")
    assert not page.has("[id^=holders-]")


def test_many_users_are_counted_after_the_page(world, root, monkeypatch):
    monkeypatch.setattr(product_counts, "MAX_QUICK_USERS", 3)
    page = root.get("/products?q=basics")
    assert holders(page) == {"Basics": "…"}
    [url] = [element["hx-get"] for element in page.soup.select("[hx-trigger=load]")]
    assert holders(root.get(url)) == {"Basics": "4"}
    swapped = root.http.get(url, headers={"HX-Request": "true"}).text
    assert "hx-swap-oob" in swapped
    assert ">4</a>" in swapped


def test_a_products_page_opens_with_what_it_grants(world, root):
    lines = root.get(world.url("products", "trading_account")).texts(".grants li")
    assert "User account: Trading account" in lines
    assert any(line.endswith(": Trade") for line in lines)
    assert not any("advertisement" in line.lower() for line in lines)


def test_the_summary_does_not_name_hidden_groups(world, root):
    url = world.url("products", "business")
    assert "South members" in root.get(url).texts(".grants")[0]
    assert (
        "South members" not in log_in_new_actor(world, SEES_PRODUCTS).get(url).texts(".grants")[0]
    )
