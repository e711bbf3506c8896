"""Names and addresses of every kind reach the reader as typed."""

import pytest
import sqlalchemy as sa

from tests.support.mail import deliver
from webapp.config import CannotStart, Config
from webapp.models import NoticeRow, now

NAMES = [
    "St. Mary",
    "=?utf-8?q?Reserve?=",
    "Zoë =?utf-8?b?QQ==?= & Co.",
    "two  spaces_and {user}",
    "x" * 200,
    "組合 Ação " * 24 + "fim",
]


def test_a_subject_contains_the_name_of_an_account_as_typed(market, inbox):
    for name in NAMES:
        market.set_item("account_types", "reserve", name=name)
        market.pay(None, "shop", 1, "grant")
    deliver(market)
    assert inbox.subjects == [f"{name} paid you 1.00 U" for name in NAMES]
    assert inbox.mails == [("shop@example.org", f"{name} paid you 1.00 U.") for name in NAMES]
    for each in inbox.accepted:
        assert each.raw.isascii()
        assert max(map(len, each.raw.split(b"\r\n"))) <= 78


@pytest.mark.parametrize("name", NAMES[:3])
def test_a_subject_contains_the_name_of_a_user_as_typed(market, inbox, name):
    market.apply({"users": {name: {"group": "west"}}})
    market.pay(name, "shop", 1)
    deliver(market)
    assert inbox.subjects == [f"{name} paid you 1.00 U"]


def test_a_right_to_left_name_does_not_reorder_the_sentence(market, inbox):
    market.apply({"users": {"שרה": {"group": "west"}}})
    market.pay("שרה", "shop", 1)
    deliver(market)
    assert inbox.subjects == ["\u2068שרה\u2069 paid you 1.00 U"]
    assert inbox.mails == [("shop@example.org", f"{inbox.subjects[0]}.")]


def test_a_notice_that_the_first_release_left_waiting_is_mailed(market, inbox):
    text = "The order 1 was cancelled. Contact the administrator for more information."
    row = {"user_id": market.id("users", "ana"), "type": "order_canceled_buyer", "text": text}
    row |= {"created_at": now(), "mail_due_at": now(), "mail_attempts": 3}
    market.execute(sa.insert(NoticeRow).values(row))
    deliver(market)
    assert (inbox.mails, inbox.subjects) == ([("ana@example.org", text)], [text[:-1]])


@pytest.mark.parametrize(
    ("typed", "name", "address"),
    [
        ("Exchange, Inc. <book@example.org>", "Exchange, Inc.", "book@example.org"),
        ('"The \\"Hub\\", Ltd" <book@example.org>', 'The "Hub", Ltd', "book@example.org"),
        (
            "Bourse d'Échange, SA <book@bücher.example>",
            "Bourse d'Échange, SA",
            "book@xn--bcher-kva.example",
        ),
        ("=?utf-8?q?Caf=C3=A9?= <book@example.org>", "Café", "book@example.org"),
        ("book@localhost (Exchange)", "Exchange", "book@localhost"),
    ],
)
def test_a_sender_is_accepted_in_the_usual_formats(market, inbox, typed, name, address):
    market.configure(mail_from=typed)
    market.pay("ana", "shop", 1)
    deliver(market)
    [sent] = inbox.accepted
    [shown] = sent.message["From"].addresses
    assert (shown.display_name, shown.addr_spec, sent.sender) == (name, address, address)
    assert sent.raw.isascii()


@pytest.mark.parametrize(
    "typed",
    ["book", "book@", "@example.org", "a@example.org, b@example.org", "Exchange book@example.org",
     "Exchange <book@example.org", "book@exa mple.org", "book@example..org", "a@b\nBcc: c@d"],
)  # fmt: skip
def test_a_bad_sender_is_refused_at_the_start(typed):
    with pytest.raises(CannotStart, match=r"^GRANTBOOK_MAIL_FROM: "):
        Config.from_environment(
            {"GRANTBOOK_SMTP_URL": "smtp://127.0.0.1", "GRANTBOOK_MAIL_FROM": typed}
        )


@pytest.mark.parametrize(
    ("typed", "used"),
    [
        ("shop@Bücher.example", "shop@xn--bcher-kva.example"),
        ("shop@straße.example", "shop@xn--strae-oqa.example"),
        ("o'neil+tag@example.org", "o'neil+tag@example.org"),
        ("a(b)@example.org", '"a(b)"@example.org'),
    ],
)
def test_a_recipient_address_needs_no_smtp_extension(market, inbox, typed, used):
    market.edit("users", "shop", email=typed)
    market.pay("ana", "shop", 1)
    deliver(market)
    [sent] = inbox.accepted
    assert (sent.to, sent.message["To"], sent.raw.isascii()) == (used, used, True)


def test_an_accented_mailbox_is_reached_only_with_smtputf8(market, serve, caplog, clock):
    market.edit("users", "shop", email="joão@example.org")
    serve()
    market.pay("ana", "shop", 1)
    assert deliver(market) == (0, 1)
    assert "needs SMTPUTF8" in caplog.text
    inbox = serve(enable_SMTPUTF8=True)
    clock.advance(days=1)
    market.pay("ana", "shop", 2)
    deliver(market)
    assert inbox.mails == [("joão@example.org", "ana paid you 2.00 U.")]
    assert "To: joão@example.org\r\n".encode() in inbox.accepted[0].raw


def test_mail_from_an_accented_mailbox_waits_for_smtputf8(market, serve, caplog, clock):
    market.configure(mail_from="Caixa <joão@example.org>")
    serve()
    market.pay("ana", "shop", 1)
    assert deliver(market) == (0, 1)
    assert "GRANTBOOK_MAIL_FROM needs SMTPUTF8" in caplog.text
    inbox = serve(enable_SMTPUTF8=True)
    clock.advance(minutes=1)
    deliver(market)
    assert [each.sender for each in inbox.accepted] == ["joão@example.org"]
