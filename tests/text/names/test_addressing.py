"""Every name can be addressed, and a call never lands on another resource."""

import json
import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPSConnection
from urllib.parse import quote, urlencode

import pytest

from tests.support.api import Api, new_token
from tests.support.databases import free_port
from tests.support.servers import Gunicorn, Nginx, Process, wait_until
from tests.support.world import EXAMPLE, ROOT, World
from webapp.config import Config
from webapp.runtime import bare_app

NAMES = [
    *("ana/brokers/bruno", "shop/orders", "ana/active-product", "north/products/basics"),
    *("/lead", "lead", "lead/", "a//b", "a/b", "a%2Fb", "a/../ana", "2024/17", "/", "-"),
    *(".", "..", "50%", "%41", "why?", "a#b", "a b+c", "a;b", "a\\b", "é/ß"),
]


def add_names(world):
    entities = {name: {} for name in NAMES}
    users = {name: {"group": "north_members"} for name in NAMES}
    world.apply({"products": entities, "groups": entities, "users": users})


def check_addresses(world, call):
    """`call` takes a method and a path, and gives the status and the body."""
    for name in NAMES:
        for path, field in (("users", "username"), ("products", "key"), ("groups", "key")):
            assert call("GET", f"/{path}/-?{urlencode({field: name})}")[1][field] == name
            assert call("GET", f"/{path}/{quote(name, safe='')}")[1].get(field) == name
    assert call("GET", "/users/2024/17")[1]["username"] == "2024/17"
    for spelling in ("2024/17", "2024%2f17"):
        assert call("GET", f"/users/{spelling}/active-product")[1]["user"] == "2024/17"
    assert call("GET", "/users/shop%2Forders/orders")[1]["items"] == []
    assert call("PUT", "/users/%2Flead/products/ana%2Fbrokers%2Fbruno")[0] == 200
    assert world.user("/lead").products == {world.id("products", "ana/brokers/bruno")}
    assert call("DELETE", "/users/ana%2Fbrokers%2Fbruno")[0] == 200
    assert world.user("ana/brokers/bruno").status == "removed"
    assert call("DELETE", "/groups/north_members%2Fproducts%2Ftrading_account")[0] == 404
    assert world.user("ana").brokers == (world.id("users", "bruno"),)


def test_every_name_is_addressable_in_process(world):
    add_names(world)
    api = Api(world, "root")

    def call(method, path):
        reply = api.http.open(f"/api/v1{path}", method=method)
        return reply.status_code, reply.json

    check_addresses(world, call)
    assert call("GET", "/users/ana?username=sol")[0] == 400
    assert call("GET", "/users/-/accounts?username=")[0] == 400
    assert call("GET", "/users/a%00b")[0] == 400


def test_every_list_item_name_is_addressable(world):
    accounts = world.exported()["lists"]["account_types"]
    renamed = {"a/transfers": accounts["trading"] | {"renamed_from": "trading"}}
    world.apply({"lists": {"account_types": renamed}})
    assert "items" in Api(world, "root").read("/users/ana/accounts/a%2Ftransfers/transfers")


@pytest.fixture
def served(tmp_path):
    world = World(bare_app(Config(tmp_path / "home")))
    world.apply(EXAMPLE)
    add_names(world)
    return world


def caller_for(connection, world, prefix=""):
    headers = {"Authorization": f"Bearer {new_token(world, 'root')}"}

    def call(method, path):
        connection.request(method, f"{prefix}/api/v1{path}", headers=headers)
        reply = connection.getresponse()
        return reply.status, json.load(reply)

    return call


@pytest.mark.parametrize(
    ("locations", "prefix"), [("root.conf", ""), ("prefix.conf", "/grantbook")]
)
def test_every_name_is_addressable_behind_nginx_and_gunicorn(served, tmp_path, locations, prefix):
    with (
        Gunicorn(served, "--workers", "1") as server,
        Nginx(tmp_path, server, locations) as nginx,
        closing(HTTPSConnection("127.0.0.1", nginx.port, context=nginx.tls)) as connection,
    ):
        check_addresses(served, caller_for(connection, served, prefix))


def test_every_name_is_addressable_on_waitress_under_a_prefix(served):
    port = free_port()
    options = [f"--listen=127.0.0.1:{port}", "--url-prefix=/book", "--call", "webapp:create_app"]
    with Process() as server, closing(HTTPConnection("127.0.0.1", port)) as connection:
        server.start([sys.executable, "-m", "waitress", *options], cwd=ROOT, env=served.environ)
        wait_until(lambda: "Serving on" in server.log or server.process.poll() is not None)
        check_addresses(served, caller_for(connection, served, "/book"))
