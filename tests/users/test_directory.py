"""The members' directory."""

from tests.support.actors import log_in_new_actor
from tests.support.profiles import SEARCHABLE, field_name, listed_members

EVERYONE = ["ana", "bakery", "bruno", "sol", "tess"]


def member(town, **settings):
    usual = {
        "accessible_groups": "all",
        "search_groups": "all",
        "other_profile_fields": {"name": SEARCHABLE, "skills": SEARCHABLE},
    }
    return log_in_new_actor(town, usual | settings, "member")


def test_it_lists_neither_administrators_nor_hidden_users(town):
    tess = member(town)
    assert listed_members(tess) == EVERYONE
    town.edit("users", "sol", status="disabled")
    town.edit("users", "ana", status="blocked")
    assert listed_members(tess) == ["ana", "bakery", "bruno", "tess"]


def test_it_stays_within_the_accessible_groups(town):
    tess = member(town, accessible_groups="specific", accessible_groups_specific=["south_members"])
    assert listed_members(tess) == ["sol"]


def test_only_profiles_that_may_be_viewed_are_linked_and_open(town):
    assert member(town).get("/me/people?name=ana").status == 403
    tess = member(town, view_profile_groups="specific", view_profile_groups_specific=["north"])
    page = tess.get("/me/people")
    assert page.texts(".row-link") == ["ana", "bakery", "bruno"]
    assert page.click("ana").texts(".facts dd") == ["Ana Pérez", "Plumbing, café work"]
    assert "You may see no profile of that name" in tess.get("/me/people?name=sol").text


def test_without_a_search_a_profile_is_still_looked_up_by_name(town):
    page = member(town, search_groups="none", view_profile_groups="all").get("/me/people")
    assert not page.has("#results")
    assert "Ana Pérez" in page.submit("Look up", name="ANA").text


def test_a_field_that_is_not_enabled_is_neither_shown_nor_found(town):
    tess = member(town, view_profile_groups="all")
    assert listed_members(tess, "q=plumb") == ["ana"]
    assert listed_members(tess, f"{field_name(town, 'skills')}=plumb") == ["ana"]
    assert "Skills" not in tess.get("/me/people?name=sol").text
    assert listed_members(tess, "q=perez") == ["ana"]

    town.edit("products", "basics", settings={"my_profile_fields": None})
    assert listed_members(tess, "q=perez") == []
    assert listed_members(tess, "q=ana") == ["ana"]
    assert "Pérez" not in tess.get("/me/people").text + tess.get("/me/people?name=ana").text


def test_a_hidden_group_is_neither_named_nor_a_filter(town):
    by_set, by_group = (f"group={town.id('groups', key)}" for key in ("north", "north_members"))
    tess = member(town, view_profile_groups="all")
    assert "North" not in tess.get("/me/people").text + tess.get("/me/people?name=ana").text
    assert listed_members(tess, by_set) == []

    tess = member(town, view_profile_groups="all", group_visibility="group_set")
    assert tess.get("/me/people").texts("#group option") == ["All", "North (group set)"]
    assert tess.get("/me/people?name=ana").texts(".facts dd")[2:] == ["North"]
    assert listed_members(tess, by_set) == ["ana", "bakery", "bruno"]
    assert listed_members(tess, by_group) == []

    tess = member(town, view_profile_groups="all", group_visibility="group")
    assert tess.get("/me/people?name=ana").texts(".facts dd")[2:] == ["North", "North members"]
    assert listed_members(tess, by_group) == ["ana", "bakery"]


def test_the_default_groups_are_selected_and_can_be_left(town):
    def with_default(*groups):
        default = {"group_filter_default": "specific", "group_filter_default_specific": groups}
        return member(town, group_visibility="group", **default)

    assert with_default("north").get("/me/people").texts("[selected]") == ["North (group set)"]
    tess = with_default("north_brokers", "south_members")
    assert tess.get("/me/people").texts("[selected]") == ["Default groups"]
    assert listed_members(tess) == ["bruno", "sol"]
    assert listed_members(tess, "group=all") == EVERYONE


def test_paging_loses_nobody_and_takes_no_more_queries(town):
    tess = member(town)

    def queries():
        tess.get("/me/people?q=plumb")
        with town.queries() as statements:
            tess.get("/me/people?q=plumb")
        return len(statements)

    before = queries()
    names = [f"user{number:02}" for number in range(45)]
    entry = {"group": "north_members", "profile": {"skills": "Plumber"}}
    town.apply({"users": dict.fromkeys(names, entry)})
    assert queries() == before
    pages = (listed_members(tess, f"q=plumber&page={number}") for number in (1, 2))
    assert [name for page in pages for name in page] == names
