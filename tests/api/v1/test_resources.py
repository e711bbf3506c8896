"""Reading and changing products, groups and users."""

from tests.support.api import Api

CHANGES = [
    ("POST", "/products", {"key": "shop", "settings": {"view_webshop": True}}),
    ("PATCH", "/products/shop", {"name": "Shop", "settings": {"view_ads": True}}),
    ("POST", "/group-sets", {"key": "east"}),
    ("PATCH", "/group-sets/east", {"name": "East"}),
    ("POST", "/groups", {"key": "easterners"}),
    ("PATCH", "/groups/easterners", {"group_set": "east"}),
    ("POST", "/users", {"username": "a/b@example.org", "group": "easterners", "status": "pending"}),
    ("PATCH", "/users/a/b@example.org", {"name": "Abe"}),
    ("PATCH", "/users/bakery", {"profile": {"website": "example.org"}}),
    ("PATCH", "/users/bakery", {"profile": {"website": None}}),
    *(
        (method, f"{holder}/products/shop", None)
        for holder in ("/users/sol", "/groups/easterners", "/group-sets/east")
        for method in ("PUT", "DELETE")
    ),
    ("PUT", "/users/sol/brokers/bruno", {"main": True}),
    ("DELETE", "/users/sol/brokers/bruno", None),
    ("DELETE", "/users/a/b@example.org", None),
    ("DELETE", "/groups/easterners", None),
    ("DELETE", "/group-sets/east", None),
    ("POST", "/changes", {"format": 1, "products": {"shop": {}}}),
    ("DELETE", "/products/shop", None),
]


def test_every_change_has_a_dry_run_that_gives_its_plan_and_writes_nothing(world):
    api, start, match = Api(world, "root"), world.export(), {"If-Match": "*"}
    for method, path, body in CHANGES:
        before = world.export()
        plan = api.call(method, path, body, match, dry_run="true").json
        assert (plan.get("change", plan), world.export()) == (None, before), path
        done = api.call(method, path, body, match, expect=plan["fingerprint"])
        assert done.status_code == (201 if method == "POST" and path != "/changes" else 200)
        assert done.json | {"change": None} == plan
        assert world.export() != before
    assert world.export() == start


def test_an_outdated_dry_run_is_not_applied(world):
    api, path = Api(world, "root"), "/groups/north_members/products/business"
    plan = api.call("PUT", path, dry_run="true").json
    assert plan["users_affected"] == 1
    api.post("/users", {"username": "new", "group": "north_members"})
    reply = api.call("PUT", path, expect=plan["fingerprint"])
    assert (reply.status_code, reply.json["reason"]) == (409, "plan_moved")


def test_a_change_is_recorded_and_can_be_undone(world, root):
    api, before = Api(world, "root"), world.export()
    number = api.call("PUT", "/users/ana/products/business", comment="Ticket 7").json["change"]
    history = root.get(world.url("users", "ana", "/history")).text
    assert all(word in history for word in ("root", "Business", "Ticket 7"))
    assert api.post(f"/changes/{number}/undo").status_code == 200
    assert world.export() == before


def test_a_version_guards_against_lost_updates(world):
    api = Api(world, "root")
    for path in ("/products/basics", "/groups/north_members", "/group-sets/north", "/users/ana"):
        old = api.get(path).headers["ETag"]
        assert api.call("PATCH", path, {"name": "First"}).status_code == 428
        assert api.patch(path, {"name": f"First {path}"}, old).status_code == 200
        assert api.patch(path, {"name": "Second"}, old).status_code == 412
        assert api.call("DELETE", path, None, {"If-Match": old}).status_code == 412
        assert api.read(path)["name"] == f"First {path}"


def test_a_patch_leaves_alone_what_it_does_not_name(world):
    api = Api(world, "root")
    wanted = api.read("/products/basics")["settings"] | {"max_ads": 7}
    del wanted["agreements"]
    api.patch("/products/basics", {"key": "base", "settings": {"max_ads": 7, "agreements": None}})
    assert api.read("/products/base")["settings"] == wanted
    assert api.read("/users/ana/active-product")["products"] == ["base", "trading_account"]


def test_an_active_product_has_an_etag_that_follows_its_content(world):
    api = Api(world, "root")
    for limit, path in enumerate(("/users/ana", "/groups/north_members", "/group-sets/north")):
        path += "/active-product"
        seen = {"If-None-Match": api.get(path).headers["ETag"]}
        world.edit("products", "business", description=path)
        assert api.get(path, seen).status_code == 304
        world.edit("products", "basics", settings={"max_ads": limit})
        assert api.get(path, seen).json["settings"]["max_ads"] == limit


def test_renaming_a_referenced_entity_invalidates_a_cached_copy(world):
    api = Api(world, "root")
    seen = {"If-None-Match": api.get("/users/sol").headers["ETag"]}
    api.patch("/groups/south_members", {"key": "south"})
    assert api.get("/users/sol", seen).json["group"] == "south"


def test_sources_and_a_channel_can_be_asked_for(world):
    active = Api(world, "root").read("/users/bakery/active-product", sources=1, channel="mobile")
    [line] = (each for each in active["sources"] if each["setting"] == "max_ads")
    assert {s["product"]: s["decides"] for s in line["sources"]} == {
        "basics": False,
        "business": True,
    }
    assert active["settings"]["custom_web_services"] == ["statements"]


def test_lists_are_paged_and_filtered(world):
    api, network = Api(world, "root"), world.exported()
    assert api.every("/users", "username", limit=2) == sorted(network["users"])
    assert api.every("/products", "key", limit=3) == sorted(network["products"])
    assert api.every("/users", "username", group="north", product="trading_account") == [
        "ana",
        "bakery",
    ]
    assert api.every("/users", "username", broker="bruno", q="an") == ["ana"]
    assert len(api.every("/settings", "key")) == 248


def test_every_failure_is_a_problem_document(world):
    api, before = Api(world, "root"), world.export()
    deep = {}
    for _ in range(25):
        deep = {"a": deep}
    for wanted, cause, reply in [
        (400, "dryrun", api.call("DELETE", "/products/business", dryrun=1)),
        (400, "nmae", api.patch("/users/ana", {"nmae": "Ana"})),
        (400, "NUL", api.patch("/users/ana", {"name": "\0"})),
        (400, "nested", api.post("/products", {"key": "p", "settings": deep})),
        (400, "cursor", api.get("/events", cursor="x")),
        (404, "nobody", api.get("/users/nobody")),
        (404, "nothing", api.get("/nothing")),
        (405, "", api.call("PUT", "/products")),
        (409, "taken", api.post("/users", {"username": "ANA", "group": "south_members"})),
        (409, "taken", api.post("/groups", {"key": "north"})),
        (409, "taken", api.patch("/users/ana", {"username": "sol"})),
        (409, "taken", api.patch("/products/basics", {"key": "business"})),
        (413, "", api.post("/products", {"key": "x" * 11 * 2**20})),
        (422, "max_ads", api.post("/products", {"key": "p", "settings": {"max_adds": 1}})),
        (422, "only", api.post("/products", {"key": "p", "settings": {"max_operators": 1}})),
        (422, "group set", api.call("DELETE", "/users/ana/products/basics")),
    ]:
        assert (reply.status_code, reply.json.get("status")) == (wanted, wanted), reply.text
        assert reply.mimetype == "application/problem+json"
        assert cause in reply.json["detail"]
    assert world.export() == before


def test_a_group_sets_active_product_is_given_for_a_role(world):
    api, path = Api(world, "root"), "/group-sets/north/active-product"
    assert api.read(path)["products"] == ["basics"]
    assert api.read(path, role="broker")["products"] == ["basics", "brokering"]


def test_a_misspelt_filter_is_refused(world):
    reply = Api(world, "root").get("/users", product="busines")
    assert (reply.status_code, reply.json["detail"]) == (404, "There is no product “busines”.")
    assert Api(world, "olga").every("/users", "username", group="nowhere") == []


def test_a_setting_is_listed_with_its_actions(world):
    world.apply("custom_settings: {rooms: {label: Rooms, kind: checks, options: [book, open]}}")
    listed = Api(world, "root").read("/settings", limit=1000)["items"]
    assert next(each for each in listed if each["key"] == "rooms")["actions"] == ["book", "open"]
