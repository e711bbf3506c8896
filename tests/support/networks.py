"""Valid networks in file format, made from the specification alone."""

from copy import deepcopy
from random import Random

from hypothesis import strategies as st

from tests.catalog.offers import LISTS, offered, valid_ticks
from tests.catalog.specification import PLACES, ROWS, is_shown

CHANNELS = ["main", "mobile"]
METHODS = ["username", "card"]
SPANS = ["36 hours", "2 weeks", "29 days", "1 month", "12 months", "364 days", "1 year"]
HOLDS = {"member": ["member"], "broker": ["member", "broker"], "administrator": ["administrator"]}

# The values under which no field is hidden and no list is empty.
REVEALING = {key: "specific" for key, row in ROWS.items() if row.kind == "scope"} | {
    "user_account": "trading",
    "account_visibility": "when_transactions",
    "max_contact_infos": 2,
    "system_configuration": "view",
    "user_configuration": "view",
    "user_accounts": ["trading"],
    "system_accounts": ["reserve"],
    "default_publication_time": "2 weeks",
    "other_profile_fields": {"email": ["map_filter", "visible"], "name": ["user_filter"]},
    "user_profile_fields": {"phone": ["editable", "user_filter", "visible"], "name": ["visible"]},
}


def skeleton():
    """Lists and groups, and nothing granted."""
    return {
        "format": 1,
        "lists": deepcopy(LISTS),
        "products": {},
        "group_sets": {"north": {}, "south": {}},
        "groups": {
            "farmers": {"type": "member", "group_set": "north"},
            "traders": {"type": "member", "group_set": "south"},
            "visitors": {"type": "member"},
            "agents": {"type": "broker", "group_set": "north"},
            "office": {"type": "administrator"},
        },
        "users": {"root": {"group": "network_admins"}},
    }


def full_network():
    """One product of each type, named after it, that gives every one of its settings a value."""
    network = skeleton()
    network["products"] = {each: {"type": each} for each in PLACES}
    for each, product in network["products"].items():
        given = REVEALING | ({} if each == "administrator" else _all_messages(each))
        product["settings"] = random_settings(Random(each), each, network, 1, given)
    return network


@st.composite
def networks(draw):
    """Names and assignments shrink. A product's settings come from one seed and one density."""

    def some(options):
        return draw(st.lists(st.sampled_from(options), unique=True)) if options else []

    def products_for(role):
        fitting = (key for key, each in products.items() if each["type"] in HOLDS[role])
        return [key for key in fitting if draw(st.booleans())]

    def settings(name, product_type):
        random = Random(f"{name}{draw(st.integers(0, 2**32))}")
        given = {key: value for key, value in REVEALING.items() if random.random() < 0.2}
        density = draw(st.sampled_from([0.6, 0.9, 0.2, 0]))
        return random_settings(random, product_type, network, density, given)

    network = skeleton()
    products = network["products"]
    types = ["member"] * 3 + ["broker", "administrator"] + some(list(HOLDS))
    products |= {f"p{number}": {"type": each} for number, each in enumerate(types)}
    for key, product in products.items():
        product["settings"] = settings(key, product["type"])
        if draw(st.booleans()):
            product |= {"channels": some(CHANNELS), "identification_methods": some(METHODS)}
    for group_set in network["group_sets"].values():
        group_set["products"] = products_for("broker")
    for key, group in network["groups"].items():
        group["products"] = products_for(group["type"])
        user = network["users"][f"of_{key}"] = {"group": key}
        if group["type"] == "administrator":
            group["settings"] = settings(key, "administrator")
        else:
            group["group_set"] = draw(st.sampled_from(["north", "south", None]))
            user["products"] = products_for(group["type"])
    return network


def contexts():
    """A channel and an identification method; a question may leave out either."""
    return st.tuples(st.sampled_from([*CHANNELS, None]), st.sampled_from([*METHODS, None]))


def random_settings(random, product_type, network, density, given):
    settings = {}
    for row in PLACES[product_type]:
        if not is_shown(row, product_type, settings):
            continue
        is_required = row.key.endswith("_specific") or row.key in (
            "max_operators",
            "max_message_recipients",
        )
        if row.kind == "one":
            is_wanted = "initial_credit" in settings
        else:
            is_wanted = is_required or random.random() < density
        if is_wanted:
            value = given.get(row.key) or _value(random, row, product_type, settings, network)
            if value not in ([], {}):
                settings[row.key] = value
    return settings


def _all_messages(product_type):
    return {"messages": sorted(ROWS["messages"].words(product_type))}


def _value(random, row, product_type, settings, network):
    """A random value other than the default, since a file omits default settings."""

    def some(options):
        return sorted(random.sample(options, min(len(options), random.randint(1, 4))))

    def options():
        return offered(row.key, product_type, settings, network)

    match row.kind:
        case "flag" | "restriction":
            return True
        case "level" | "ladder" | "scope" | "either":
            return random.choice([w for w in row.words(product_type) if w != row.default])
        case "checks":
            ticked = some(row.words(product_type))
            return sorted({*ticked, "view"}) if "give" in ticked else ticked
        case "pick" | "duty":
            return some(options())
        case "one":
            return random.choice(options())
        case "fixed":
            return random.choice(["trading", "trading", "time"])
        case "grid":
            ticks = {
                name: valid_ticks(row.key, name, some(row.words(product_type)))
                for name in some(options())
            }
            return {name: ticked for name, ticked in ticks.items() if ticked}
        case "maximum":
            may_be_zero = row.key != "max_message_recipients"
            return random.choice([0] * may_be_zero + [1, 9, 10, 2500, "unlimited"])
        case "interval" if row.key == "default_publication_time":
            return random.choice(SPANS)
        case "interval":
            default = settings.get("default_publication_time")
            return random.choice(
                [*SPANS[SPANS.index(default) + 1 if default else 0 :], "unlimited"]
            )
    cents = "0" if settings["user_account"] == "trading" else ""
    return random.choice(["0.0", "9.5", "10.0", "1200.0"]) + cents
