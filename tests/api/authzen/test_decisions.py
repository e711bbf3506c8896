"""Single AuthZEN evaluations."""

import json

import pytest

from tests.support.actors import other_worker
from tests.support.api import Api, question, verdict_of
from webapp.api.authzen import shortcut

ASKED = question("ana", "view_ads")
VERDICTS = [
    ("granted", ASKED),
    ("granted", question(" ANA ", "view_ads") | {"unknown": [1]}),
    ("granted", ASKED | {"subject": {"type": "identity", "id": "ana", "more": 1}}),
    ("not_granted", question("ana", "view_webshop")),
    ("not_granted", question("ana", "user_block", over="sol")),
    ("granted", question("ana", "max_ads", amount=5)),
    ("granted", question("ana", "max_ads", amount=5.0)),
    ("over_limit", question("ana", "max_ads", amount=6)),
    ("over_limit", question("ana", "negative_limit", amount=100.01)),
    ("granted", question("ana", "max_profile_images", amount=10.0)),
    ("over_limit", question("ana", "max_profile_images", amount=100.0)),
    ("wrong_channel", question("bakery", "custom_web_services", item="statements")),
    (
        "granted",
        question("bakery", "custom_web_services", item="statements", context={"channel": "mobile"}),
    ),
    ("group_not_accessible", question("ana", "search_groups", item="south_members")),
    ("group_not_accessible", question("olga", "user_view_permissions", over="sol")),
    ("granted", question("olga", "user_view_permissions", over="ana")),
    ("granted", question("bruno", "user_view_permissions", over="ana")),
    ("beyond_reach", question("bruno", "user_view_permissions", over="bakery")),
    ("user_needed", question("bruno", "user_view_permissions")),
    ("unknown_user", question("root", "user_view_permissions", over="nobody")),
    ("user_blocked", question("sol", "view_ads")),
    ("account_needed", question("bakery", "negative_limit", amount=1)),
    ("granted", question("bakery", "negative_limit", amount=500, account="trading")),
    ("no_account", question("ana", "negative_limit", amount=1, account="time")),
    ("unknown_account", question("ana", "negative_limit", amount=1, account="nothing")),
    ("unknown_subject", question("nobody", "view_ads")),
    ("unknown_subject", question("a\0\ud800", "view_ads")),
    ("unknown_subject", ASKED | {"subject": {"type": "robot", "id": "ana"}}),
    ("unknown_setting", question("ana", "flying")),
    ("unknown_action", question("ana", "view_ads", "fly")),
    ("unknown_item", question("ana", "payments_to_users", item="nothing")),
    ("unknown_channel", question("ana", "view_ads", context={"channel": "pigeon"})),
    ("unknown_channel", question("ana", "view_ads", context={"channel": ["main"]})),
    *(
        ("invalid_amount", question("ana", "max_ads", amount=bad))
        for bad in (None, -1, True, [1], "")
    ),
]


def test_a_denial_is_200_and_includes_its_reason(world):
    world.edit("users", "sol", status="blocked")
    api = Api(world)
    for wanted, asked in VERDICTS:
        reply = api.access("evaluation", asked)
        assert (reply.status_code, verdict_of(reply.json)) == (200, wanted), asked
        assert wanted == "granted" or reply.json["context"]["reasons"][0]


def test_the_fast_path_and_the_ordinary_view_give_the_same_answer(world, monkeypatch):
    api, singles = Api(world), [asked for _, asked in VERDICTS]
    calls = [("evaluation", each) for each in [*singles, {}]]
    calls += [("evaluations", ASKED | {"evaluations": [each, 7]}) for each in singles]

    def replies():
        sent = (api.access(*call, headers={"X-Request-ID": "r-1"}) for call in calls)
        names = ("Content-Type", "X-Request-ID", "Cache-Control", "X-Content-Type-Options")
        return [(r.status_code, r.text, [r.headers[name] for name in names]) for r in sent]

    quick = replies()
    with world.queries() as statements:
        assert api.access("evaluation", ASKED).json == {"decision": True}
    assert statements == []
    monkeypatch.setattr(shortcut, "MAX_SHORTCUT_BYTES", -1)
    assert replies() == quick
    assert {headers[1] for _, _, headers in quick} == {"r-1"}


def test_a_malformed_request_is_400(world):
    api, good = Api(world), json.dumps(ASKED)
    bodies = [{k: v for k, v in ASKED.items() if k != name} for name in ASKED]
    bodies += [ASKED | {name: {}} for name in ASKED]
    bodies += [ASKED | {"context": 1}, ASKED | {"subject": {"type": "user", "id": 1.5}}, []]
    sent = [(text, "application/json") for text in (*map(json.dumps, bodies), "", "{", "[" * 9999)]
    for data, content_type in [*sent, (good, "text/plain"), (good, None)]:
        reply = api.http.post("/access/v1/evaluation", data=data, content_type=content_type)
        assert (reply.status_code, reply.mimetype) == (400, "application/problem+json"), data
    with_charset = "Application/JSON; charset=utf-8"
    assert api.http.post("/access/v1/evaluation", data=good, content_type=with_charset).json[
        "decision"
    ]


def test_an_amount_may_have_an_exponent_of_any_size(world):
    api, text = Api(world), json.dumps(question("ana", "negative_limit", amount="N"))
    for number, wanted in {
        "1e2": "granted",
        "1.0001E+2": "over_limit",
        "100.000": "granted",
        "1.0e100": "invalid_amount",
        "1e9999999999999999999999": "invalid_amount",
    }.items():
        data = text.replace('"N"', number)
        reply = api.http.post("/access/v1/evaluation", data=data, content_type="application/json")
        assert verdict_of(reply.json) == wanted, number


def test_a_denial_says_when_a_right_has_not_started_yet(world):
    api = Api(world, "root")
    api.call("PUT", "/users/ana/products/business", {"starts": "2999-01-01"})
    assert api.verdict("ana", "max_ads", amount=6) == "outside_period"


@pytest.fixture
def second_worker(world):
    yield from other_worker(world)


def test_a_product_revoked_on_one_worker_is_denied_by_another_at_once(world, second_worker):
    admin, asker = Api(world, "root"), Api(second_worker)
    for path, asked, wanted in [
        (
            "/users/bakery/products/business",
            ("bakery", "agreements", "applies", "shop_rules"),
            "not_granted",
        ),
        ("/group-sets/north/products/basics", ("ana", "view_ads"), "not_granted"),
    ]:
        assert asker.verdict(*asked) == "granted"
        assert admin.call("DELETE", path).status_code == 200
        assert asker.verdict(*asked) == wanted


def test_an_import_on_one_worker_is_seen_by_another_at_once(world, second_worker):
    asker = Api(second_worker)
    assert asker.verdict("bakery", "max_ads", amount=99) == "granted"
    world.run(
        "import-users", "-y", "-", input='username,products\nbakery,"business_credit,time_account"'
    )
    assert asker.verdict("bakery", "max_ads", amount=99) == "over_limit"


def test_the_metadata_needs_no_token_and_names_working_endpoints(world):
    found, api = world.client().http.get("/.well-known/authzen-configuration").json, Api(world)
    assert found.pop("policy_decision_point") == "http://localhost"
    assert set(found) == {
        "access_evaluation_endpoint",
        "access_evaluations_endpoint",
        *(f"search_{each}_endpoint" for each in ("subject", "resource", "action")),
    }
    assert {api.http.post(url, json=ASKED).status_code for url in found.values()} == {200}


def test_an_amount_that_could_not_be_stored_is_still_compared(world):
    world.edit("products", "basics", settings={"max_profile_images": "unlimited"})
    shop = Api(world)
    assert shop.verdict("ana", "max_profile_images", amount=3 * 10**9) == "granted"
    assert shop.verdict("ana", "max_ads", amount=3 * 10**9) == "over_limit"
    for amount, verdict in ((0.1 + 0.2, "granted"), (10**13, "over_limit")):
        asked = {"amount": amount, "account": "trading"}
        assert shop.verdict("ana", "negative_limit", **asked) == verdict
        assert shop.verdict("ana", "max_per_payment", item="trade", **asked) == "granted"
