"""Handing messages to the mail server, and classifying failures for the log and for retries."""

import ipaddress
import re
import smtplib
import ssl
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from webapp.config.mail_addresses import MailServer

# Giving up before a message is offered cannot duplicate it, so this wait can be short.
CONNECT_SECONDS = 60
# RFC 5321, section 4.5.3.2. A server may still deliver a message that the client gave up on.
COMMAND_SECONDS, DATA_SECONDS = 5 * 60, 10 * 60
_QUIT_SECONDS = 5
# More than the timeouts of all the steps of connecting and sending one message together.
LONGEST_ATTEMPT = timedelta(hours=1)

# Replies that mean the same for every message: the server is closing, or wants TLS or a login.
_SERVER_CODES = {421, 454, 521, 530, 534, 535, 538}
_BAD_SENDER_STATUSES = {"5.1.7", "5.1.8"}


class NotSent(Exception):
    """The message names the cause, and holds no personal data."""


class ServerError(NotSent):
    """No mail can go until the server or the configuration is mended."""


class Deferred(NotSent):
    """This message may be accepted later."""


class Interrupted(Deferred):
    """The connection broke while a message was on its way."""


class Rejected(NotSent):
    """This message will never be accepted."""


def needs_starttls(server: MailServer, peer_ip: str, offers_login: bool) -> bool:
    """A password may go unencrypted only to this machine, judged by the address connected to."""
    if server.scheme != "smtp":
        return server.scheme == "smtp+starttls"
    return bool(server.username) and not (offers_login and is_loopback(peer_ip))


def is_loopback(ip: str) -> bool:
    address = ipaddress.ip_address(ip)
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


@contextmanager
def connection(server: MailServer) -> Iterator[smtplib.SMTP]:
    with _server_step("Connecting"):  # not a message
        client = _connect(server)
    try:
        with _server_step("Connecting"):  # not a message
            client.ehlo_or_helo_if_needed()
            peer_ip = client.sock.getpeername()[0] if client.sock else ""
        if needs_starttls(server, peer_ip, client.has_extn("auth")):
            _start_tls(client)
        if server.username:
            with _server_step("Logging in"):  # not a message
                _log_in(client, server.username, server.password)
        yield client
    finally:
        _set_timeout(client, _QUIT_SECONDS)
        with suppress(OSError):
            client.quit()
        client.close()


def send(client: smtplib.SMTP, sender: str, recipient: str, content: bytes) -> None:
    """Returns once the server has accepted the message, or raises a kind of `NotSent`."""
    needs_utf8 = not (sender + recipient).isascii()
    if needs_utf8 and not client.has_extn("smtputf8"):
        if sender.isascii():
            raise Rejected(  # not a message
                "The recipient's address needs SMTPUTF8, which the server lacks."
            )
        raise ServerError(  # not a message
            "GRANTBOOK_MAIL_FROM needs SMTPUTF8, which the server lacks."
        )
    options = " SMTPUTF8 BODY=8BITMIME" if needs_utf8 else ""
    client.command_encoding = "utf-8"
    _set_timeout(client, COMMAND_SECONDS)
    with _server_step("Naming the sender"):  # not a message
        # Not `client.mail` and `client.rcpt`, which parse an address again and can alter it.
        code, reply = client.docmd("MAIL", f"FROM:<{sender}>{options}")
        if code != 250:
            raise smtplib.SMTPResponseException(code, reply)
    try:
        step = "RCPT"
        code, reply = client.docmd("RCPT", f"TO:<{recipient}>")
        if code in (250, 251):
            _set_timeout(client, DATA_SECONDS)
            step = "DATA"
            code, reply = client.data(content)
            if code == 250:
                return
    except smtplib.SMTPDataError as error:
        code, reply = error.smtp_code, error.smtp_error  # type: ignore[assignment]
    except OSError as error:
        raise Interrupted(f"The connection broke: {_cause(error)}.") from None  # not a message
    _set_timeout(client, CONNECT_SECONDS)
    with suppress(OSError):
        client.rset()
    raise _failure(step, code, reply)


def _failure(step: str, code: int, reply: bytes) -> NotSent:
    status = _status(reply)
    cause = f"The server answered {step} with {f'{code} {status}'.strip()}."  # not a message
    if code in _SERVER_CODES or status in _BAD_SENDER_STATUSES:
        return ServerError(cause)
    return Rejected(cause) if 500 <= code < 600 else Deferred(cause)


def _connect(server: MailServer) -> smtplib.SMTP:
    if server.scheme == "smtps":
        context = ssl.create_default_context()
        return smtplib.SMTP_SSL(server.host, server.port, timeout=CONNECT_SECONDS, context=context)
    return smtplib.SMTP(server.host, server.port, timeout=CONNECT_SECONDS)


def _start_tls(client: smtplib.SMTP) -> None:
    if not client.has_extn("starttls"):
        raise ServerError(  # not a message
            "The server offers no STARTTLS, so neither a password nor mail was sent to it. "
            "Check the scheme and the port in GRANTBOOK_SMTP_URL."
        )
    with _server_step("STARTTLS"):
        client.starttls(context=ssl.create_default_context())
        client.ehlo_or_helo_if_needed()


def _log_in(client: smtplib.SMTP, username: bytes, password: bytes) -> None:
    if (username + password).isascii():
        client.login(username.decode(), password.decode())
        return
    # smtplib sends ASCII credentials only.
    mechanisms = client.esmtp_features.get("auth", "").upper().split()
    if "PLAIN" in mechanisms:
        mechanism, answers = "PLAIN", [b"\0" + username + b"\0" + password]
    elif "LOGIN" in mechanisms:
        mechanism, answers = "LOGIN", [username, password]
    else:
        raise ServerError("The server offers neither AUTH PLAIN nor AUTH LOGIN.")  # not a message
    code, reply = client.docmd("AUTH", mechanism)
    for answer in answers:
        if code == 334:
            code, reply = client.docmd(b64encode(answer).decode())
    if code != 235:
        raise smtplib.SMTPAuthenticationError(code, reply)


def _set_timeout(client: smtplib.SMTP, seconds: float) -> None:
    if client.sock:
        with suppress(OSError):
            client.sock.settimeout(seconds)


@contextmanager
def _server_step(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        raise ServerError(f"{name} failed: {_cause(error)}.") from None  # not a message


def _cause(error: Exception) -> str:
    # A server's own words often repeat an address, so only its codes are kept.
    if isinstance(error, smtplib.SMTPResponseException):
        codes = f"{error.smtp_code} {_status(error.smtp_error)}".strip()
        return f"the server answered {codes}"  # not a message
    return str(error).rstrip(".") or type(error).__name__


def _status(reply: bytes | str) -> str:
    """The enhanced status code of RFC 3463, such as 5.1.1, if the reply has one."""
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    match = re.match(r"[245]\.[0-9]{1,3}\.[0-9]{1,3}\b", text)
    return match[0] if match else ""
