"""A notice goes to those who have its type enabled; some go regardless."""

from datetime import timedelta
from io import BytesIO

import pytest

from tests.support.actors import create_actor, send, session_of
from tests.support.world import PASSWORD
from webapp.logins import throttle
from webapp.logins.throttle import PER_NAME_AND_CLIENT
from webapp.models import UserRow, now
from webapp.models.bulk import update_where
from webapp.notifications.choices import SENT_TYPES
from webapp.routes import PUBLIC, allow

EAST = {"accessible_groups": "specific", "accessible_groups_specific": ["east"]}
EAST_WEST = ("east", "west")


def enable(market, *types):
    market.set("basics", notifications={key: ["enabled"] for key in types} or None)


def office(market, *rows, name="tess", **settings):
    grid = {row: ["enabled"] for row in rows}
    notified = {"admin_notifications_enabled": True, "admin_notifications": grid}
    create_actor(market, EAST | notified | settings, name=name)


def news(market, username, event):
    """The notices that an event adds, the oldest first."""
    before = len(market.notices(username))
    event()
    return market.notices(username)[::-1][before:]


def run_due(market, clock, days):
    clock.set(now() + timedelta(days=days))
    assert market.run("run-due").exit_code == 0


def test_the_types_said_to_be_sent_exist(market):
    for key in SENT_TYPES:
        notification_type, _, alert = key.partition(".")
        assert market.id("notification_types", notification_type)
        assert not alert or market.id(f"{notification_type}_types", alert)


def limit_is_set(market, clock):
    market.set_limits("ana", negative_limit="120")


def scheduled_is_paid(market, clock):
    market.pay("ana", "shop", 5, days=1)
    run_due(market, clock, 2)


def scheduled_fails(market, clock):
    market.pay("ana", "shop", 500, days=1)
    run_due(market, clock, 2)


def ad_expires(market, clock):
    market.add("ads", "ana", title="Bicycle")
    run_due(market, clock, 1)
    run_due(market, clock, 12)
    run_due(market, clock, 1)


def ad_is_submitted(market, owner="ana"):
    market.set("basics", ads_require_authorization=True)
    return market.add("ads", owner, title="Bicycle")


def ad_is_rejected(market, clock):
    market.act("ads", "ana", ad_is_submitted(market), "close", "root")


def last_article_is_sold(market, clock):
    order = market.add("orders", "ana", article=market.article("shop", stock=1), quantity=1)
    market.act("orders", "ana", order, "place")
    market.act("orders", "shop", order, "complete")


def card_is_cancelled(market, clock):
    card = market.add("cards", "ana", token_type="card", number="1234")
    market.act("cards", "ana", card, "cancel", "root")


@pytest.mark.parametrize("is_enabled", [True, False])
@pytest.mark.parametrize(
    ("notice_type", "event", "username", "text"),
    [
        ("limit_change", limit_is_set, "ana", "limits of your Trading account have changed"),
        ("scheduled_payment_installment_processed", scheduled_is_paid, "ana", "was made"),
        ("incoming_scheduled_payment_received", scheduled_is_paid, "shop", "was made"),
        ("payment_received", scheduled_is_paid, "shop", "ana paid you"),
        ("incoming_scheduled_payment_failed", scheduled_fails, "shop", "failed"),
        ("ad_expired", ad_expires, "ana", "has expired"),
        ("ad_rejected", ad_is_rejected, "ana", "was not approved"),
        ("article_out_of_stock", last_article_is_sold, "shop", "is out of stock"),
        ("order_realized_seller", last_article_is_sold, "shop", "is completed"),
        ("token_status_changed", card_is_cancelled, "ana", "cancelled"),
    ],
)
def test_a_type_is_sent_only_if_enabled(
    market, clock, notice_type, event, username, text, is_enabled
):
    enable(market, notice_type if is_enabled else "voucher_expired")
    notices = news(market, username, lambda: event(market, clock))
    assert [text in notice for notice in notices] == ([True] if is_enabled else [])


def test_unassigning_tells_the_other_side_although_nothing_is_enabled(market):
    enable(market)
    order = market.add("orders", "ana", article=market.article("shop"), quantity=1)
    market.act("orders", "ana", order, "place")
    market.pay("ana", "shop", 5, days=3)
    notices = news(market, "ana", lambda: market.edit("users", "shop", group="idle"))
    assert sorted(notice.split()[1] for notice in notices) == ["order", "scheduled"]
    assert "Contact the administrator" in market.notices("shop")[0]


def test_a_cancellation_by_hand_needs_its_type(market):
    enable(market)
    number = market.pay("ana", "shop", 5, days=3)
    assert not news(
        market, "shop", lambda: market.act("scheduled-payments", "ana", number, "cancel")
    )


def test_the_loss_of_the_broker_role_is_always_told_but_a_change_of_brokers_is_not(market):
    enable(market)
    market.set("brokering", notifications=None)
    assert not news(market, "ana", lambda: market.edit("users", "ana", brokers=["bruno"]))
    notices = news(market, "ana", lambda: market.edit("users", "bruno", group="idle"))
    assert notices == ["bruno is no longer your broker."]
    assert market.notices("bruno")[0] == "You are no longer a broker of ana."


def test_a_broker_hears_of_a_pending_member_on_activation(market):
    new = {"group": "east", "brokers": ["bruno"], "status": "pending"}
    assert not news(market, "bruno", lambda: market.apply({"users": {"pia": new}}))
    notices = news(market, "bruno", lambda: market.edit("users", "pia", status="active"))
    assert notices == ["You are now a broker of pia."]


def test_a_blocked_address_is_told_once_an_hour(market, clock, monkeypatch):
    def guess(times):
        for number in range(times):
            market.client().log_in(f"name{number}", "wrong")

    monkeypatch.setattr(throttle, "PER_ADDRESS", 3)
    office(market, "system_alert.max_incorrect_login_attempts")
    office(market, "user_import", name="uma")
    assert news(market, "tess", lambda: guess(2)) == []
    [notice] = news(market, "tess", lambda: guess(2))
    assert notice.startswith("Logins from one address were blocked")
    clock.advance(minutes=20)
    assert news(market, "tess", lambda: guess(3)) == []
    clock.advance(minutes=50)
    assert news(market, "tess", lambda: guess(3)) == [notice]
    assert market.notices("uma") == []


def test_a_failed_request_is_told_with_its_id_and_saves_nothing_else(market, monkeypatch):
    def broken():
        update_where(UserRow, UserRow.username == "ana", name="Half done")
        raise ZeroDivisionError

    office(market, "application_error")
    office(market, "user_import", name="uma")
    monkeypatch.setitem(market.app.config, "PROPAGATE_EXCEPTIONS", False)
    monkeypatch.setitem(market.app.view_functions, "health", allow(PUBLIC)(broken))
    first, second = (market.app.test_client().get("/healthz") for _ in range(2))
    assert first.status_code == second.status_code == 500
    [notice] = market.notices("tess")
    assert first.headers["X-Request-ID"] in notice
    assert market.notices("uma") == []
    assert market.user("ana").name != "Half done"


def test_a_blocked_login_is_told_to_its_user_and_to_the_office_that_reaches_them(market):
    enable(market)
    office(market, "user_alert.password_temporarily_blocked")
    market.set_password("ana")
    for username in ("ana", "wes"):
        for _ in range(PER_NAME_AND_CLIENT + 1):
            market.client().log_in(username, f"not {PASSWORD}")
    assert sum("too many failed attempts" in notice for notice in market.notices("ana")) == 1
    assert market.notices("tess") == ["Logging in as ana was blocked after wrong passwords."]


def test_an_office_hears_of_payments_of_its_types_and_only_of_users_in_its_reach(market):
    office(market, "payment_performed.trade")
    market.pay("ana", "shop", 1)
    market.pay("shop", "ana", 2)
    market.pay("shop", "wes", 3)
    market.pay("ana", "shop", 4, by="wage")
    was_paid, paid = market.notices("tess")
    assert paid.startswith("ana paid")
    assert was_paid.startswith("ana was paid")
    assert "shop" not in paid + was_paid


def test_an_office_hears_of_pending_ads_and_failed_payments_in_its_reach(market, clock):
    office(market, "ad_pending_by_admin_authorization", "user_alert.scheduled_payment_failed")
    ad_is_submitted(market, "wes")
    ad_is_submitted(market)
    market.pay("wes", "shop", 500, days=1)
    scheduled_fails(market, clock)
    failed, pending = market.notices("tess")
    assert pending == "ana has an advertisement that waits for authorization."
    assert "of ana" in failed


def test_only_those_who_see_pending_users_hear_of_one(market):
    office(market, "user_registration.east", "user_registration.west", user_pending="view")
    office(market, "user_registration.east", name="theo")
    pending = {"status": "pending"}
    market.apply(
        {"users": {"pia": pending | {"group": "east"}, "pam": pending | {"group": "west"}}}
    )
    assert market.notices("tess") == ["pia is a new user in east, and waits to be activated."]
    assert not market.notices("theo")


def test_an_import_is_told_in_few_notices_and_with_no_query_for_each_user(market):
    office(market, "user_import", "user_registration.east")
    root = session_of(market, "root")

    def statements_to_import(prefix, number):
        rows = [f"{prefix}{n}{group},{group},bruno" for n in range(number) for group in EAST_WEST]
        upload = BytesIO("\n".join(["username,group,brokers", *rows]).encode())
        with market.queries() as statements:
            send(root, "/transfer/users", file=[(upload, "users.csv")])
        return sum("notices" in sql or "mail_choices" in sql for sql in statements)

    assert statements_to_import("a", 6) == statements_to_import("b", 30)
    assert market.notices("tess")[:2] == ["An import added 30 users.", "east has 30 new users."]
    assert len(market.notices("tess")) == 4
