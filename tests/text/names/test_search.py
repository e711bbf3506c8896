"""Every search ignores accents, case and apostrophes."""

from urllib.parse import quote

from tests.support.actors import searched_usernames
from tests.support.api import Api
from tests.support.world import PASSWORD

PEOPLE = {
    "Muñoz": {"email": "jm@orchard.example"},
    "pat": {"name": "Pat O'Dwyer"},
    "kit": {"name": "Kit O’Dwyer-Ødegård"},
    "orchard.example": {},
    "ines": {},
    "inês": {},
}


def add_people(world):
    world.apply({"users": {name: {"group": "south_members"} | e for name, e in PEOPLE.items()}})


def test_user_search_ignores_accents_case_and_apostrophes(world, root):
    add_people(world)
    api = Api(world, "root")
    for query, expected in {
        "munoz": ["Muñoz"],
        "MÚÑ": ["Muñoz"],
        "O’Dwyer": ["kit", "pat"],
        "o'dwyer": ["kit", "pat"],
        "odwyer": ["kit", "pat"],
        "dwyer odegard": ["kit"],
        "@orchard.example": ["Muñoz"],
        "jm@orch": ["Muñoz"],
        "inês": ["ines", "inês"],
        "'": [],
    }.items():
        assert searched_usernames(root, f"q={quote(query)}") == expected, query
        assert searched_usernames(root, f"status=active&q={quote(query)}") == expected, query
        assert api.every("/users", "username", q=query) == expected, query


def test_a_domain_finds_nobody_for_those_who_may_not_search_addresses(world):
    world.edit("users", "ana", email="ana@orchard.example")
    bruno = world.log_in("bruno")
    assert (searched_usernames(bruno, "q=ana"), searched_usernames(bruno, "q=@orchard")) == (
        ["ana"],
        [],
    )


def test_session_and_log_searches_ignore_accents_and_case(world, root):
    add_people(world)
    world.set_password("Muñoz")
    world.client().log_in("muñoz", PASSWORD)
    for url in ("/sessions", "/logs/access", "/logs/users"):
        assert "Muñoz" in root.get(f"{url}?q=munoz").texts("#results")[0], url


def test_entity_searches_and_pickers_ignore_accents_and_case(world, root):
    entity = {"x": {"name": "Élevage d’Œuf"}}
    world.apply({"products": entity, "groups": entity, "lists": {"channels": entity}})
    for url in ("/products?q=", "/groups?q=", "/lists/channels?q=", "/logs/configuration?q="):
        assert "Élevage" in root.get(url + "elevage d'oeuf").texts("#results")[0], url
    for name in ("group", "product"):
        options = root.get(f"/users?find_{name}=ELEVAGE").texts(f"#{name} option")
        assert options == ["All", "Élevage d’Œuf"]
