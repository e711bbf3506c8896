"""A log shows a change of many entries as one item that opens."""

import pytest

from tests.support.actors import log_in_new_actor
from tests.support.commands import command_for
from webapp.changes.commands.base import Batch
from webapp.changes.history import blocks, by_change, scanning

ITEMS, PARTS = ".timeline > li", ".parts > li > p"
SWAP = {"HX-Request": "true"}


def register(world, prefix, count, group="south_members"):
    world.apply({"users": {f"{prefix}{number}": {"group": group} for number in range(count)}})


def names(page, selector):
    return page.texts(f"{selector} a[href^='/users/']")


def opened_items(page):
    """The text of each item, with the entries that opening it would load."""
    texts = page.texts(ITEMS)
    for number in range(len(texts)):
        for url in page.values(f"{ITEMS}:nth-child({number + 1}) > details[hx-get]", "hx-get"):
            texts[number] += " ".join(page.client.get(url, headers=SWAP).texts("li > p"))
    return texts


@pytest.fixture(params=["short log", "long log"])
def any_length(request, monkeypatch):
    if request.param == "long log":
        monkeypatch.setattr(blocks, "BLOCK_SIZE", 8)
        monkeypatch.setattr(scanning, "RECENT_ROWS", 9)
        monkeypatch.setattr(scanning, "_IDS_PER_STEP", 4)
    return request.param


def test_an_applied_file_is_one_item_that_leads_to_all_its_entries(world, root):
    before = len(root.get("/logs/users").texts(ITEMS))
    register(world, "new", 45)
    world.perform(command_for(world, "set_status", "users/new3", "blocked"), "root")
    log = root.get("/logs/users")
    single, file = log.texts(ITEMS)[:2]
    assert len(log.texts(ITEMS)) == before + 2
    assert single.startswith("root changed the user new3")
    assert file.startswith("The command line · Applied")
    assert log.texts(f"{ITEMS}:nth-child(2) > details:not([open]) > summary") == ["45 entries"]
    first = root.get(log.values(f"{ITEMS}:nth-child(2) .parts > li > a", "href")[0])
    listed = names(first, ITEMS) + names(first.click("Next"), ITEMS)
    assert sorted(listed) == sorted(f"new{number}" for number in range(45))


def test_opening_a_large_change_loads_its_newest_entries(world, root):
    register(world, "new", 9)
    [url] = root.get("/logs/users").values(f"{ITEMS}:first-child > details", "hx-get")
    # Without HTMX the same address is the page of all entries.
    whole = names(root.get(url), ITEMS)
    assert len(whole) == 9
    assert names(root.get(url, headers=SWAP), "li") == whole[:5]


def test_a_folded_change_offers_its_undo_though_its_newest_entry_is_a_removal(world, root):
    register(world, "new", 7)
    changes = [command_for(world, "set_status", f"users/new{n}", "blocked") for n in range(6)]
    changes.append(command_for(world, "set_status", "users/new6", "removed"))
    world.perform(Batch(commands=tuple(changes)))
    log = root.get("/logs/users")
    assert "removed" in root.get(log.values(".parts > li > a", "href")[0]).texts(ITEMS)[0]
    assert "Undo" in log.texts(f"{ITEMS}:first-child > p a")


def test_a_search_counts_and_opens_only_the_matches(world, root, any_length):
    register(world, "pear", 8)
    world.apply({"users": {name: {"group": "south_members"} for name in ("pearl", "fig", "plum")}})
    register(world, "quince", 12)
    log = root.get("/logs/users?q=pear")
    assert log.texts(ITEMS)[0].startswith("The command line created the user pearl")
    [count] = log.texts("details[open] > summary")
    assert count == "8 entries" or (any_length == "long log" and count == "More than 5 entries")
    assert log.texts(".pager span") == ["2 changes"]
    whole = log.click("Show all entries")
    assert sorted(names(whole, ITEMS)) == [f"pear{number}" for number in range(8)]
    assert whole.texts(".pager span") == ["8 entries"]


def test_entries_beyond_reach_are_neither_counted_nor_shown(world, any_length):
    groups = {"south": "south_members", "north": "north_members"}
    users = {f"{side}_{n}": {"group": group} for n in range(7) for side, group in groups.items()}
    world.apply({"users": users})
    tess = log_in_new_actor(
        world,
        {
            "user_logs": True,
            "accessible_groups": "specific",
            "accessible_groups_specific": ["south_members"],
        },
    )
    for url in ("/logs/users", "/logs/users?q=active"):
        log = tess.get(url)
        may_stop_early = any_length == "long log" and "q=" in url
        count = log.texts(f"{ITEMS} > details > summary")[0]
        assert count == "7 entries" or (may_stop_early and count == "More than 5 entries")
        whole = tess.get(log.values(".parts > li > a", "href")[0])
        assert sorted(names(whole, ITEMS)) == [f"south_{n}" for n in range(7)]
        assert "north_" not in " ".join(opened_items(log))


def test_pages_hold_each_change_once_when_large_ones_are_skipped(
    world, root, any_length, monkeypatch
):
    limits = {"PAGE_SIZE": 3, "COUNT_AHEAD": 6, "_COUNTED": 5, "_COUNTED_IN_SEARCH": 5}
    for name, value in limits.items():
        monkeypatch.setattr(by_change, name, value)
    sizes = [1, 14, 6, 1, 1, 7, 20, 2, 5]
    for batch, size in zip("abcdefghi", sizes, strict=True):
        register(world, f"lot{batch}", size)
    for query in ("", "q=lot", "from=2001-01-01"):
        pages = [root.get(f"/logs/users?{query}")]
        while pages[-1].has("[rel=next]"):
            pages.append(pages[-1].click("Next"))
        items = [item for page in pages for item in opened_items(page) if "user lot" in item]
        assert [item.partition("user lot")[2][0] for item in items] == list("ihgfedcba")
        assert "5 entries" in items[0]
        assert "More than" not in items[0]
        assert "More than" in items[2]


@pytest.mark.parametrize("change", ["999999", "9" * 18])
def test_an_unknown_change_matches_nothing(root, any_length, change):
    for query in ("", "&q=ana"):
        assert "Nothing matches" in root.get(f"/logs/users?change={change}{query}").text
