"""Seeded networks, and one generator for each kind of change to them."""

import json
from copy import deepcopy

from tests.support.changes import entity
from tests.support.networks import CHANNELS, HOLDS, METHODS, REVEALING, random_settings, skeleton
from webapp.changes.commands.assignments import AssignProduct, UnassignProduct
from webapp.changes.commands.bulk import (
    AssignToMatches,
    MoveMatches,
    UnassignFromMatches,
    UserSearch,
)
from webapp.changes.commands.items import DeleteItem
from webapp.changes.commands.products import DeleteProduct, FoldProduct
from webapp.changes.commands.users import MoveUser
from webapp.files.commands import ApplyNetworkFile

TYPES = {"m0": "member", "m1": "member", "m2": "member", "b": "broker", "a": "administrator"}
MEMBERS = ["m0", "m1", "m2"]
# A product's account cannot be changed.
ACCOUNTS = {"m0": "trading", "m1": "trading"}
ORDINARY = ["farmers", "traders", "visitors", "agents"]


def random_subset(random, options):
    return [each for each in options if random.random() < 0.5]


def settings_for(random, key, network):
    product_type, account = TYPES.get(key, "member"), ACCOUNTS.get(key)
    given = {name: value for name, value in REVEALING.items() if random.random() < 0.2}
    given["user_account"], settings = account, None
    while settings is None or settings.get("user_account") != account:
        density = random.choice([0.15, 0.5])
        settings = random_settings(random, product_type, network, density, given)
    # Transfers cannot be undone, and are tested separately.
    settings = {key: value for key, value in settings.items() if "initial_credit" not in key}
    return settings | ({"seats": random.randint(1, 9)} if product_type == "member" else {})


def random_products_for(random, role):
    return random_subset(random, [key for key, each in TYPES.items() if each in HOLDS[role]])


def random_network(random):
    network = skeleton()
    network["custom_settings"] = {"seats": {"kind": "maximum", "types": ["member"]}}
    for key, each in TYPES.items():
        network["products"][key] = {"type": each, "settings": settings_for(random, key, network)}
    limits = {
        "channels": random_subset(random, CHANNELS),
        "identification_methods": random_subset(random, METHODS),
    }
    network["products"][random.choice(list(TYPES))] |= limits
    for group_set in network["group_sets"].values():
        group_set["products"] = random_products_for(random, "broker")[:1]
    for key, group in network["groups"].items():
        group["products"] = random_products_for(random, group["type"])[-1:]
        own = random_products_for(random, group["type"]) if key in ORDINARY else []
        network["users"][f"of_{key}"] = {"group": key, "products": own}
    network["users"]["twin"] = network["users"]["of_farmers"] | {"brokers": ["of_agents"]}
    return network


def as_file(network, prune=False):
    return ApplyNetworkFile.read(
        json.dumps({"format": 1} | network).encode(), "random.yaml", prune=prune
    )


def random_held_product(random, network, among=TYPES):
    """A product that somebody holds individually, if there is one."""
    own = {each for user in network["users"].values() for each in user.get("products", ())}
    return random.choice(sorted(own & set(among)) or sorted(among))


def edit(random, world, network):
    key = random_held_product(random, network)
    settings = settings_for(random, key, network)
    entry = {"type": TYPES[key], "settings": settings, "channels": random_subset(random, CHANNELS)}
    return as_file({"products": {key: entry}})


def assignment(random, world, network):
    section = random.choice(["groups", "group_sets", "users"])
    key = {"groups": "farmers", "group_sets": "north", "users": "of_farmers"}[section]
    holder = world.user(key) if section == "users" else entity(world, "groups", key)
    product = entity(world, "products", random.choice(MEMBERS))
    command = UnassignProduct if product.id in holder.products else AssignProduct
    return command(holder_id=holder.id, product_id=product.id)


def move(random, world, network):
    user = world.user(random.choice(["twin", "of_agents"]))
    group = entity(world, "groups", random.choice(["traders", "visitors", "office"]))
    return MoveUser(user_id=user.id, group_id=group.id)


def deletion(random, world, network):
    product = entity(world, "products", random_held_product(random, network))
    return DeleteProduct(product_id=product.id)


def list_item(random, world, network):
    collection = random.choice(["agreements", "record_types", "profile_fields", "account_fees"])
    item = entity(world, collection, random.choice(sorted(network["lists"][collection])))
    return DeleteItem(item_id=item.id)


def custom_setting(random, world, network):
    if random.random() < 0.5:
        return as_file({"custom_settings": {"vip": {"kind": "flag", "types": list(HOLDS)}}})
    item = entity(world, "custom_settings", "seats")
    return DeleteItem(item_id=item.id)


def change_of_set(random, world, network):
    key = random.choice(ORDINARY)
    sets = [s for s in ("north", "south", None) if s != network["groups"][key].get("group_set")]
    return as_file({"groups": {key: network["groups"][key] | {"group_set": random.choice(sets)}}})


def bulk_assignment(random, world, network):
    product = entity(world, "products", random_held_product(random, network))
    command = random.choice([AssignToMatches, UnassignFromMatches])
    return command(search=UserSearch(), product_id=product.id)


def bulk_move(random, world, network):
    north, group = UserSearch(group_id=world.id("groups", "north")), random.choice(ORDINARY)
    return MoveMatches(search=north, group_id=world.id("groups", group))


def fold(random, world, network):
    source = entity(world, "products", random_held_product(random, network, MEMBERS))
    others = (entity(world, "products", key) for key in MEMBERS if key != source.key)
    target = max(others, key=lambda other: other.account_id == source.account_id)
    with_settings = random.random() < 0.7
    return FoldProduct(product_id=source.id, into_id=target.id, with_settings=with_settings)


def whole_file(random, world, network):
    other = random_network(random)
    other["users"]["newcomer"] = {"group": "traders"}
    other["lists"]["agreements"]["privacy"] = {}
    return as_file(other)


def pruned_file(random, world, network):
    other = deepcopy(network)
    other["groups"]["farmers"]["products"] = ["fresh"]
    other["products"] = {"fresh": {"settings": settings_for(random, "fresh", network)}}
    for section in ("group_sets", "groups", "users"):
        for entry in other[section].values():
            entry["products"] = [each for each in entry.get("products", ()) if each == "fresh"]
    return as_file(other, prune=True)


MAKERS = [
    edit,
    assignment,
    move,
    deletion,
    list_item,
    custom_setting,
    change_of_set,
    bulk_assignment,
    bulk_move,
    fold,
    whole_file,
    pruned_file,
]
