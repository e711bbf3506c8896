"""Only a network administrator's token is told which name a misspelt one resembles."""

import pytest

from tests.support.actors import EVERYONE, create_actor
from tests.support.api import Api, question

CONFIGURER = {"user_configuration": "manage", "user_change_group": "manage"} | EVERYONE
REGISTRAR = {"user_register": True, "user_brokers": "manage", "user_view_permissions": True}
NEW_USER = {"username": "new", "group": "north_members"}
SPECIFIC = {"accessible_groups": "specific", "accessible_groups_specific": ["south_membrs"]}
MISSPELT_CALLS = [
    ("POST", "/users", NEW_USER | {"group": "south_membrs"}, "south_members"),
    ("POST", "/users", NEW_USER | {"products": ["busines_credit"]}, "business_credit"),
    ("POST", "/users", NEW_USER | {"profile": {"websit": "x"}}, "“website”"),
    ("PATCH", "/users/ana", {"group": "south_membrs"}, "south_members"),
    ("PATCH", "/users/ana", {"products": [{"product": "busines_credit"}]}, "business_credit"),
    ("POST", "/groups", {"key": "new", "group_set": "nrth"}, "north"),
    ("PATCH", "/groups/north_members", {"products": ["busines_credit"]}, "business_credit"),
    ("POST", "/group-sets", {"key": "new", "products": ["busines_credit"]}, "business_credit"),
    ("POST", "/products", {"key": "new", "channels": ["web_servics"]}, "web_services"),
    ("POST", "/products", {"key": "new", "settings": {"user_account": "tradng"}}, "trading"),
    ("POST", "/products", {"key": "new", "settings": SPECIFIC}, "south_members"),
    (
        "POST",
        "/products",
        {"key": "new", "settings": {"my_profile_fields": {"websit": ["enabled"]}}},
        "“website”",
    ),
    ("GET", "/users/ana/active-product?channel=web_servics", None, "web_services"),
]


def reply_text(api, method, path, body):
    reply = api.http.open(f"/api/v1{path}", method=method, json=body, headers={"If-Match": "*"})
    assert 400 <= reply.status_code < 500, reply.text
    return str(reply.json)


def test_only_a_network_administrator_gets_a_suggestion_for_a_misspelt_name(world):
    create_actor(world, CONFIGURER | REGISTRAR)
    root, restricted = Api(world, "root"), Api(world, "tess")
    for *call, name in MISSPELT_CALLS:
        assert name in reply_text(root, *call), call
        text = reply_text(restricted, *call)
        assert name not in text, call
        assert "Did you mean" not in text, call


@pytest.mark.parametrize(
    "call",
    [
        ("POST", "/users", NEW_USER | {"brokers": ["brunno"]}),
        ("PUT", "/users/ana/brokers/brunno", None),
        ("GET", "/users/brunno", None),
        (
            "POST",
            "/changes",
            {"format": 1, "users": {"new": {"group": "north_members", "brokers": ["brunno"]}}},
        ),
    ],
)
def test_a_misspelt_user_name_gets_no_suggestion(world, call):
    create_actor(world, CONFIGURER | REGISTRAR)
    assert "bruno" not in reply_text(Api(world, "tess"), *call)


def test_a_name_that_looks_like_a_suggestion_is_quoted_whole(world):
    create_actor(world, CONFIGURER | REGISTRAR)
    typed = "south Did you mean members"
    api = Api(world, "tess")
    created = reply_text(api, "POST", "/users", NEW_USER | {"group": typed})
    decided = str(api.access("evaluation", question("tess", "search_groups", "use", typed)).json)
    for text in (created, decided):
        assert f"“{typed}”" in text
        assert "south_members" not in text
