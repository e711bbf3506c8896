"""AuthZEN's batches and its three searches."""

from tests.support.api import Api, question, verdict_of
from tests.support.refusals import assert_refused
from webapp.api.authzen.endpoints import MAX_EVALUATIONS

YES, NO = ({"resource": {"type": key, "id": "*"}} for key in ("view_ads", "view_webshop"))
DEFAULTS = {"subject": {"type": "user", "id": "ana"}, "action": {"name": "use"}}


def batch(api, *items, **more):
    reply = api.access("evaluations", DEFAULTS | {"evaluations": items} | more)
    return [verdict_of(each) for each in reply.json["evaluations"]]


def search_results(api, sought, asked):
    results = api.access(f"search/{sought}", asked).json["results"]
    return [each.get("id") or each["name"] for each in results]


def test_an_item_overrides_the_defaults_and_a_bad_one_is_a_denial(world):
    mobile = question("bakery", "custom_web_services", item="statements")
    items = [YES, NO, {}, 7, mobile, mobile | {"context": {}}, YES | {"subject": None}, YES]
    assert batch(Api(world), *items, context={"channel": "mobile"}) == [
        *("granted", "not_granted", "invalid_request", "invalid_request"),
        *("granted", "wrong_channel", "invalid_request", "granted"),
    ]


def test_the_semantic_decides_where_a_batch_stops(world):
    api = Api(world)
    for semantic, items, answered in [
        ("execute_all", [NO, YES, NO], 3),
        ("deny_on_first_deny", [YES, NO, YES], 2),
        ("deny_on_first_deny", [{}, YES], 1),
        ("permit_on_first_permit", [{}, NO, YES, NO], 3),
    ]:
        assert len(batch(api, *items, options={"evaluations_semantic": semantic})) == answered


def test_a_batch_without_items_is_one_evaluation(world):
    api = Api(world)
    for more in ({}, {"evaluations": []}):
        assert api.access("evaluations", DEFAULTS | YES | more).json == {"decision": True}


def test_an_error_of_the_whole_batch_is_400(world):
    api = Api(world)
    for more, reason in (
        ({"evaluations": {}}, "must be an array"),
        ({"evaluations": [{}] * (MAX_EVALUATIONS + 1)}, "at most 10,000"),
        ({"options": {"evaluations_semantic": "some"}}, "options.evaluations_semantic"),
    ):
        assert_refused(api.access("evaluations", DEFAULTS | YES | more), 400, reason)


def test_a_subject_search_finds_exactly_those_who_are_granted(world):
    world.edit("users", "sol", status="blocked")
    api = Api(world)
    for asked, wanted in [
        (question("ignored", "view_ads"), ["ana", "bakery", "bruno"]),
        (question("", "max_profile_images", amount=16), ["bakery", "root"]),
        (question("", "user_view_permissions", over="ana"), ["bruno", "olga", "root"]),
        (question("", "user_view_permissions", over="bakery"), ["olga", "root"]),
        (question("", "flying"), []),
    ]:
        assert search_results(api, "subject", asked) == wanted


def test_resource_and_action_searches_list_what_is_granted(world):
    api = Api(world)
    for sought, asked, wanted in [
        ("resource", question("bakery", "payments_to_users"), ["swap", "trade"]),
        ("resource", question("bakery", "payments_to_users", account="time"), ["swap"]),
        ("resource", question("bakery", "my_profile_fields", "editable"), ["email", "website"]),
        ("resource", question("ana", "search_groups"), ["north_members"]),
        ("resource", question("ana", "user_account"), ["trading"]),
        ("resource", question("ana", "view_ads"), ["*"]),
        ("resource", question("nobody", "view_ads"), []),
        ("action", question("ana", "my_profile_fields", item="name"), ["enabled", "visible"]),
        ("action", question("root", "user_configuration"), ["manage", "view"]),
        ("action", question("ana", "flying"), []),
    ]:
        assert search_results(api, sought, asked) == wanted, asked


def test_a_page_token_keeps_its_limit_and_is_valid_only_for_its_request(world):
    api, asked = Api(world), question("", "view_ads")
    pages, page = [], {"limit": 1}
    while page.get("token") != "":
        reply = api.access("search/subject", asked | {"page": page}).json
        pages.append([each["id"] for each in reply["results"]])
        last, page = page, {"token": reply["page"]["next_token"]}
    assert pages == [["ana"], ["bakery"], ["bruno"], ["sol"]]

    for wrong, reason in (
        (asked | {"page": last | {"limit": 2}}, "the same request and limit"),
        (question("", "enable_ads") | {"page": last}, "the same request and limit"),
        (asked | {"page": {"token": "made up"}}, "page.token"),
        (asked | {"page": {"limit": -1}}, "page.limit"),
        ({"subject": {"type": "user"}}, "“action” is missing"),
    ):
        assert_refused(api.access("search/subject", wrong), 400, reason)


def test_a_limit_of_zero_does_not_report_the_last_page(world):
    reply = Api(world).access("search/subject", question("", "view_ads") | {"page": {"limit": 0}})
    assert reply.json["results"] == []
    assert reply.json["page"]["next_token"]
