"""“Why not?” about an action agrees with the action, and keeps from the asker what is hidden."""

from random import Random
from urllib.parse import urlencode

import pytest

from tests.support.actors import EVERYONE, log_in_new_actor, send, session_of, user_url
from tests.support.databases import all_rows
from tests.support.examples import scaled
from tests.support.money import works

SEES = {"user_view_permissions": True, "accessible_groups": "all"}


def ask(client, world, username, topic, **question):
    page = client.get(user_url(world, username, f"/why/{topic}?{urlencode(question)}"))
    assert page.status == 200
    return page


def ask_payment(client, world, username, to, amount, by="trade", **more):
    return ask(client, world, username, "pay", to=to, amount=amount, transfer_type=by, **more)


def obstacles(page):
    return page.texts("#obstacles li > span")


def is_yes(page):
    (verdict,) = page.texts("#verdict")
    return verdict.startswith("Yes")


def fixes(page):
    return [link["href"] for link in page.soup.select("#obstacles a")]


def stored(world):
    with world.app.app_context():
        return all_rows()


def test_the_tab_leads_to_the_question_about_paying(market):
    tab = session_of(market, "root").get(user_url(market, "ana", "/why"))
    assert "Resetting a password" not in tab.text
    assert "Choose a transfer type, and enter" in tab.click("Paying").text


def test_every_obstacle_to_a_payment_is_listed_with_a_fix(market):
    market.edit("users", "shop", status="blocked")
    market.set("basics", accessible_groups="own_group")
    root = session_of(market, "root")
    page = ask_payment(root, market, "shop", "ida", 130, "wage")
    expected = ["allows Wage", "accessible groups", "is blocked", "ida has no", "100.00 U at most"]
    assert len(obstacles(page)) == len(fixes(page)) == len(expected), obstacles(page)
    assert all(words in found for words, found in zip(expected, obstacles(page), strict=True))
    pages = [root.get(url) for url in fixes(page)]
    assert [each.status for each in pages] == [200] * 5
    assert ("Wallet" in pages[0].text, "does not have" in pages[1].text) == (True, True)
    assert "Products that would grant it" in pages[3].text


def test_a_personal_limit_and_the_balance_count(market):
    root = session_of(market, "root")
    market.set_limits("ana", negative_limit="40")
    market.pay("ana", "shop", 15)
    assert is_yes(ask_payment(root, market, "ana", "shop", 25))
    (obstacle,) = obstacles(ask_payment(root, market, "ana", "shop", "25,01"))
    assert "a personal limit" in obstacle


@pytest.mark.parametrize(
    "rights",
    [{}, {"user_accounts": ["trading"]}, {"user_balance_limits": "view"}],
)
def test_the_answer_does_not_depend_on_balances_and_limits_that_are_hidden(market, rights):
    market.set_limits("ana", negative_limit="40", max_per_day="30")
    market.set_limits("shop", positive_limit="20")
    tess = log_in_new_actor(market, SEES | rights)
    small, large = (ask_payment(tess, market, "ana", "shop", amount) for amount in (1, 99))
    assert small.texts("#verdict") == large.texts("#verdict")
    assert large.texts("#verdict") == ["Nothing that you may see stops it."]
    assert small.texts("#unchecked li") == large.texts("#unchecked li") != []


def test_only_the_kind_of_limit_that_the_asker_may_see_is_checked(market):
    market.set_limits("ana", negative_limit="40", max_per_day="30")
    rights = {"user_accounts": ["trading"], "user_payment_limits": "view"}
    page = ask_payment(log_in_new_actor(market, SEES | rights), market, "ana", "shop", 99)
    (obstacle,) = obstacles(page)
    assert "per day" in obstacle


def test_a_user_beyond_reach_reads_like_one_who_does_not_exist(world):
    olga = session_of(world, "olga")
    for name in ("sol", "nobody"):
        pages = [
            ask_payment(olga, world, "ana", name, 1),
            ask_payment(olga, world, "bruno", "ana", 1, payer=name),
            ask(olga, world, "bruno", "reset-password", user=name),
        ]
        for page in pages:
            assert f"There is no user “{name}” within your reach" in page.text
            assert not page.has("#verdict")


def test_a_group_whose_rights_are_hidden_cannot_be_asked_about(world):
    tess = log_in_new_actor(world, {"user_view_permissions": True})
    page = ask(tess, world, "bruno", "register", group=world.id("groups", "south_members"))
    assert (page.has("#verdict"), "South" in page.text) == (False, False)


def test_a_missing_permission_and_a_stronger_account_are_both_listed(world, root):
    log_in_new_actor(world, EVERYONE)
    before = stored(world)
    reset = ask(root, world, "tess", "reset-password", user="bruno")
    register = ask(root, world, "tess", "register", group=world.id("groups", "north_brokers"))
    assert stored(world) == before
    for page, missing in ((reset, "Passwords: Reset"), (register, "may not register")):
        permission, power = obstacles(page)
        assert (missing in permission, "powers that you lack" in power) == (True, True)
        grant, comparison = (root.get(url) for url in fixes(page))
        assert ("tess does not have" in grant.text, comparison.has("table")) == (True, True)


def test_a_system_account_that_cannot_afford_the_credit_is_shown_only_to_who_may_see_it(market):
    market.set("till", initial_credit="50", initial_credit_transfer_type="welcome")
    market.set_item("account_types", "reserve", negative_limit="10")
    question = {"group": market.id("groups", "west")}
    (obstacle,) = obstacles(ask(session_of(market, "root"), market, "root", "register", **question))
    assert "Reserve" in obstacle
    page = ask(log_in_new_actor(market, SEES | EVERYONE), market, "root", "register", **question)
    assert (obstacles(page), len(page.texts("#unchecked li"))) == ([], 1)


def test_a_required_profile_field_is_no_obstacle_to_registering(world, root):
    world.apply({"lists": {"profile_fields": {"tax_number": {"required": True}}}})
    asked = {"my_profile_fields": {"tax_number": ["enabled", "at_registration"]}}
    world.apply(
        {"products": {"taxed": {"settings": asked}}, "groups": {"shops": {"products": ["taxed"]}}}
    )
    assert is_yes(ask(root, world, "root", "register", group=world.id("groups", "shops")))


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"enabled": False}, "disabled"), ({"requires_authorization": True}, "authorization")],
)
def test_the_right_to_pay_is_not_green_when_its_transfer_type_cannot_be_used(market, change, cause):
    root = session_of(market, "root")
    url = user_url(market, "ana", "/why?key=payments_to_users&item=trade")
    assert root.get(url).has("#results .success")
    market.set_item("transfer_types", "trade", **change)
    (obstacle,) = obstacles(ask_payment(root, market, "ana", "shop", "1"))
    [warning] = root.get(url).texts("#results .warning p")
    assert all(word in text for text in (warning, obstacle) for word in ("Trade", cause))


MEMBERS = ["ana", "shop", "wes", "ida"]
MANAGERS = ["bruno", "olivia", "oscar"]
GROUPS = ["east", "west", "idle", "agents", "office", "desk"]


def random_network(random):
    """Laid over the market. Most things are granted, so that both answers come up."""

    def some(settings):
        return {key: value for key, value in settings.items() if random.random() < 0.85}

    def managing():
        paying = {"user_accounts": ["trading"], "user_payments_to_users": ["trade"]}
        rights = {"user_passwords": {"login": ["reset"]}, "user_block": True}
        return some(rights) | (paying if random.random() < 0.85 else {})

    def office():
        scopes = {"accessible_groups": "all", "accessible_admin_groups": "all"}
        system = {"system_accounts": ["reserve"], "system_to_user_payments": ["grant"]}
        own = {"user_register": True, "my_passwords": {"login": ["change"]}}
        settings = some(scopes | own) | managing() | (system if random.random() < 0.7 else {})
        initial_status = random.choice(["active", "pending", "disabled"])
        return {"type": "administrator", "initial_status": initial_status, "settings": settings}

    def account():
        amounts = {"negative_limit": 60, "positive_limit": 70, "max_per_day": 50}
        credit = {"initial_credit": 20, "initial_credit_transfer_type": "welcome"}
        settings = some(amounts | {"payments_to_users": ["trade"]}) | random.choice([credit, {}])
        return {"settings": {"user_account": "trading"} | settings}

    def status():
        return "active" if random.random() < 0.9 else random.choice(["blocked", "disabled"])

    reserve = {"nature": "system", "currency": "unit", "negative_limit": random.choice([30, 900])}
    scope = random.choice(["all", "all", "own_group"])
    brokering = managing() | some({"user_register_groups": ["east", "idle"]})
    homes = {"ana": "east", "shop": "west", "wes": "west", "ida": "idle"}
    users = {
        name: {"group": group, "brokers": list(some({"bruno": 1}))} for name, group in homes.items()
    }
    users |= {
        "bruno": {"group": "agents"},
        "olivia": {"group": "office"},
        "oscar": {"group": "desk"},
    }
    return {
        "lists": {"account_types": {"reserve": reserve}},
        "products": {
            "basics": {
                "settings": {"accessible_groups": scope} | some({"register_groups": ["west"]})
            },
            "wallet": account(),
            "till": account(),
            "brokering": {"type": "broker", "settings": brokering},
        },
        "groups": {"office": office(), "desk": office()},
        "users": {name: user | {"status": status()} for name, user in users.items()},
    }


def try_paying(market, root, random, _number):
    name = random.choice([*MEMBERS[:3], *MANAGERS])
    payer = name if name in MEMBERS else random.choice([None, "ana", "shop"])
    payee, amount = random.choice(MEMBERS), random.choice([1, 10, 25, 45])
    by = "trade" if payer else "grant"
    page = ask_payment(root, market, name, payee, amount, by, payer=payer or "")
    return page, bool(works(market.pay, payer, payee, amount, by, actor=name))


def try_resetting(market, root, random, _number):
    name, other = random.choice(MANAGERS), random.choice(MEMBERS + MANAGERS)
    page = ask(root, market, name, "reset-password", user=other)
    old_hash = market.user(other).login.password_hash
    send(session_of(market, name), user_url(market, other, "/login"), action="reset")
    is_reset = market.user(other).login.password_hash != old_hash
    if is_reset:
        # A temporary password would keep them from their next action.
        market.set_password(other)
    return page, is_reset


def try_registering(market, root, random, number):
    name, group_id = random.choice([*MANAGERS, "ana"]), market.id("groups", random.choice(GROUPS))
    page = ask(root, market, name, "register", group=group_id)
    send(session_of(market, name), "/users/new", username=f"new{number}", group_id=group_id)
    return page, market.user(f"new{number}") is not None


@pytest.mark.hypothesis
@pytest.mark.parametrize("attempt", [try_paying, try_resetting, try_registering])
def test_the_answer_is_yes_exactly_when_the_action_works(markets, attempt):
    outcomes = set()
    for seed in range(scaled(3)):
        random, market = Random(f"{attempt.__name__} {seed}"), markets()
        market.apply(random_network(random))
        root = session_of(market, "root")
        for number in range(7):
            page, has_worked = attempt(market, root, random, number)
            assert is_yes(page) == has_worked, (seed, page.texts("#results"))
            outcomes.add(has_worked)
    assert outcomes == {True, False}
