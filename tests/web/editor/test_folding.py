"""The editor marks what Grantbook only answers for, and folds rows without losing their values."""

from dataclasses import replace

import pytest


@pytest.fixture
def folding(world, monkeypatch):
    config = replace(world.config, fold_answered_only=True)
    monkeypatch.setitem(world.app.extensions, "grantbook.config", config)


def section(world, slug, product="basics"):
    return world.url("products", product, f"/settings/{slug}")


def search_result(world, root, query):
    page = root.get(world.url("products", "basics", f"/find?q={query}"))
    return page.soup.select_one(".pane .hits a")["href"].partition("#")[0]


def test_the_editor_marks_answered_only_settings_and_columns(world, root):
    page = root.get(section(world, "general"))
    assert page.texts("#row-max_content_images .badge") == ["For other applications"]
    assert not page.has("#row-manage_my_agreements .badge")
    assert not page.has(".folded-rows")

    page = root.get(section(world, "messages"))
    assert "SMS" in page.texts("#row-notifications th.answered")
    assert "Email" not in page.texts("#row-notifications th.answered")
    assert "“SMS”" in page.texts("#about-notifications .answered-note")[0]


def test_a_products_channels_are_not_marked(world, root):
    assert not root.get(world.url("products", "basics")).has("#row-channels .badge")


def test_the_active_product_marks_answered_only_settings(world, root):
    page = root.get(world.url("users", "ana", "/active?all=1"))
    assert page.texts("#right-max_content_images summary .badge") == ["For other applications"]
    assert not page.has("#right-agreements summary .badge")
    assert not page.has("#right-my_passwords summary .badge")
    assert "“SMS”" in page.texts("#right-notifications .answered-note")[0]


def test_answered_only_settings_are_folded_on_request(world, root, folding):
    page = root.get(section(world, "general"))
    assert page.has(".folded-rows:not([open]) #row-max_content_images")
    assert page.has("#row-agreements")
    assert not page.has(".folded-rows #row-agreements")


def test_saving_keeps_folded_values_and_can_change_them(world, root, folding):
    world.edit("products", "basics", settings={"max_content_images": 7})
    before = world.exported()["products"]["basics"]["settings"]
    root.get(section(world, "general")).submit("Save", manage_my_agreements="true").confirm()
    assert world.exported()["products"]["basics"]["settings"] == before | {
        "manage_my_agreements": True
    }

    root.get(section(world, "general")).submit("Save", max_content_images="9").confirm()
    assert world.exported()["products"]["basics"]["settings"]["max_content_images"] == 9


def test_an_error_opens_the_folded_rows(world, root, folding):
    page = root.get(section(world, "general")).submit("Save", max_content_images="many")
    assert page.has(".folded-rows[open] #row-max_content_images.faulty")


def test_the_search_opens_a_folded_setting(world, root, folding):
    page = root.get(search_result(world, root, "max_content_images"))
    assert page.has(".folded-rows[open] #row-max_content_images")


def test_a_row_with_nothing_to_choose_from_is_folded_until_there_is_something(world, root):
    assert root.get(section(world, "general")).has("#row-wizards details:not([open])")
    assert root.get(search_result(world, root, "wizards")).has("#row-wizards details[open]")

    world.apply({"lists": {"wizards": {"tour": {"name": "Tour", "scope": "user"}}}})
    page = root.get(section(world, "general"))
    assert page.has("#row-wizards table")
    assert not page.has("#row-wizards details")


def test_the_forced_personalize_cell_is_explained_only_where_there_is_one(world, root):
    def explains(token_type):
        token = {"name": token_type, "kind": "token", "token_type": token_type}
        world.apply({"lists": {"identification_methods": {token_type: token}}})
        return (
            "comes with “Enabled”" in root.get(section(world, "general")).texts("#row-my_tokens")[0]
        )

    assert not explains("qr_code")
    assert explains("nfc_tag")
    world.edit("products", "basics", settings={"my_tokens": {"nfc_tag": ["enabled"]}})
    page = root.get(world.url("users", "ana", "/active"))
    assert "comes with “Enabled”" in page.texts("#right-my_tokens")[0]
    assert page.texts("#right-my_tokens summary .badge") == ["Partly for other applications"]
