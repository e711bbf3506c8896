"""The resolver on random networks: against the model, and against the laws of merging."""

from copy import deepcopy
from decimal import Decimal

from hypothesis import given

from tests.catalog.specification import ROWS
from tests.resolver import model
from tests.resolver.model import flattened
from tests.support.examples import examples
from tests.support.networks import contexts, networks


def active_products(world, network, context):
    users = network["users"].keys() - {"root"}
    return {name: flattened(world.active(name, *context)) for name in users}


def loaded(reset, network):
    world = reset()
    world.apply(network)
    return world


@examples(20)
@given(network=networks(), context=contexts())
def test_the_resolver_agrees_with_the_model(reset, network, context):
    world = loaded(reset, network)
    for name in network["users"].keys() - {"root"}:
        for asked in {context, (None, None)}:
            found, wanted = world.active(name, *asked), model.active_product(network, name, *asked)
            assert found["products"] == wanted["products"]
            assert flattened(found) == flattened(wanted)


@examples(5)
@given(network=networks(), context=contexts())
def test_order_and_repetition_of_products_never_matter(reset, network, context):
    other = deepcopy(network)
    other["products"] = {
        key: product | {"name": f"Product {number}"}
        for number, (key, product) in enumerate(reversed(other["products"].items()))
    }
    for user in other["users"].values():
        if "products" in user:
            user["products"] = user["products"][::-1] + other["groups"][user["group"]]["products"]

    before = active_products(loaded(reset, network), network, context)
    assert active_products(loaded(reset, other), other, context) == before


@examples(5)
@given(network=networks(), context=contexts())
def test_adding_a_product_never_takes_a_permission_away(reset, network, context):
    world = loaded(reset, network)
    before = active_products(world, network, context)
    for group in network["groups"].values():
        added = "p4" if group["type"] == "administrator" else "p0"
        group["products"] = sorted({added, *group["products"]})
    world.apply(network)

    for name, after in active_products(world, network, context).items():
        for (key, account), old in before[name].items():
            assert allows(ROWS[key], after[key, account], old), (name, key, account)


def allows(row, new, old):
    if new == old or row.kind in ("restriction", "one") or row.key == "default_publication_time":
        return True
    match row.kind:
        case "level" | "ladder":
            return row.words("member").index(new) > row.words("member").index(old)
        case "either":
            if new == "when_negative_limit_or_transactions":
                return old != "always"
            return old in ("never", "hidden") or new in ("always", "balance_and_activity")
        case "checks" | "pick" | "duty" | "scope":
            return new == "all" or set(new) > set(old)
        case "grid":
            return all(set(new.get(name, [])) >= set(ticked) for name, ticked in old.items())
        case "interval":
            return old is None or model.hours(new) > model.hours(old)
        case "payment_ceiling":
            amounts = [Decimal(each["amount"] or -1) for each in (new, old)]
            return amounts[0] >= amounts[1] and new["payment_type"] >= old["payment_type"]
    return new == "unlimited" or (old != "unlimited" and Decimal(new) > Decimal(old))
