"""Whether a notice is mailed follows the product, the user's choice and the default."""

import pytest

from tests.support.actors import create_actor, send, session_of
from tests.support.mail import deliver

PAGE = "/me/notification-settings"


@pytest.mark.parametrize(
    ("columns", "choice", "is_mailed"),
    [
        (["email"], None, False),
        (["email"], True, True),
        (["email", "email_by_default"], None, True),
        (["email", "email_by_default"], False, False),
        (["email_by_default"], True, False),
    ],
)
def test_mail_follows_the_choice_and_else_the_default(market, inbox, columns, choice, is_mailed):
    grid = {"payment_received": ["enabled", *columns]}
    market.set("basics", notifications=grid, my_notification_settings=True)
    if choice is not None:
        row_id = market.id("notification_types", "payment_received")
        page = send(session_of(market, "shop"), PAGE, email=[row_id] if choice else [])
        assert page.has("[name=email][checked]") == is_mailed
    market.pay("ana", "shop", 5)
    assert deliver(market).sent == int(is_mailed)
    assert "ana paid you" in market.notices("shop")[0]


def test_a_manager_chooses_for_a_user_within_reach_only(market, inbox):
    create_actor(market, {"user_notification_settings": "manage"}, "broker")
    tess = session_of(market, "tess")
    assert tess.get(market.url("users", "shop", "/notification-settings")).status == 404
    send(tess, market.url("users", "ana", "/notification-settings"))
    market.pay("shop", "ana", 5)
    market.pay("ana", "shop", 5)
    deliver(market)
    assert [to for to, _ in inbox.mails] == ["shop@example.org"]


def test_a_network_administrator_is_mailed_only_by_choice_and_not_told_of_payments(market, inbox):
    market.edit("users", "root", email="root@example.org")
    known = len(market.notices("root"))
    market.pay("wes", "shop", 5)
    market.apply({"users": {"first": {"group": "east"}}})
    deliver(market)
    assert len(market.notices("root")) == known + 1
    assert "first" in market.notices("root")[0]
    assert [to for to, _ in inbox.mails] == ["shop@example.org"]

    root = session_of(market, "root")
    send(root, PAGE, email=[box["value"] for box in root.get(PAGE).soup.select("[name=email]")])
    market.apply({"users": {"second": {"group": "east"}}})
    deliver(market)
    assert [to for to, _ in inbox.mails] == ["shop@example.org", "root@example.org"]


def test_an_administrator_hears_of_mail_that_failed(market, inbox):
    inbox.replies["RCPT", "shop@example.org"] = "550 5.1.1 Unknown"
    market.pay("wes", "shop", 5)
    assert deliver(market) == (0, 1)
    assert "could not be mailed" in market.notices("root")[0]
