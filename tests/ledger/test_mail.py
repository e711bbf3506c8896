"""Notices by e-mail, against an SMTP server on the loopback address."""

import threading
from email import message_from_bytes, policy
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller

from tests.access.cast import session_of
from tests.support.databases import free_port
from webapp.changes import perform
from webapp.models import NoticeRow
from webapp.network import mail

KINDS = ("payment_received", "order_created", "order_canceled_buyer", "order_canceled_seller")


class Inbox:
    def __init__(self):
        self.mails, self.refused = [], set()

    async def handle_DATA(self, server, session, envelope):
        if self.refused & set(envelope.rcpt_tos):
            return "451 Try later"
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.mails.append((*envelope.rcpt_tos, message.get_content().strip()))
        return "250 OK"


def mailing(market):
    market.set("basics", notifications={kind: ["enabled", "email"] for kind in KINDS})


@pytest.fixture(scope="module")
def server():
    controller = Controller(Inbox(), "127.0.0.1", free_port(), server_hostname="localhost")
    controller.start()
    yield controller
    controller.stop()


@pytest.fixture
def inbox(server):
    server.handler.__init__()
    return server.handler


@pytest.fixture
def market(markets, server):
    market = markets(mailing)
    market.configure(smtp_url=f"smtp://127.0.0.1:{server.port}", mail_from="book@example.org")
    return market


def deliver(market):
    with market.app.app_context():
        return mail.deliver()


def test_a_page_mails_once_it_has_committed(market, inbox):
    session_of(market, "ana").get("/me/pay").submit(to="shop", amount="2")
    for thread in threading.enumerate():
        if thread.name == "mail":
            thread.join()
    assert inbox.mails == [("shop@example.org", "ana paid you 2.00 U.")]
    assert deliver(market) == (0, 0)


def test_a_loss_is_mailed_only_if_it_commits(market, inbox, monkeypatch):
    order = market.add("orders", "ana", article=market.article("shop"), place=True)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(perform, "store_users", lambda *_: 1 / 0)
        market.operate("delete", "products/wallet")
    deliver(market)
    assert inbox.mails == [("shop@example.org", f"ana placed the order {order}.")]
    market.operate("delete", "products/wallet")
    deliver(market)
    text = f"The order {order} was cancelled. Contact the administrator for more information."
    assert inbox.mails[1:] == [("ana@example.org", text), ("shop@example.org", text)]


@pytest.mark.parametrize("columns", [["enabled"], None])
def test_without_the_products_leave_a_notice_is_only_in_the_app(market, inbox, columns):
    market.set("basics", notifications=columns and {"payment_received": columns})
    market.pay("ana", "shop", 2)
    assert (deliver(market), inbox.mails) == ((0, 0), [])
    assert "ana paid you 2.00 U." in session_of(market, "shop").get("/me/notices").text


def test_a_refused_mail_is_retried_later_and_holds_up_no_other(market, inbox, clock):
    inbox.refused.add("shop@example.org")
    market.pay("wes", "shop", 1)
    market.pay("wes", "ana", 1)
    assert deliver(market) == (1, 1)
    inbox.refused.clear()
    assert deliver(market) == (0, 0)
    clock.advance(minutes=1)
    assert deliver(market) == (1, 0)
    assert [to for to, _ in inbox.mails] == ["ana@example.org", "shop@example.org"]


def test_run_due_sends_what_a_dead_server_missed(market, server, inbox, clock, monkeypatch):
    more = {"GRANTBOOK_SMTP_URL": market.config.smtp_url, "GRANTBOOK_MAIL_FROM": "b@example.org"}
    market.pay("ana", "shop", 1)
    with monkeypatch.context() as patch:
        patch.setattr(mail.smtplib, "SMTP", refuse_connection)
        assert deliver(market) == (0, 1)
    clock.advance(minutes=1)
    installation = SimpleNamespace(environ=market.environ | more)
    assert "1 e-mail sent" in type(market).run(installation, "run-due").output
    assert len(inbox.mails) == 1


def refuse_connection(*arguments, **options):
    raise ConnectionRefusedError


def test_retrying_ends(market, inbox, clock):
    inbox.refused.add("shop@example.org")
    market.pay("ana", "shop", 1)
    failures = []
    for _ in range(14):
        failures.append(deliver(market).failed)
        clock.advance(days=2)
    assert failures == [1] * 13 + [0]


@pytest.mark.parametrize("address", ["a@[", 'a"@b', "a:@b", "é@example.org"])
def test_an_odd_address_holds_up_no_other(market, inbox, address):
    market.edit("users", "shop", email=address)
    market.pay("wes", "shop", 1)
    market.pay("wes", "ana", 1)
    deliver(market)
    assert inbox.mails[-1][0] == "ana@example.org"


def test_without_a_server_nothing_waits_to_be_mailed(market):
    market.configure(smtp_url="")
    market.pay("ana", "shop", 1)
    assert {row.mail_due_at for row in market.rows(NoticeRow)} == {None}
