"""Which changes wait for a second person, by every route, and which never do."""

import io

import pytest

from tests.support.actors import send, session_of
from tests.support.api import Api
from tests.support.approval import approve, propose
from tests.support.changes import timed_assignment, undo_url
from webapp.changes.problems import Refused

RULE = {"format": 1, "rules": {"few": {"never": ["max_ads 900", "view_ads"]}}}
SET_WITH_VAULT = {
    "format": 1,
    "group_sets": {"north": {"products": ["basics", "brokering", "vault"]}},
}


@pytest.mark.parametrize(
    ("method", "path", "body", "reason"),
    [
        ("PUT", "/users/ana/products/vault", {}, "gives Vault"),
        ("PUT", "/users/ana/products/vault", {"starts": "2041-01-01"}, "gives Vault"),
        ("PUT", "/groups/north_members/products/vault", {}, "gives Vault"),
        ("PATCH", "/users/ana", {"group": "keyholders"}, "gives Vault"),
        ("PATCH", "/users/otto", {"group": "treasurers"}, "gives Treasurers"),
        (
            "POST",
            "/users",
            {"username": "new", "group": "keyholders", "status": "pending"},
            "gives Vault",
        ),
        ("POST", "/changes", SET_WITH_VAULT, "gives Vault"),
        ("PATCH", "/products/vault", {"description": "New"}, "edits Vault"),
        (
            "PATCH",
            "/products/vault",
            {"needs_approval": False},
            "ends the need for approval of Vault",
        ),
        ("DELETE", "/products/vault", {}, "deletes Vault"),
        ("PATCH", "/groups/treasurers", {"settings": {"user_block": True}}, "edits Treasurers"),
        ("PATCH", "/groups/treasurers", {"needs_approval": False}, "ends the need"),
        (
            "PATCH",
            "/products/counting",
            {"settings": {"user_block": True}},
            "adds to what Treasurers",
        ),
        ("POST", "/changes", RULE, "changes the rule few"),
    ],
)
def test_a_change_waits_and_does_the_same_once_it_is_approved(marked, method, path, body, reason):
    before, root = marked.export(), Api(marked, "root")
    rehearsal = root.call(method, path, body, {"If-Match": "*"}, dry_run=True).json
    assert reason in " ".join(rehearsal["needs_approval"])
    assert rehearsal["proposal"] is None

    number = propose(marked, root, path, method, body)
    assert marked.export() == before
    approved = approve(marked, "ruth", number)
    assert approved.status_code == 200, approved.text
    assert approved.json["edits"] == rehearsal["edits"]
    assert marked.export() != before


@pytest.mark.parametrize(
    ("method", "path", "body"),
    [
        ("DELETE", "/groups/keyholders/products/vault", {}),
        ("PUT", "/groups/keyholders/products/vault", {"ends": "2041-01-01"}),
        ("PATCH", "/users/kim", {"group": "north_members"}),
        ("PATCH", "/users/kim", {"status": "blocked"}),
        ("PUT", "/users/ana/products/plain", {}),
        ("PATCH", "/products/plain", {"needs_approval": True}),
        ("PATCH", "/products/counting", {"settings": {"user_logs": None}}),
    ],
)
def test_taking_away_setting_a_mark_and_unrelated_changes_do_not_wait(marked, method, path, body):
    reply = Api(marked, "root").call(method, path, body, {"If-Match": "*"})
    assert (reply.status_code, bool(reply.json["change"])) == (200, True)


def test_taking_a_marked_product_from_a_marked_group_does_not_wait(marked):
    marked.edit("products", "counting", needs_approval=True)
    assert Api(marked, "root").call("DELETE", "/groups/treasurers/products/counting").json["change"]


def test_a_rule_changes_at_once_while_nothing_is_marked(world):
    assert Api(world, "root").post("/changes", RULE).json["change"]


def test_only_a_longer_period_waits(marked):
    marked.edit("users", "ana", products=[timed_assignment("vault", "2040-06-01")])
    root = Api(marked, "root")
    assert root.call("PUT", "/users/ana/products/vault", {"ends": "2040-05-01"}).status_code == 200
    assert root.call("PUT", "/users/ana/products/vault", {"ends": "2040-05-02"}).status_code == 202
    assert root.call("PUT", "/users/ana/products/vault", {}).status_code == 202


def test_the_pages_that_change_many_users_wait_too(marked):
    marked.edit("users", "sol", products=["plain", "vault"])
    taken = marked.edit("users", "sol", products=["plain"])
    vault, keyholders = marked.id("products", "vault"), marked.id("groups", "keyholders")
    north = f"/users/bulk?group={marked.id('groups', 'north_members')}"
    table = (io.BytesIO(b"username,group\nnew,keyholders\n"), "users.csv")
    root, ruth, before = session_of(marked, "root"), session_of(marked, "ruth"), marked.export()
    pages = [
        send(root, north, action="assign", product_id=vault),
        send(root, north, action="move", group_id=keyholders),
        send(root, marked.url("products", "plain", "/fold"), into=vault),
        send(root, "/transfer/users", file=[table]),
        send(root, "/users/new", username="other", group_id=keyholders),
        send(root, undo_url(taken)),
    ]
    assert marked.export() == before
    for page in pages:
        assert page.url.startswith("/proposals/"), page.text
        assert "It gives Vault to " in page.text
        assert ruth.get(page.url).has("[value=approve]")


def test_the_inbox_names_a_single_gainer(marked):
    propose(marked, "root")
    propose(marked, "root", "/groups/north_members/products/vault")
    assert Api(marked, "ruth").every("/proposals", "summary") == [
        "It gives Vault to new holders.",
        "It gives Vault to ana.",
    ]


def test_undoing_the_deletion_of_a_marked_product_waits(marked):
    deleted = marked.apply(marked.export().replace("vault", "plain2"), prune=True)
    assert "vault" not in marked.exported()["products"]
    assert Api(marked, "root").post(f"/changes/{deleted.change_id}/undo").status_code == 202


def test_the_command_line_is_exempt_and_the_history_says_so(marked):
    file = "format: 1\nusers: {ana: {group: keyholders}}"
    assert "would wait for approval" in marked.run("apply", "-", "--yes", input=file).stdout
    marked.edit("users", "sol", products=["plain"])
    newest, exempt = session_of(marked, "root").get("/logs/users").texts(".timeline > li")[:2]
    assert "Exempt from approval" in exempt
    assert "Exempt" not in newest


def test_setting_a_mark_warns_if_nobody_else_could_approve(world, root):
    page = root.get(world.url("products", "business")).submit(needs_approval="true")
    assert "Nobody else could approve a change to Business" in page.text
    world.apply({"users": {"ruth": {"group": "network_admins"}}})
    page = root.get(world.url("products", "business")).submit(needs_approval="true")
    assert "Nobody else" not in page.text
    assert world.exported()["products"]["business"]["needs_approval"] is True


@pytest.mark.parametrize(
    ("file", "error"),
    [
        ("groups: {g: {needs_approval: true}}", "Only an administrator group"),
        ("products: {p: {type: administrator, requestable: true}}", "no individual products"),
        ("products: {p: {max_request_period: 3 days}}", "can be asked for"),
        ("products: {p: {requestable: yes, max_request_period: 0 days}}", "from one hour"),
        (
            "products: {p: {requestable: yes, max_request_period: 1 day,"
            " settings: {user_account: time}}}",
            "cannot be timed",
        ),
    ],
)
def test_a_mark_that_cannot_apply_is_refused(world, file, error):
    with pytest.raises(Refused, match=error):
        world.apply(file)
