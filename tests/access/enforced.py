"""For each setting that the app enforces, what it allows. A new one needs an entry in CASES,
here or in another enforced*.py: see gathering.py.
"""

from collections.abc import Callable
from io import BytesIO
from typing import Any, NamedTuple

from tests.access import attempts as a
from tests.access.attempts import finds, opens, posts
from tests.support.actors import send


class Case(NamedTuple):
    """`attempt` works with `value`, and fails with `lesser`, where None is unset."""

    value: Any
    attempt: Callable
    lesser: Any = None
    # Settings that are granted in both attempts.
    beside: dict | None = None
    # By default, every role whose own type of product has the setting.
    roles: tuple = ()
    # For a setting that counts only from the start: each try gets a network of its own.
    afresh: bool = False
    # Takes the network, and adds the list items that the values name.
    prepare: Callable | None = None


ADMIN = ("administrator",)
ANA, BUSINESS = ("users", "ana"), ("products", "business")
NORTH_MEMBERS = ("groups", "north_members")


def levels(view, manage, **more):
    return [Case("view", view, **more), Case("manage", manage, "view", **more)]


def of_list(name):
    return levels(opens(f"/lists/{name}"), posts(f"/lists/{name}/new", name="New", key="new"))


def cell(row, column, attempt, *held):
    """One cell of a grid, against the other cells of its row that are held."""
    return Case({row: [*held, column]}, attempt, {row: list(held)} if held else None)


def of_password(column, attempt):
    return cell("login", column, attempt, *({"change", "enable", "unblock", "reset"} - {column}))


def specific(key, groups, attempt, other):
    return Case(groups, attempt, other, {key: "specific"}, ADMIN)


def imports_a_user(world, client):
    upload = (BytesIO(b"username,group\nnew,north_members\n"), "users.csv")
    send(client, "/transfer/users", file=[upload])
    return world.user("new") is not None


CASES = {
    "imports": [Case(["users"], imports_a_user, ["ads"], {"user_register": True})],
    "user_bulk_actions": [
        Case(
            "manage",
            posts("/users/bulk", action="assign", product_id=BUSINESS),
            "view",
            {"user_individual_products": ["business"]},
            ADMIN,
        ),
        Case("manage", opens("/users/bulk"), "view"),
        Case("view", opens("/logs/bulk-actions")),
    ],
    "my_profile_fields": [
        cell("email", "visible", a.sees_own_email, "enabled"),
        cell("email", "editable", posts("/me", email="t@example.org"), "enabled", "visible"),
    ],
    "my_passwords": [cell("login", "change", a.changes_own_password)],
    "agreements": [Case(["terms"], a.is_asked_to_accept)],
    "manage_my_agreements": [Case(True, opens("/me/agreements"))],
    "show_brokers": [
        Case("main", a.sees_broker("bruno")),
        Case("all", a.sees_broker("berta"), "main"),
    ],
    "system_configuration": of_list("languages"),
    "manage_configurations": [Case(["default"], posts("configurations", "default", name="New"))],
    "account_configuration": of_list("currencies"),
    "ad_configuration": of_list("ad_fields"),
    "message_categories": of_list("message_categories"),
    "document_categories": of_list("document_categories"),
    "system_image_categories": of_list("image_categories"),
    "user_configuration": [
        *of_list("agreements"),
        *levels(opens("products", "auditing"), posts("products", "auditing", name="New")),
        *levels(opens("groups", "south_members"), posts("/groups/new", name="New", key="new")),
    ],
    "accessible_groups_products": [
        *levels(opens(*BUSINESS), posts(*BUSINESS, name="New")),
        Case("manage", posts(*NORTH_MEMBERS, "/products", product=BUSINESS), "view"),
    ],
    "product_management": [
        cell("business", "view", opens(*BUSINESS)),
        Case({"business": ["view"]}, opens(*BUSINESS), {"basics": ["view"]}),
        cell("business", "manage", posts(*BUSINESS, name="New"), "view"),
        cell("business", "manage", posts(*NORTH_MEMBERS, "/products", product=BUSINESS), "view"),
    ],
    "configuration_logs": [Case(True, opens("/logs/configuration"))],
    "user_logs": [Case(True, opens("/logs/users")), Case(True, opens(*ANA, "/history"))],
    "access_log": [Case(True, opens("/logs/access"))],
    "accessible_groups": [Case("all", a.sees_user("sol"), "none", roles=ADMIN)],
    "accessible_groups_specific": [
        specific("accessible_groups", ["south_members"], a.sees_user("sol"), ["north"])
    ],
    "accessible_admin_groups": [Case("all", a.sees_user("olga"))],
    "accessible_admin_groups_specific": [
        specific(
            "accessible_admin_groups", ["north_office"], a.sees_user("olga"), ["network_admins"]
        )
    ],
    "user_view_permissions": [
        Case(True, opens(*ANA, "/active")),
        Case(True, opens(*ANA, "/products")),
    ],
    "user_register": [Case(True, posts("/users/new", username="new", group_id=NORTH_MEMBERS))],
    "user_register_groups": [
        Case(["north_members"], posts("/users/new", username="new", group_id=NORTH_MEMBERS), lesser)
        for lesser in (None, ["south_members"])
    ],
    "user_profile_fields": [
        cell("email", "visible", opens(*ANA, showing="ana@example.org")),
        cell("email", "editable", posts(*ANA, email="new@example.org"), "visible"),
        cell("email", "user_list", opens("/users", showing="ana@example.org"), "visible"),
        cell("email", "user_keywords", finds("ana", "q=example.org"), "visible"),
    ],
    "user_group_visibility": [
        Case("group_set", opens("/users", showing="<td>North</td>")),
        Case("group", opens("/users", showing="<td>North members</td>"), "group_set"),
    ],
    "user_change_group": levels(
        opens(*ANA, "/group"),
        posts(*ANA, "/group", group_id=("groups", "south_members")),
        beside={"accessible_groups": "all"},
    ),
    "user_individual_products": [
        Case(["business"], posts(*ANA, "/products", product=BUSINESS), lesser)
        for lesser in (None, ["time_account"])
    ],
    "user_block": [
        Case(True, a.sets_status(old, new), beside={"user_disabled": "manage"})
        for old, new in (("active", "blocked"), ("blocked", "active"))
    ],
    "user_disabled": [
        *levels(a.sees_status("disabled"), a.sets_status("active", "disabled")),
        Case("manage", a.sets_status("disabled", "active"), "view"),
    ],
    "user_pending": levels(a.sees_status("pending"), a.sets_status("pending", "active")),
    "user_removed": levels(a.sees_status("removed"), a.sets_status("active", "removed")),
    "user_purged": levels(
        a.sees_status("purged"),
        a.sets_status("removed", "purged"),
        beside={"user_removed": "manage"},
    ),
    "user_brokers": levels(
        opens(*ANA, "/brokers"), posts(*ANA, "/brokers", end=("users", "bruno"))
    ),
    "user_sessions": levels(a.sees_session, a.ends_session),
    "user_passwords": [
        of_password("change", a.changes_login("change")),
        of_password("reset", a.changes_login("reset")),
        of_password("enable", a.changes_login("disable")),
        of_password("unblock", a.unblocks_password),
    ],
    "user_agreements": [Case(True, opens(*ANA, "/agreements"))],
}
