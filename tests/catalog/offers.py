"""What the specification offers in each list and grid, for a network in file format."""

import yaml

from tests.catalog.specification import BUILT_IN, HERE, ROWS

LISTS = yaml.safe_load((HERE / "sample_lists.yaml").read_text())

# From, to, and a field that must be on. Each end is a nature, or the setting that names accounts.
TRANSFERS = {
    "initial_credit_transfer_type": ("system", "user_account", None),
    "payments_to_system": ("user_account", "system", None),
    "payments_to_users": ("user_account", "user", "direct"),
    "payments_to_self": ("user_account", "user", "self"),
    "chargebacks": ("user", "user_account", "max_chargeback_time"),
    "receive_payment_requests": ("user_account", "any", None),
    "user_payments_to_users": ("user_accounts", "user", None),
    "user_payments_to_system": ("user_accounts", "system", None),
    "user_payments_to_self": ("user_accounts", "user", "self"),
    "user_chargebacks": ("user_accounts", "any", None),
    "user_request_from_system": ("system", "user_accounts", None),
    "user_request_from_users": ("user", "user_accounts", None),
    "system_to_system_payments": ("system_accounts", "system", None),
    "system_to_user_payments": ("system_accounts", "user", None),
    "system_to_external_payments": ("system_accounts", "user", None),
}
# The specification gives these no filter, so the app must offer at least these.
LEAST_TRANSFERS = {
    "payments_to_external": ("user_account", "user", None),
    "receive_pos_payments": ("user", "user_account", None),
    "receive_ticket_payments": ("user", "user_account", None),
    "make_ticket_payments": ("user_account", "user", None),
    "request_from_system": ("system", "user_account", None),
    "request_from_users": ("user", "user_account", None),
    "user_payments_to_external": ("user_accounts", "user", None),
    "user_create_tickets": ("user", "user_accounts", None),
    "system_chargebacks": ("user", "system", None),
    "system_request_from_users": ("user", "system", None),
}
ACCOUNT_NAMED_BY = {
    "payment_filters": "user_account",
    "account_fees": "user_account",
    "user_payment_filters": "user",
    "system_payment_filters": "system_accounts",
}


def offered(key, product_type, settings, network):
    """The internal names of a list's options, or of a grid's rows."""
    row = ROWS[key]
    source = row.values.partition(":")[0]
    qualifier = source.partition("(")[2].partition(")")[0].lower().replace(" ", "_")
    items = {name: {} for name in BUILT_IN.get(row.collection, [])} | LISTS.get(row.collection, {})
    if key == "user_chargebacks":
        received = _transfers("any", "user_accounts", None, settings)
        made = _transfers(*TRANSFERS[key], settings)
        return [name for name in items if name in made + received]
    if row.collection == "transfer_types":
        return _transfers(*(TRANSFERS | LEAST_TRANSFERS)[key], settings)
    if row.collection == "groups":
        wants_admins = qualifier == "administrator"
        built_in = ["network_admins"] if wants_admins else []
        return built_in + _group_keys(network, wants_admins)
    if row.collection == "products":
        return [k for k, each in network["products"].items() if each["type"] != "administrator"]
    if key == "admin_notifications":
        return _admin_notifications(network)
    if key == "notifications":
        return BUILT_IN[f"notification_types.{product_type}"]
    if key in ACCOUNT_NAMED_BY:
        accounts = _accounts(ACCOUNT_NAMED_BY[key], settings)
        return [name for name, item in items.items() if item["account_type"] in accounts]
    if key.endswith("_simple_search_fields"):
        grid = settings.get(key.replace("simple_search", "profile"), {})
        return [name for name, ticks in grid.items() if {"user_filter", "map_filter"} & set(ticks)]
    if key == "manage_shared_documents":
        return settings.get("view_shared_documents", [])
    if key == "view_ads_in_currencies":
        own = LISTS["account_types"].get(settings.get("user_account"), {}).get("currency")
        return [name for name in items if name != own]
    names = [name for name, item in items.items() if not qualifier or qualifier in item.values()]
    return names + [f"{name}.{part}" for name in names for part in items[name].get("fields", [])]


def _group_keys(network, wants_admins):
    groups = network["groups"] | network["group_sets"]
    return [k for k, g in groups.items() if (g.get("type") == "administrator") == wants_admins]


def _accounts(end, settings):
    if end in ("user", "system", "any"):
        return [k for k, each in LISTS["account_types"].items() if end in ("any", each["nature"])]
    named = settings.get(end, [])
    return named if isinstance(named, list) else [named]


def _transfers(source, target, field, settings):
    return [
        name
        for name, transfer in LISTS["transfer_types"].items()
        if transfer["from"] in _accounts(source, settings)
        and transfer["to"] in _accounts(target, settings)
        and (not field or transfer.get(field, field == "direct") not in (False, "0 days"))
    ]


def _admin_notifications(network):
    carried = {
        "payment_performed": LISTS["transfer_types"],
        "payment_awaiting_admin_authorization": ["order"],
        "external_user_payment_performed_failed": _transfers("any", "user", None, {}),
        "external_user_payment_expired": _transfers("any", "user", None, {}),
        "generated_vouchers_expired": LISTS["voucher_configurations"],
        "voucher_buying_about_to_expire": LISTS["voucher_configurations"],
        "user_registration": _group_keys(network, wants_admins=False),
        "user_alert": BUILT_IN["user_alert_types"],
        "system_alert": BUILT_IN["system_alert_types"],
    }
    plain = [name for name in BUILT_IN["notification_types.administrator"] if name not in carried]
    return plain + [f"{name}.{item}" for name, items in carried.items() for item in items]


def valid_ticks(key, row, ticked):
    """The ticks of a grid's row, corrected to obey the rules between its columns."""
    ticked = set(ticked)
    if "." in row:
        ticked.discard("remove")
    if key == "my_profile_fields":
        ticked |= {"enabled", "visible"} if ticked & {"editable", "manage_privacy"} else {"enabled"}
        ticked -= {"manage_privacy"} if row in BUILT_IN["profile_fields"] else set()
    if key == "my_tokens":
        ticked.discard("personalize")
        ticked |= {"personalize"} if row == "tag" and "enabled" in ticked else set()
    if key == "user_tokens":
        ticked -= {"create", "activate"} if row == "tag" else {"personalize", "initialize"}
    return sorted(ticked)
