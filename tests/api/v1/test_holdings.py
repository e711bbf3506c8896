"""Each kind of holding is added, listed and ended, in the documented shape."""

import pytest

from tests.support.api import Api
from webapp.api.v1 import holdings

SETTINGS = {
    "view_webshop": True,
    "enable_webshop": True,
    "publish_webshop": True,
    "my_tokens": {"card": ["enabled"]},
}
COMMISSION = {"broker": "bruno", "transfer_type": "trade", "rate": "2.5"}
SORTS = {
    "ads": (holdings.Ad, {"title": "Bicycle"}, "close"),
    "delivery-methods": (holdings.DeliveryMethod, {"name": "Post", "price": 1}, "close"),
    "cards": (holdings.Card, {"token_type": "card", "number": "0042"}, "cancel"),
    "commissions": (holdings.Commission, COMMISSION, "end"),
}


@pytest.mark.parametrize("sort", SORTS)
def test_a_holding_is_added_listed_and_ended(world, sort):
    world.apply("lists: {identification_methods: {card: {kind: token}}}")
    world.edit("products", "basics", settings=SETTINGS)
    (shape, body, action), path = SORTS[sort], f"/users/ana/{sort}"
    admin, restricted = Api(world, "root"), Api(world, "olga")
    assert restricted.post(path, body).status_code == 403

    tried = admin.post(path, body, dry_run=True)
    assert (tried.status_code, admin.read(path)["items"]) == (200, [])
    reply = admin.post(path, body)
    assert reply.status_code == 201, reply.text
    added = shape(**reply.json)
    assert shape(**tried.json).status == added.status
    assert admin.post(f"{path}/{added.id}/{action}", dry_run=True).json["status"] != added.status
    assert admin.read(path)["items"] == [reply.json]
    assert restricted.get(path).status_code == 403
    assert restricted.post(f"{path}/{added.id}/{action}").status_code == 404
    assert shape(**admin.post(f"{path}/{added.id}/{action}").json).status != added.status
