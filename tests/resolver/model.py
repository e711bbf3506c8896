"""A simple reference implementation of the merge. It works on values as a file has them."""

from decimal import Decimal
from math import inf

from tests.catalog.offers import LISTS, offered
from tests.catalog.specification import PLACES, value_of
from tests.support.networks import HOLDS

HOURS = {"hour": 1, "day": 24, "week": 168, "month": 720, "year": 8760}
WITHIN_ACCESSIBLE = ["search_groups", "view_profile_groups", "map_groups", "group_filter_default"]
ON_EVERY_CHANNEL = [
    "negative_limit",
    "max_personal_negative_limit",
    "positive_limit",
    "account_fees",
    "initial_credit",
    "initial_credit_transfer_type",
]


def active_product(network, username, channel=None, method=None):
    user = network["users"][username]
    group = network["groups"][user["group"]]
    holders = [network["group_sets"].get(group.get("group_set"), {}), group, user]
    keys = sorted({key for holder in holders for key in holder.get("products", [])})
    held = [network["products"][key] | {"key": key} for key in keys]
    held = [product for product in held if product["type"] in HOLDS[group["type"]]]
    counting = [
        product
        for product in held
        if channel in (product.get("channels") or [channel])
        and method in (product.get("identification_methods") or [method])
    ]
    own = [group] if "settings" in group else []
    rows = {row for each in HOLDS[group["type"]] for row in PLACES[each]}

    settings = {
        row.key: merged(row, own + counting, network, user["group"])
        for row in rows
        if not (row.per_account or row.kind == "fixed" or row.key.endswith("_specific"))
    }
    _add_implied(settings, network)
    _limit_to_accessible_groups(settings)
    for product in held:
        for token, ticked in product["settings"].get("my_tokens", {}).items():
            if "enabled" in ticked:
                grid = settings["my_tokens"]
                grid[token] = sorted({"enabled", *grid.get(token, [])})

    def account(name):
        def among(row):
            products = held if row.key in ON_EVERY_CHANNEL else counting
            return [each for each in products if each["settings"].get("user_account") == name]

        decimals = LISTS["currencies"][LISTS["account_types"][name]["currency"]]["decimals"]
        return {r.key: merged(r, among(r), network, None, decimals) for r in rows if r.per_account}

    owned = {product["settings"].get("user_account") for product in held} - {None}
    return {
        "products": [product["key"] for product in counting],
        "settings": settings,
        "accounts": {name: account(name) for name in owned},
    }


def merged(row, products, network, own_group, decimals=0):
    product_values = [
        (each, value_of(row.key, each["type"], each["settings"])) for each in products
    ]
    product_values = [(each, value) for each, value in product_values if value is not None]
    values = [value for _, value in product_values]
    match row.kind:
        case "flag":
            return any(values)
        case "level" | "ladder":
            return max(values, key=row.words("member").index, default=row.default)
        case "checks" | "pick" | "duty":
            union = {name for value in values for name in value}
            return sorted(_groups(union, network) if row.collection == "groups" else union)
        case "grid":
            names = {name for value in values for name in value}
            return {n: sorted({c for value in values for c in value.get(n, [])}) for n in names}
        case "maximum":
            return "unlimited" if "unlimited" in values else max(values, default=0)
        case "interval":
            return max(values, key=hours, default=None)
        case "restriction":
            right = row.values.removeprefix("of ")
            granting = [each["settings"] for each in products if each["settings"].get(right)]
            return bool(granting) and all(each.get(row.key) for each in granting)
        case "scope":
            return _scope(row.key, product_values, network, own_group)
        case "either":
            return _either(row, set(values))
        case "amount":
            return f"{max(map(Decimal, values), default=0):.{decimals}f}"
        case "ceiling":
            return "unlimited" if "unlimited" in values else max(values, key=Decimal)
        case "payment_ceiling":
            amount = max(set(values) - {"payment_type"}, key=Decimal, default=None)
            return {"amount": amount, "payment_type": "payment_type" in values}
        case "one":
            product_values.sort(
                key=lambda s: (-Decimal(s[0]["settings"]["initial_credit"]), s[0]["key"])
            )
            return product_values[0][1] if product_values else None


def hours(span):
    number, _, unit = span.partition(" ")
    return inf if span == "unlimited" else int(number) * HOURS[unit.removesuffix("s")]


def _groups(names, network):
    inside = {key for key, group in network["groups"].items() if group.get("group_set") in names}
    return inside | set(names) - set(network["group_sets"])


def _scope(key, product_values, network, own_group):
    names = set()
    for product, word in product_values:
        if word == "all":
            return "all"
        names |= {
            "none": set(),
            "own_group": {own_group},
            "own_group_set": {network["groups"][own_group].get("group_set") or own_group},
            "specific": set(product["settings"].get(f"{key}_specific", [])),
        }[word]
    return sorted(_groups(names, network))


def _either(row, words):
    neither, one, other, widest = row.words("member")
    if widest in words:
        return widest
    if {one, other} <= words:
        return widest if one == "balance" else "when_negative_limit_or_transactions"
    return one if one in words else other if other in words else neither


def _add_implied(settings, network):
    if settings.get("user_configuration") == "manage":
        products = offered("product_management", "administrator", {}, network)
        settings["product_management"] = {key: ["manage", "view"] for key in products}
    if settings.get("system_configuration") == "manage":
        settings["manage_content"] = offered("manage_content", "administrator", {}, network)


def _limit_to_accessible_groups(settings):
    accessible = settings["accessible_groups"]
    for key in settings.keys() & WITHIN_ACCESSIBLE:
        if settings[key] == "all":
            settings[key] = accessible
        elif accessible != "all":
            settings[key] = [group for group in settings[key] if group in accessible]
    spans = [settings.get("default_publication_time"), settings.get("max_publication_time")]
    if all(spans):
        settings["default_publication_time"] = min(spans, key=hours)


def flattened(active):
    """Each value under its key and account, so that a difference names its place."""
    by_account = {None: active["settings"]} | active["accounts"]
    return {
        (key, account): value
        for account, values in by_account.items()
        for key, value in values.items()
    }
