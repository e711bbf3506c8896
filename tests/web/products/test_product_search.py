"""The product search."""

import pytest

SWAP = {"HX-Request": "true", "HX-Target": "results"}


def names(page):
    return page.texts(".row-link")


def test_products_are_sorted_by_type_and_then_by_name(root):
    page = root.get("/products")
    assert names(page) == [
        "Auditing",
        *["Basics", "Business", "Business credit", "Mobile extras", "Time account"],
        *["Trading account", "Brokering"],
    ]
    assert page.texts("th")[:3] == ["Name", "Type", "User account"]
    assert page.texts("tbody tr:nth-child(4) td")[:3] == [
        "Business credit",
        "Member",
        "Trading account",
    ]
    assert page.texts("main .menu a") == ["Administrator", "Member", "Broker"]


def test_each_filter_narrows_the_results(world, root):
    def found(**filters):
        return names(root.get("/products", query_string=filters))

    north, trading = world.id("groups", "north"), world.id("account_types", "trading")
    assert found(type=["broker", "administrator"]) == ["Auditing", "Brokering"]
    assert found(group=north) == ["Basics", "Brokering"]
    assert found(group=world.id("groups", "south_members")) == ["Basics", "Time account"]
    assert found(account=trading) == ["Business credit", "Trading account"]
    assert found(account=trading, q=" BUSI ") == ["Business credit"]
    assert found(q="%") == []


def test_only_advanced_mode_filters_by_individual_assignment(root):
    simple = root.get("/products")
    assert not simple.soup.select("[name=individual]")
    page = simple.submit("Advanced search").submit("Search", individual=1)
    assert names(page) == ["Business", "Business credit", "Mobile extras", "Time account"]
    assert names(page.submit("Simple search")) == names(simple)


def test_paging_keeps_the_filters(world, root):
    keys = [f"extra {number:02}" for number in range(50)]
    world.apply({"products": {key: {"type": "broker"} for key in keys}})
    first = root.get("/products?type=broker&q=extra")
    assert names(first) + names(first.click("Next")) == keys


@pytest.mark.parametrize("headers", [{}, SWAP | {"HX-History-Restore-Request": "true"}])
def test_back_and_reload_give_the_whole_page_with_its_filters(root, headers):
    url = "/products?q=busi&type=member"
    fragment, page = root.get(url, headers=SWAP), root.get(url, headers=headers)
    assert not fragment.soup.title
    assert "HX-Request" in fragment.response.vary
    assert names(page) == names(fragment) == ["Business", "Business credit"]
    assert page.form_data("Search").to_dict() == {
        "q": "busi",
        "type": "member",
        "group": "",
        "account": "",
    }


def test_invalid_query_parameters_cause_no_error(root):
    page = root.get(f"/products?page=-1&group=x&account={'9' * 30}&type=%00&q=%00")
    assert page.status == 200


def test_deleting_asks_first_and_unassigns_everywhere(world, root):
    question = root.get("/products").click("Delete Basics")
    assert "basics" in world.exported()["products"]
    assert "Basics is deleted" in question.confirm().text
    assert "basics" not in world.export()
