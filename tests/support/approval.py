"""The example network with marks, and short ways to propose and decide."""

import pytest

from tests.support.actors import NORTH, session_of
from tests.support.api import Api
from tests.support.changes import NEW_YEAR
from tests.support.databases import all_rows

OFFICE = NORTH | {
    "user_view_permissions": True,
    "user_change_group": "manage",
    "user_register": True,
    "user_individual_products": ["vault", "stall", "business"],
}
MARKED = {
    "products": {
        "vault": {"name": "Vault", "needs_approval": True, "settings": {"max_addresses": 9}},
        "stall": {
            "name": "Stall",
            "requestable": True,
            "max_request_period": "30 days",
            "settings": {
                "enable_webshop": True,
                "max_ads": 20,
                "enable_ads": True,
                "agreements": ["shop_rules"],
            },
        },
        "plain": {"name": "Plain"},
        "counting": {"type": "administrator", "settings": {"user_logs": True}},
    },
    "groups": {
        "keyholders": {
            "name": "Keyholders",
            "group_set": "north",
            "products": ["trading_account", "vault"],
        },
        "treasurers": {
            "name": "Treasurers",
            "type": "administrator",
            "needs_approval": True,
            "products": ["counting"],
        },
        "north_office": {"type": "administrator", "products": ["auditing"], "settings": OFFICE},
    },
    "users": {
        "ruth": {"group": "network_admins", "email": "ruth@example.org"},
        "otto": {"group": "north_office"},
        "kim": {"group": "keyholders"},
    },
}


@pytest.fixture
def marked(installation, reset, clock):
    """Vault and the group Treasurers need approval, and Stall can be asked for. root and ruth are
    network administrators; olga and otto run the north."""
    clock.set(NEW_YEAR)
    if not hasattr(installation, "marked"):
        world = reset("example")
        world.apply(MARKED)
        with world.app.app_context():
            installation.marked = all_rows()
    return reset("marked")


def propose(world, author, path="/users/ana/products/vault", method="PUT", body=None, **query):
    """Returns the proposal's number."""
    api = author if isinstance(author, Api) else Api(world, author)
    reply = api.call(method, path, body or {}, {"If-Match": "*"}, **query)
    assert reply.status_code == 202, reply.text
    return reply.json["proposal"]


def approve(world, approver, number, **query):
    api = approver if isinstance(approver, Api) else Api(world, approver)
    return api.post(f"/proposals/{number}/approve", **query)


def notices_of(world, username):
    client = (
        session_of(world, username) if username not in ("ana", "bruno") else world.log_in(username)
    )
    return client.get("/me/notices").text
