"""Rights that need other rights: in the editor, in plans, on the home page and in Why not."""

import json
from copy import deepcopy
from pathlib import Path

import pytest

from tests.support.actors import log_in_new_actor, session_of

CANNOT_PAY = Path(__file__).with_name("cannot-pay.yaml")
NO_GROUP = "No group is accessible under “Accessible user groups”"
PASSWORD = {"my_passwords": {"login": ["change"]}}
FIELDS = {"user_profile_fields": {"name": ["visible"]}}
REACH = {"accessible_groups": "all"}
ACCOUNT = {"user_account": "time"}
CREDIT = ACCOUNT | {"initial_credit": 5}
ADS = {"enable_ads": True, "max_ads": 1, "max_publication_time": "1 month"}
SEARCH = {"search_groups": "specific", "search_groups_specific": ["others"]}
SHOWN = {"other_profile_fields": {"name": ["visible"]}}
LISTS = {
    "currencies": {"hour": {"symbol": "h"}},
    "account_types": {
        "time": {"currency": "hour"},
        "savings": {"currency": "hour"},
        "fund": {"currency": "hour", "nature": "system"},
        "reserve": {"currency": "hour", "nature": "system"},
    },
    "transfer_types": {
        "swap": {"from": "time", "to": "time"},
        "retired": {"from": "time", "to": "time", "enabled": False},
        "save": {"from": "time", "to": "savings"},
        "grant": {"from": "fund", "to": "time"},
        "small": {"from": "fund", "to": "time", "max_per_payment": 4},
        "closed": {"from": "fund", "to": "time", "enabled": False},
        "release": {"from": "reserve", "to": "fund"},
    },
}


def warnings(world, network):
    printed = world.run("plan", "--json", "-", input=json.dumps({"format": 1} | network))
    plan = json.loads(printed.stdout)
    assert plan["blockers"] == []
    return plan["warnings"]


def findings(client, words=""):
    return [line for line in client.get("/").texts(".findings li") if words in line]


def fix(client, words):
    [line] = [li for li in client.get("/").soup.select(".findings li") if words in li.text]
    return client.get(line.a["href"])


def why(world, client, query, user="alice"):
    return client.get(world.url("users", user, f"/why?{query}"))


def with_settings(role, settings):
    """A network without users, in which the group `tried` has these settings."""
    network = {
        "lists": LISTS,
        "products": {"owner": {"settings": ACCOUNT | PASSWORD}},
        "groups": {"others": {"products": ["owner"]}},
    }
    network["products"]["tried"] = {"type": role, "settings": settings | PASSWORD}
    network["groups"]["tried"] = {"type": role, "products": ["tried"]}
    return network


@pytest.fixture
def admin(empty):
    empty.apply(CANNOT_PAY)
    empty.apply({"users": {"root": {"group": "network_admins"}}})
    return session_of(empty, "root")


# The role, settings that lack something, what supplies it, and words of the warning.
CASES = [
    ("member", ACCOUNT | {"payments_to_users": ["swap"]}, REACH, NO_GROUP),
    ("member", {"view_webshop": True}, REACH, NO_GROUP),
    (
        "member",
        ACCOUNT | REACH | {"payments_to_users": ["save", "swap"]},
        {"payments_to_users": ["swap"]},
        "owns the receiving account, so there is no use for save under",
    ),
    (
        "member",
        ACCOUNT
        | REACH
        | {"payments_to_users": ["swap"], "account_visibility": "when_negative_limit"},
        {"negative_limit": 1},
        "never shows the owner",
    ),
    (
        "member",
        ACCOUNT | REACH | {"payments_to_users": ["retired", "swap"]},
        {"payments_to_users": ["swap"]},
        "disabled transfer type: retired under “User payments”",
    ),
    (
        "administrator",
        REACH | {"system_accounts": ["fund"], "system_to_user_payments": ["closed"]},
        {"system_to_user_payments": ["grant"]},
        "disabled transfer type: closed",
    ),
    ("member", CREDIT, {"initial_credit_transfer_type": "grant"}, "nobody is paid"),
    (
        "member",
        CREDIT | {"initial_credit_transfer_type": "small"},
        {"initial_credit": 4},
        "above a maximum",
    ),
    (
        "member",
        CREDIT | {"initial_credit_transfer_type": "closed"},
        {"initial_credit_transfer_type": "grant"},
        "is disabled",
    ),
    ("member", SEARCH | SHOWN | {"accessible_groups": "own_group"}, REACH, "is among the"),
    ("member", SEARCH | REACH, SHOWN, "can show no details"),
    ("member", ADS | {"publish_ads": True, "enable_ads": False}, ADS, "“Enable advertisements”"),
    ("member", ADS | {"max_ads": 0}, ADS, "“Maximum advertisements”"),
    ("member", {"enable_ads": True, "max_ads": 1}, ADS, "“Maximum publication time”"),
    ("member", ACCOUNT | ADS | {"publish_webshop": True}, {"enable_webshop": True}, "“Enable web"),
    ("member", ADS | {"enable_webshop": True, "publish_webshop": True}, ACCOUNT, "needs a price"),
    ("member", {"invite_users": True}, {"max_invitation_recipients": 1}, "“Invite users”"),
    ("member", {"operators": "enabled", "max_operators": 0}, {"max_operators": 1}, "“Operators”"),
    ("member", {"my_profile_fields": {"address": ["enabled"]}}, {"max_addresses": 1}, "Addresses"),
    ("member", {"my_profile_fields": {"phone": ["enabled"]}}, {"max_landline_phones": 1}, "Phones"),
    ("member", {"my_profile_fields": {"image": ["enabled"]}}, {"max_profile_images": 1}, "Images"),
    (
        "broker",
        {"notifications": {"member_assigned": ["enabled", "sms"]}},
        {"max_sms_per_month": 1},
        "SMS is ticked",
    ),
    ("broker", {"user_block": True}, FIELDS, "without any details"),
    ("broker", FIELDS | {"user_balance_limits": "view"}, {"user_accounts": ["time"]}, "accounts”"),
    ("administrator", FIELDS | {"user_block": True}, REACH, "No user is within reach"),
    ("administrator", {"user_register": True}, REACH, NO_GROUP),
    (
        "administrator",
        {"system_accounts": ["fund"], "system_to_user_payments": ["grant"]},
        REACH,
        "Without “Accessible user groups”",
    ),
    (
        "administrator",
        {"system_accounts": ["fund"], "system_to_system_payments": ["release"]},
        {"system_accounts": ["fund", "reserve"]},
        "The paying account is not among “System accounts”",
    ),
]


@pytest.mark.parametrize(("role", "lacking", "supplied", "words"), CASES)
def test_a_plan_warns_of_each_need_until_it_is_met(empty, role, lacking, supplied, words):
    [warning] = warnings(empty, with_settings(role, lacking))
    assert warning.startswith("For tried: ")
    assert words in warning
    assert warnings(empty, with_settings(role, lacking | supplied)) == []


def test_the_printed_plan_names_the_groups_and_the_password(empty):
    printed = empty.run("plan", CANNOT_PAY).stdout.partition("Warnings:")[2]
    assert f"For members: {NO_GROUP}, so there is no use for “User payments”." in printed
    assert "Users in members cannot change their own password" in printed


def test_health_finds_both_and_its_fixes_let_alice_pay(empty, admin):
    assert len(findings(admin)) == 2
    fix(admin, f"in member, for 2 users: {NO_GROUP}").confirm()
    fix(admin, "2 users in members cannot change their own password").confirm()
    assert findings(admin) == []
    settings = empty.active("alice")["settings"]
    assert settings["accessible_groups"] == ["members"]
    assert settings["my_passwords"] == {"login": ["change"]}


def test_an_administrator_group_is_given_its_password_change(empty, admin):
    office = {"type": "administrator", "settings": {"my_passwords": {"login": ["unblock"]}}}
    empty.apply({"groups": {"office": office}, "users": {"olivia": {"group": "office"}}})
    fix(admin, "1 user in office cannot change").confirm()
    assert empty.active("olivia")["settings"]["my_passwords"] == {"login": ["change", "unblock"]}


def test_why_not_is_green_only_once_the_need_is_met(empty, admin):
    page = why(empty, admin, "key=payments_to_users")
    assert NO_GROUP in page.texts("#results .warning")[0]
    assert page.soup.select_one("#results .warning a")["href"].endswith("#row-accessible_groups")
    empty.edit("products", "member", settings=REACH)
    assert why(empty, admin, "key=payments_to_users").has("#results .success")


def test_why_not_judges_the_transfer_type_that_is_asked_about(empty, admin):
    empty.apply({"lists": LISTS})
    empty.edit("products", "member", settings=REACH | {"payments_to_users": ["save", "swap"]})
    assert why(empty, admin, "key=payments_to_users&item=save").has("#results .warning")
    assert "no use" not in why(empty, admin, "key=payments_to_users&item=swap").text
    assert "no use for save" in why(empty, admin, "key=payments_to_users").texts(".success")[-1]


def test_the_editor_judges_the_merged_product(empty, admin):
    def hint(slug, key):
        page = admin.get(empty.url("products", "member", f"/settings/{slug}"))
        return " ".join(page.texts(f"#warning-{key} .caution"))

    assert NO_GROUP in hint("accounts", "payments_to_users")
    assert NO_GROUP in hint("accessibility", "accessible_groups")
    empty.apply({"products": {"reach": {"settings": REACH}}})
    empty.edit("groups", "members", products=["member", "reach"])
    assert hint("accounts", "payments_to_users") == ""


def test_the_review_warns_when_another_product_stops_supplying_the_need(empty, admin):
    empty.apply({"products": {"reach": {"settings": REACH}}})
    empty.edit("groups", "members", products=["member", "reach"])
    page = admin.get(empty.url("products", "reach", "/settings/accessibility"))
    review = page.submit("Save", accessible_groups="none")
    assert NO_GROUP in review.texts(".warnings li")[0]


def test_individual_products_supply_and_raise_needs(empty, admin):
    products = {"reach": {"settings": REACH}, "ads": {"settings": ADS}}
    alice = {"group": "members", "products": ["reach", "ads"]}
    empty.apply({"products": products, "users": {"alice": alice}})
    assert "for 1 user" in findings(admin, NO_GROUP)[0]
    [warning] = warnings(empty, {"products": {"ads": {"settings": ADS | {"max_ads": 0}}}})
    assert warning.startswith("For some users in members: Without “Maximum advertisements”")
    [warning] = warnings(empty, {"users": {"alice": {"group": "members", "products": []}}})
    assert NO_GROUP in warning


def test_a_need_that_is_met_on_one_channel_is_no_finding(empty, admin):
    empty.apply({"products": {"reach": {"channels": ["main"], "settings": REACH}}})
    empty.edit("groups", "members", products=["member", "reach"])
    assert findings(admin, NO_GROUP) == []


def test_a_change_elsewhere_warns_only_of_what_it_breaks(empty):
    network = with_settings("member", CREDIT | {"initial_credit_transfer_type": "grant"})
    network["products"]["owner"]["settings"] = ACCOUNT | {"invite_users": True}
    empty.apply(network)
    lists = deepcopy(LISTS)
    lists["transfer_types"]["grant"]["max_per_payment"] = 1
    [warning] = warnings(empty, {"lists": lists})
    assert warning.startswith("For tried: The “Initial credit” is above a maximum")


def test_disabling_the_transfer_type_is_told_in_the_plan_at_home_and_on_pay(empty, admin):
    empty.edit("products", "member", settings=REACH)
    swap = empty.exported()["lists"]["transfer_types"]["swap"]
    disabled = {"lists": {"transfer_types": {"swap": swap | {"enabled": False}}}}
    assert any("disabled transfer type" in line for line in warnings(empty, disabled))
    empty.apply(disabled)
    assert fix(admin, "disabled transfer type").has("#row-payments_to_users")
    refused = session_of(empty, "alice").get("/me/pay")
    assert refused.status == 403
    assert "is disabled." in refused.text


def test_an_individual_owner_of_the_receiving_account_is_enough(empty):
    network = with_settings("member", ACCOUNT | REACH | {"payments_to_users": ["save"]})
    network["products"]["saver"] = {"settings": {"user_account": "savings"}}
    network["users"] = {"sam": {"group": "others", "products": ["saver"]}}
    assert warnings(empty, network) == []
    empty.apply(network)
    tried = network["products"]["tried"]
    tried["settings"]["negative_limit"] = 1
    assert warnings(empty, {"products": {"tried": tried}}) == []


def test_no_group_beyond_reach_is_named(empty):
    network = with_settings("member", CREDIT | {"initial_credit_transfer_type": "grant"})
    network["groups"]["secret"] = {"products": ["tried"]}
    empty.apply(network)
    reach = {"accessible_groups": "specific", "accessible_groups_specific": ["tried"]}
    tess = log_in_new_actor(empty, reach | {"account_configuration": "manage"})
    saved = tess.get(empty.url("transfer_types", "grant")).save(max_per_payment="1")
    assert "For tried: The “Initial credit” is above a maximum" in saved.text
    assert "secret" not in saved.text


def test_no_usual_value_is_offered_where_it_would_not_help(empty, admin):
    empty.apply({"lists": LISTS, "products": {"reach": {"settings": REACH}}})
    empty.edit("groups", "members", products=["member", "reach"])
    empty.edit("products", "member", settings={"payments_to_users": ["save"]})
    assert fix(admin, "owns the receiving account").has("#row-accessible_groups")
