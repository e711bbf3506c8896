"""Required fields, hidden fields and rules between columns, checked when a file is applied."""

import json

import pytest

from tests.support.networks import skeleton
from webapp.changes.problems import Refused

OPEN = {"accessible_groups": "all", "group_visibility": "group"}

# In each case, the last setting is the invalid one.
REFUSED = {
    "member": [
        OPEN | {"search_groups": "specific", "search_groups_specific": []},
        OPEN | {"group_filter_default": "specific", "group_filter_default_specific": []},
        {"operators": "enabled", "max_operators": None},
        {"messages": ["view", "send_to_user"], "max_message_recipients": 0},
        {"messages": ["view", "send_to_user"], "max_message_recipients": None},
        {"messages": ["send_to_members"]},
        {"my_references": ["give"]},
        {"my_payment_feedbacks": ["receive", "give"]},
        {"my_profile_fields": {"name": ["at_registration"]}},
        {"my_profile_fields": {"name": ["visible"]}},
        {"my_profile_fields": {"name": ["enabled", "editable"]}},
        {"my_profile_fields": {"website": ["enabled", "manage_privacy"]}},
        {"my_profile_fields": {"email": ["enabled", "visible", "manage_privacy"]}},
        {"other_profile_fields": {"name": ["editable"]}},
        {"my_tokens": {"tag": ["personalize"]}},
        {"my_tokens": {"till": ["enabled"]}},
        {
            "view_ads": True,
            "max_publication_time": "30 days",
            "default_publication_time": "1 month",
        },
        {"view_ads": True, "max_publication_time": "1 week", "default_publication_time": "8 days"},
        {"view_ads": True, "default_publication_time": "unlimited"},
        {"user_account": "reserve"},
        {"user_account": "trading", "payments_to_users": ["swap"]},
        {"user_account": "time", "negative_limit": "1.25"},
        {"register_groups": ["office"]},
        {"user_block": True},
    ],
    "broker": [
        {"operators": "enabled", "max_operators": None},
        {"messages": ["view", "send_to_members"], "max_message_recipients": 0},
        {"user_profile_fields": {"name": ["map_filter"]}},
        {"user_tokens": {"tag": ["create"]}},
        {"user_tokens": {"tag": ["activate"]}},
        {"user_tokens": {"card": ["personalize"]}},
        {"user_tokens": {"card": ["initialize"]}},
        {"user_records": {"note.text": ["remove"]}},
    ],
    "administrator": [
        {"accessible_groups": "own_group"},
        {"system_records": {"minutes.topic": ["remove"]}},
        {"view_shared_documents": ["forms"], "manage_shared_documents": ["reports"]},
        {"admin_notifications_enabled": True, "admin_notifications": {"user_alert": ["enabled"]}},
    ],
}


def network_with(settings, product_type="member"):
    return skeleton() | {"products": {"p": {"type": product_type, "settings": settings}}}


@pytest.mark.parametrize("product_type", REFUSED)
def test_each_broken_rule_is_refused_at_its_setting(empty, product_type):
    cases = {f"p{n}": settings for n, settings in enumerate(REFUSED[product_type])}
    products = {key: {"type": product_type, "settings": each} for key, each in cases.items()}
    result = empty.run("plan", "-", input=json.dumps(skeleton() | {"products": products}))

    places = {line.split(": ")[1] for line in result.stderr.splitlines() if ": " in line}
    assert places == {f"products.{key}.settings.{list(each)[-1]}" for key, each in cases.items()}


@pytest.mark.parametrize(
    ("settings", "condition"),
    [
        ({"search_groups": "all"}, "accessible_groups is not none"),
        ({"group_filter_default": "all"}, "accessible_groups is not none"),
        ({"negative_limit": 5}, "user_account is set"),
        ({"max_contact_infos": 0, "contact_info_fields": ["department"]}, "is above 0"),
    ],
)
def test_a_value_for_a_hidden_field_is_refused_with_its_condition(empty, settings, condition):
    with pytest.raises(Refused) as refused:
        empty.apply(network_with(settings))
    assert condition in str(refused.value.problems[0])


def test_personalize_is_forced_on_enabled_nfc_rows_only(empty):
    empty.apply(network_with({"my_tokens": {"tag": ["enabled"], "card": ["enabled"]}}))
    tokens = empty.exported()["products"]["p"]["settings"]["my_tokens"]
    assert tokens == {"tag": ["enabled", "personalize"], "card": ["enabled"]}
