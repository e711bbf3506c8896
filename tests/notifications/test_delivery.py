"""Notices by e-mail, against an SMTP server on the loopback address."""

from types import SimpleNamespace

import pytest
import sqlalchemy as sa

from tests.support.actors import session_of
from tests.support.databases import free_port
from tests.support.mail import deliver, wait_for_mail_threads
from webapp.changes.store_users import UserRows
from webapp.models import NoticeRow
from webapp.notifications import mail, smtp

SHOP = "shop@example.org"


def test_a_page_sends_mail_after_it_has_committed(market, inbox):
    session_of(market, "ana").get("/me/pay").save(to="shop", amount="2")
    wait_for_mail_threads()
    assert inbox.mails == [("shop@example.org", "ana paid you 2.00 U.")]
    assert deliver(market) == (0, 0)


def test_a_loss_is_mailed_only_if_it_commits(market, inbox, monkeypatch):
    order = market.add("orders", "ana", article=market.article("shop"), place=True)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(UserRows, "store", lambda *_: 1 / 0)
        market.operate("delete", "products/wallet")
    deliver(market)
    assert inbox.mails == [("shop@example.org", f"ana placed the order {order}.")]
    market.operate("delete", "products/wallet")
    deliver(market)
    text = f"The order {order} was cancelled. Contact the administrator for more information."
    assert inbox.mails[1:] == [("ana@example.org", text), ("shop@example.org", text)]
    assert inbox.subjects[-1] == f"The order {order} was cancelled"


@pytest.mark.parametrize("columns", [["enabled"], ["enabled", "email_by_default"]])
def test_a_notice_is_not_mailed_unless_a_product_allows_it(market, inbox, columns):
    market.set("basics", notifications={"payment_received": columns})
    market.pay("ana", "shop", 2)
    assert (deliver(market), inbox.mails) == ((0, 0), [])
    assert "ana paid you 2.00 U." in session_of(market, "shop").get("/me/notices").text


def test_a_refused_mail_is_retried_later_and_delays_no_other(market, inbox, clock):
    inbox.replies["DATA", SHOP] = "451 Try later"
    market.pay("wes", "shop", 1)
    market.pay("wes", "ana", 1)
    assert deliver(market) == (1, 1)
    inbox.replies.clear()
    assert deliver(market) == (0, 0)
    clock.advance(minutes=1)
    assert deliver(market) == (1, 0)
    assert [to for to, _ in inbox.mails] == ["ana@example.org", "shop@example.org"]


def test_run_due_sends_mail_queued_while_the_server_was_down(market, inbox, clock):
    more = {"GRANTBOOK_SMTP_URL": market.config.smtp_url, "GRANTBOOK_MAIL_FROM": "b@example.org"}
    market.pay("ana", "shop", 1)
    market.configure(smtp_url=f"smtp://127.0.0.1:{free_port()}")
    assert deliver(market) == (0, 1)
    clock.advance(minutes=1)
    installation = SimpleNamespace(environ=market.environ | more)
    assert "1 e-mail sent" in type(market).run(installation, "run-due").output
    assert len(inbox.mails) == 1


def test_retries_eventually_stop(market, inbox, clock):
    inbox.replies["DATA", SHOP] = "451 Try later"
    market.pay("ana", "shop", 1)
    failures = []
    for _ in range(14):
        failures.append(deliver(market).failed)
        clock.advance(days=2)
    assert failures == [1] * 13 + [0]


@pytest.mark.parametrize("address", ["a@[", 'a"@b', "a:@b", "é@example.org"])
def test_an_invalid_address_delays_no_other_mail(market, inbox, address):
    market.edit("users", "shop", email=address)
    market.pay("wes", "shop", 1)
    market.pay("wes", "ana", 1)
    deliver(market)
    assert inbox.mails[-1][0] == "ana@example.org"


def test_without_a_server_no_mail_is_queued(market):
    market.configure(smtp_url="")
    market.pay("ana", "shop", 1)
    assert {row.mail_due_at for row in market.rows(NoticeRow)} == {None}


def test_a_slow_server_gets_one_copy_and_delays_no_page(market, inbox, clock):
    inbox.may_answer.clear()
    session_of(market, "ana").get("/me/pay").save(to="shop", amount="2")
    assert inbox.has_data.wait(30)
    clock.advance(minutes=20)
    assert deliver(market) == (0, 0)
    for amount in (3, 4):
        session_of(market, "ana").get("/me/pay").save(to="shop", amount=amount)
    assert (market.balance("shop"), len(inbox.offered), inbox.accepted) == (9, 1, [])
    inbox.may_answer.set()
    wait_for_mail_threads()
    clock.advance(days=1)
    assert deliver(market) == (0, 0)
    assert inbox.subjects == [f"ana paid you {amount}.00 U" for amount in (2, 3, 4)]


def test_the_reply_to_the_data_command_has_a_ten_minute_timeout(market, inbox, monkeypatch):
    timeouts, data = [], smtp.smtplib.SMTP.data

    def noting_the_timeout(client, content):
        timeouts.append(client.sock.gettimeout())
        return data(client, content)

    monkeypatch.setattr(smtp.smtplib.SMTP, "data", noting_the_timeout)
    market.pay("ana", "shop", 1)
    assert (deliver(market), timeouts) == ((1, 0), [600])


def test_mail_whose_worker_died_is_sent_by_another(market, inbox, clock, monkeypatch):
    market.pay("ana", "shop", 1)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(smtp, "send", lambda *_: 1 / 0)
        deliver(market)
    clock.advance(hours=1)
    assert deliver(market) == (1, 0)


def test_a_busy_database_causes_no_second_copy(market, inbox, clock, monkeypatch):
    market.pay("ana", "shop", 1)
    update_where = mail.update_where

    def fail_once(*arguments, **values):
        monkeypatch.setattr(mail, "update_where", update_where)
        raise sa.exc.OperationalError("", None, Exception("database is locked"))

    monkeypatch.setattr(mail, "update_where", fail_once)
    monkeypatch.setattr(mail, "time", SimpleNamespace(sleep=lambda _: None))
    deliver(market)
    clock.advance(days=1)
    assert (deliver(market), len(inbox.offered)) == ((0, 0), 1)


def test_every_attempt_has_the_same_message_id(market, inbox, clock):
    market.pay("ana", "shop", 1)
    for reply in ("451 Try later", "hang up", None):
        inbox.replies["DATA", SHOP] = reply
        deliver(market)
        clock.advance(minutes=5)
    assert (len(inbox.offered), len(inbox.accepted)) == (3, 1)
    assert len({each.message["Message-ID"] for each in inbox.offered}) == 1


def test_a_notice_with_a_reused_id_has_a_new_message_id(market, inbox):
    for _ in range(2):
        market.pay("ana", "shop", 1)
        market.execute(
            sa.update(NoticeRow).values(id=1000).where(NoticeRow.mail_due_at.is_not(None))
        )
        deliver(market)
        market.execute(sa.delete(NoticeRow))
    assert len({each.message["Message-ID"] for each in inbox.accepted}) == 2


@pytest.mark.parametrize(
    ("step", "code", "is_retried"),
    [
        ("RCPT", "550 5.1.1", False),
        ("RCPT", "550", False),
        ("DATA", "550", False),
        ("DATA", "554 5.7.1", False),
        ("RCPT", "452 4.2.2", True),
        ("RCPT", "554 5.7.1", False),
    ],
)
def test_a_refusal_is_logged_by_its_code(market, inbox, clock, caplog, step, code, is_retried):
    inbox.replies[step, SHOP] = f"{code} <{SHOP}> is refused"
    market.pay("wes", "shop", 1)
    market.pay("wes", "ana", 1)
    assert deliver(market) == (1, 1)
    [line] = [each.message for each in caplog.records if "not mailed" in each.message]
    assert f"{step} with {code}." in line
    assert "shop" not in line
    inbox.replies.clear()
    clock.advance(days=1)
    assert deliver(market) == (int(is_retried), 0)


@pytest.mark.parametrize(
    ("step", "code"), [("MAIL", "550 5.7.1"), (("RCPT", SHOP), "530 5.7.0"), (None, "535 5.7.8")]
)
def test_a_wrong_configuration_loses_no_mail(market, serve, clock, caplog, step, code):
    inbox = serve("smtp://book:hunter2@")
    inbox.replies[step], inbox.password = f"{code} No", "hunter2" if step else "another"
    market.pay("ana", "shop", 1)
    market.execute(sa.update(NoticeRow).values(mail_attempts=mail.MAX_ATTEMPTS - 1))
    for _ in range(2):
        assert deliver(market) == (0, 1)
        clock.advance(minutes=1)
    assert code in caplog.text
    inbox.replies, inbox.password = {}, None
    assert deliver(market) == (1, 0)
