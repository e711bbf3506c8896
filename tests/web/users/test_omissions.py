"""A page says which groups and actions it leaves out for lack of a power."""

from tests.support.actors import log_in_new_actor, user_url


def test_the_group_tab_names_the_stronger_groups_within_reach_only(world):
    tess = log_in_new_actor(world, {"user_change_group": "manage"})
    text = tess.get(user_url(world, "ana", "/group")).text
    assert "North brokers is left out, because it holds powers that you lack." in text
    assert "North office" not in text


def test_the_registration_form_names_the_stronger_groups_within_reach_only(world):
    text = log_in_new_actor(world, {"user_register": True}).get("/users/new").text
    assert "North brokers is left out, because it holds powers that you lack." in text
    assert "North office" not in text


def test_the_login_tab_names_the_missing_columns(world):
    tess = log_in_new_actor(world, {"user_passwords": {"login": ["reset", "unblock", "enable"]}})
    assert "permission lacks “Change”." in tess.get(user_url(world, "ana", "/login")).text


def test_the_bulk_page_names_the_missing_permission(world):
    bulk = {"user_bulk_actions": "manage"}
    tess = log_in_new_actor(world, bulk | {"user_change_group": "manage"})
    assert "Assigning and unassigning are left out" in tess.get("/users/bulk").text
    tess = log_in_new_actor(world, bulk | {"user_individual_products": ["business"]})
    assert "Moving to a group is left out" in tess.get("/users/bulk").text


def test_nothing_is_left_out_for_a_network_administrator(world, root):
    urls = ["/users/new", "/users/bulk", *(user_url(world, "ana", t) for t in ("/group", "/login"))]
    assert [url for url in urls if "left out" in root.get(url).text] == []
