"""The API works with third-party tools."""

import threading

import decern
import pytest
import schemathesis
from hypothesis import given
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)
from werkzeug.serving import make_server

from tests.support.api import Api
from tests.support.examples import examples

CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
# Generated names would never match an existing resource.
KNOWN = {
    "username": "ana",
    "product": "business",
    "broker": "bruno",
    "account_type": "trading",
    "number": 1,
}
KEYS = {"products": "business", "groups": "south_members", "group-sets": "north"}


@pytest.fixture
def address(world, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = make_server("127.0.0.1", 0, world.app)
    thread = threading.Thread(target=server.serve_forever, args=[0.01])
    thread.start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()
    thread.join()


def test_decern_works_against_a_local_server(world, address):
    client, ana = decern.Client(address, 60, token=Api(world).token), {"type": "user", "id": "ana"}
    assert client.healthy()
    assert client.evaluate(ana, "use", {"type": "view_ads", "id": "*"}).allowed
    denial = client.evaluate(ana, "use", {"type": "view_webshop", "id": "*"})
    assert not denial.allowed
    assert "No product" in denial.reasons[0]
    with pytest.raises(decern.DecernError, match="401"):
        decern.Client(address, 60).evaluate(ana, "use", {"type": "view_ads", "id": "*"})


@pytest.mark.hypothesis
def test_schemathesis_finds_no_server_error_and_no_undocumented_reply(world):
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", world.app)
    bearer, statuses = {"Authorization": f"Bearer {Api(world, 'root').token}"}, set()

    def fuzz(operation):
        known = KNOWN | {"key": KEYS.get(operation.path.split("/")[3])}

        @examples(2)
        @given(case=operation.as_strategy())
        def check(case):
            statuses.add(case.call_and_validate(headers=bearer, checks=CHECKS).status_code)
            if case.path_parameters:
                case.path_parameters = {name: known[name] for name in case.path_parameters}
                headers = bearer | {"If-Match": "*"}
                statuses.add(case.call_and_validate(headers=headers, checks=CHECKS).status_code)

        check()

    operations = [each.ok() for each in schema.get_all_operations()]
    for operation in sorted(operations, key=lambda each: each.method.upper() == "DELETE"):
        fuzz(operation)
    assert {200, 404, 422} <= statuses


def test_the_reference_lists_every_operation_and_needs_no_other_host(empty):
    page = empty.client().get("/api/v1/docs")
    paths = page.client.http.get("/api/v1/openapi.json").json["paths"]
    assert set(page.texts("summary code")) == {f"{m.upper()} {p}" for p in paths for m in paths[p]}
    links = [each.get("href") or each["src"] for each in page.soup.select("[href], [src]")]
    assert [link for link in links if "//" in link] == []
    assert all(page.soup.find(id=link[1:]) for link in set(links) if link.startswith("#"))
