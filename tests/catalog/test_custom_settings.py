"""An installation's own settings behave like the built-in ones."""

import pytest

from tests.support.actors import EVERYONE, create_actor
from tests.support.api import Api
from webapp.changes.planning.validation import entities
from webapp.changes.problems import Forbidden, Refused

NETWORK = """
custom_settings:
  forum: {label: Forum, kind: flag, types: [member, broker]}
  wiki: {label: Wiki, kind: level}
  rooms: {label: Rooms, kind: checks, options: [Small hall, kitchen]}
  quota: {label: Quota, kind: maximum}
  route: {label: Routes, kind: grid, rows: [/todos, "/todos/:id"], columns: [GET, PUT]}
products:
  little:
    settings: {wiki: view, rooms: [kitchen], quota: 5, route: {/todos: [GET]}}
  much:
    settings:
      {forum: true, wiki: manage, rooms: [Small hall], quota: 50, route: {"/todos/:id": [GET, PUT]}}
users:
  ana: {group: north_members, products: [little]}
  sol: {group: south_members, products: [little, much]}
"""
KEYS = ("forum", "wiki", "rooms", "quota", "route")


@pytest.fixture(autouse=True)
def defined(world):
    world.apply(NETWORK)


def values(world, username):
    settings = world.active(username)["settings"]
    return [settings[key] for key in KEYS]


def stored(world, product):
    return world.exported()["products"][product].get("settings", {})


def test_each_kind_merges_to_the_least_restrictive(world):
    routes = {"/todos": ["GET"], "/todos/:id": ["GET", "PUT"]}
    assert values(world, "sol") == [True, "manage", ["Small hall", "kitchen"], 50, routes]
    assert values(world, "bakery") == [False, "none", [], 0, {}]
    assert "forum" not in world.active("olga")["settings"]


def test_custom_settings_can_be_asked_about_and_changed_through_the_api(world):
    api = Api(world, "root")
    for action, key, item in [
        ("use", "forum", "*"),
        ("manage", "wiki", "*"),
        ("Small hall", "rooms", "*"),
        ("use", "quota", "*"),
        ("PUT", "route", "/todos/:id"),
    ]:
        verdicts = [api.verdict(name, key, action, item, amount=6) for name in ("sol", "ana")]
        assert verdicts == ["granted", "over_limit" if key == "quota" else "not_granted"]
    plan = api.patch("/products/much", {"settings": {"quota": "unlimited"}}).json
    assert [gain["setting"] for gain in plan["gains"]] == ["quota"]
    assert api.read("/users/sol/active-product")["settings"]["quota"] == "unlimited"
    assert {s["key"] for s in api.read("/settings", limit=1000)["items"] if s["custom"]} == {*KEYS}


def test_custom_settings_survive_export_and_apply(world, reset):
    exported, wanted = world.export(), values(world, "sol")
    world = reset()
    world.apply(exported)
    assert (world.export(), values(world, "sol")) == (exported, wanted)


def test_a_grid_is_defined_in_the_browser(world, root):
    form = root.get("/lists/custom_settings/new")
    form = form.submit("Update the form", name="Doors", key="doors", kind="grid")
    form.save(columns="open, lock")
    root.get(world.url("custom_settings", "doors")).click("New grid row").save(
        name="Front", key="front"
    )
    wanted = {"label": "Doors", "kind": "grid", "columns": ["open", "lock"]}
    assert world.exported()["custom_settings"]["doors"] == wanted | {
        "rows": {"front": {"name": "Front"}}
    }


def test_custom_settings_are_edited_previewed_explained_recorded_and_undone(world, root):
    before = world.export()
    field = {key: f"custom-{world.id('custom_settings', key)}" for key in KEYS}
    form = root.get(world.url("products", "little", "/settings/custom"))
    cells = [box["value"] for box in form.soup.select(f"[type=checkbox][name={field['route']}]")]
    typed = {"forum": "true", "wiki": "none", "rooms": ["Small hall"], "quota": 3, "route": cells}
    review = form.submit(values={field[key]: value for key, value in typed.items()})
    assert all(label in review.text for label in ("Forum", "Wiki", "Rooms", "Quota", "Routes"))
    review.confirm()
    routes = {row: ["GET", "PUT"] for row in ("/todos", "/todos/:id")}
    assert values(world, "ana") == [True, "none", ["Small hall"], 3, routes]

    sources = root.get(world.url("users", "sol", "/active")).texts(f"#right-{field['quota']} li")
    assert sorted(line.split()[:2] for line in sources) == [
        ["Decides", "much"],
        ["Overridden", "little"],
    ]
    assert "Quota" in root.get(world.url("products", "little", "/history")).text
    world.run("undo", "--yes")
    assert world.export() == before


@pytest.mark.parametrize(
    ("key", "edit", "left"),
    [
        ("rooms", {"options": ["kitchen", "garden"]}, None),
        ("route", {"columns": ["GET", "POST"]}, {"/todos/:id": ["GET"]}),
        ("route", {"rows": ["/todos"]}, None),
        ("forum", {"types": ["broker"]}, None),
    ],
)
def test_narrowing_a_definition_clears_product_values_and_can_be_undone(world, key, edit, left):
    before = world.export()
    assert world.edit("custom_settings", key, **edit).impact.users_affected
    assert stored(world, "much").get(key) == left
    world.run("undo", "--yes")
    assert world.export() == before


def test_changing_the_case_of_an_option_or_a_column_keeps_its_ticks(world):
    world.edit("custom_settings", "rooms", options=["Small hall", "Kitchen"])
    world.edit("custom_settings", "route", columns=["get", "put"])
    assert stored(world, "little")["rooms"] == ["Kitchen"]
    assert stored(world, "little")["route"] == {"/todos": ["get"]}


def test_values_survive_a_rename_but_not_deleting_and_recreating(world, root):
    root.get(world.url("custom_settings", "quota")).save(key="storage")
    assert stored(world, "much")["storage"] == 50
    root.get(world.url("custom_settings", "forum", "/delete")).confirm()
    world.apply("custom_settings: {forum: {}}")
    assert world.active("sol")["settings"]["forum"] is False


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("View-Ads: {}", "built-in"),
        ("builtin.other: {}", "built-in"),
        ("quota: {kind: flag}", "kind"),
        ("new: {kind: checks}", "required"),
        ("new: {kind: checks, options: [a, A]}", "twice"),
        ("new: {kind: flag, rows: [a]}", "grid"),
        ("new: {kind: scope}", "not an option"),
    ],
)
def test_a_bad_definition_is_refused(world, entry, cause):
    with pytest.raises(Refused, match=f"(?i){cause}"):
        world.apply(f"custom_settings: {{{entry}}}")


def test_a_later_built_in_setting_does_not_shadow_a_custom_one(world, monkeypatch):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(entities, "custom_key_errors", lambda key: iter(()))
        world.apply("custom_settings: {max_ads: {kind: level}}")
    world.edit("products", "little", settings={"max_ads": "view"})
    world.edit("custom_settings", "max_ads", label="Still ours")

    settings, api = world.active("ana")["settings"], Api(world)
    assert (settings["max_ads"], settings["builtin.max_ads"]) == ("view", 5)
    assert api.verdict("ana", "max_ads", "view") == "granted"
    assert api.verdict("ana", "builtin.max_ads", amount=6) == "over_limit"
    assert world.apply(world.export()).is_empty


def test_a_custom_setting_for_administrators_is_guarded_as_a_power(world):
    world.apply("custom_settings: {deploy: {types: [administrator]}}")
    create_actor(world, {"user_configuration": "manage"} | EVERYONE)
    assert world.active("root")["settings"]["deploy"] is True
    with pytest.raises(Forbidden, match="powers that you lack"):
        world.apply("products: {p: {type: administrator, settings: {deploy: true}}}", actor="tess")
    with pytest.raises(Forbidden, match="System configuration"):
        world.apply("custom_settings: {more: {}}", actor="tess")


@pytest.mark.parametrize("key", ["forum", "wiki", "rooms", "quota", "route"])
def test_the_kind_of_a_used_setting_cannot_change(world, key):
    used = {"forum": True, "wiki": "view", "rooms": ["kitchen"], "quota": 3}
    world.edit("products", "basics", settings=used | {"route": {"/todos": ["GET"]}})
    network = world.exported()
    stored = network["custom_settings"][key].get("kind", "flag")
    for kind in {"flag", "level", "maximum", "nonsense"} - {stored}:
        network["custom_settings"][key] = {"kind": kind}
        for file in (network, {"custom_settings": network["custom_settings"]}):
            with pytest.raises(Refused, match=r"cannot change after creation|not an option"):
                world.apply(file)
