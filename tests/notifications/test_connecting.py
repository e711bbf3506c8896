"""Encryption, and logging in to the mail server."""

import pytest

from tests.support.mail import deliver
from webapp.config.mail_addresses import MailServer, read_mail_server
from webapp.notifications import smtp


@pytest.fixture
def as_if_remote(monkeypatch):
    monkeypatch.setattr(smtp, "is_loopback", lambda ip: False)


@pytest.mark.parametrize(
    ("url", "peer_ip", "expected"),
    [
        ("smtp://me:secret@mail.example", "192.0.2.1", True),
        ("smtp://me:secret@mail.example", "10.0.0.1", True),
        ("smtp://me:secret@mail.example", "2001:db8::1", True),
        ("smtp://me:secret@localhost", "192.0.2.1", True),
        ("smtp://me:secret@localhost", "127.0.0.1", False),
        ("smtp://me:secret@localhost", "::1", False),
        ("smtp://me:secret@localhost", "::ffff:127.0.0.1", False),
        ("smtp://mail.example", "192.0.2.1", False),
        ("smtp+starttls://localhost", "127.0.0.1", True),
        ("smtps://me:secret@mail.example", "192.0.2.1", False),
    ],
)
def test_starttls_is_required_depending_on_the_server_address(url, peer_ip, expected):
    assert smtp.needs_starttls(read_mail_server(url), peer_ip, offers_login=True) == expected


def test_a_server_address_is_decoded():
    assert read_mail_server("smtps://me@x.example:p%23ä@mail.bücher.example") == MailServer(
        "smtps", "mail.xn--bcher-kva.example", 465, b"me@x.example", "p#ä".encode()
    )


@pytest.mark.parametrize("without", ["PLAIN", "LOGIN"])
def test_a_password_may_hold_any_character(market, serve, without):
    inbox = serve("smtp://josé:contrase%C3%B1a€@", auth_exclude_mechanism=[without])
    market.pay("ana", "shop", 1)
    assert deliver(market) == (1, 0)
    assert inbox.logins == [("josé", "contraseña€", False)]


@pytest.mark.parametrize(
    ("scheme", "option"),
    [("smtp", "tls_context"), ("smtp+starttls", "tls_context"), ("smtps", "ssl_context")],
)
def test_the_password_is_sent_encrypted(market, serve, tls, as_if_remote, scheme, option):
    inbox = serve(f"{scheme}://me:secret@", **{option: tls})
    market.pay("ana", "shop", 1)
    assert deliver(market) == (1, 0)
    assert inbox.logins == [("me", "secret", True)]


def test_a_local_server_may_ask_for_tls_before_a_login(market, serve, tls):
    inbox = serve("smtp://me:secret@", tls_context=tls, auth_require_tls=True)
    market.pay("ana", "shop", 1)
    assert (deliver(market), inbox.logins) == ((1, 0), [("me", "secret", True)])


def test_without_trusted_tls_the_password_is_not_sent_and_the_mail_stays_queued(
    market, serve, tls, as_if_remote, monkeypatch, caplog, clock
):
    serve()
    market.pay("ana", "shop", 1)
    for options, cause in (({}, "no STARTTLS"), ({"tls_context": tls}, "certificate verify")):
        inbox = serve("smtp://me:secret@", **options)
        with monkeypatch.context() as patch:
            patch.delenv("SSL_CERT_FILE")
            assert (deliver(market), inbox.logins, inbox.offered) == ((0, 1), [], [])
        assert cause in caplog.text
        clock.advance(minutes=1)
    assert deliver(market) == (1, 0)
