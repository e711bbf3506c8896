"""Mail servers on the loopback address, and a market whose notices go to one."""

import asyncio
import ssl
import subprocess
import threading
from email import message_from_bytes, policy
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support.databases import free_port
from tests.support.servers import program
from webapp.notifications import mail

KINDS = ("payment_received", "order_created", "order_canceled_buyer", "order_canceled_seller")
MAILED = ("enabled", "email", "email_by_default")


class Inbox:
    """`replies` has an answer by command, or by command and recipient."""

    def __init__(self):
        self.offered, self.accepted, self.logins, self.replies = [], [], [], {}
        self.password = None
        self.has_data, self.may_answer = threading.Event(), threading.Event()
        self.may_answer.set()

    @property
    def mails(self):
        return [(each.to, each.message.get_content().strip()) for each in self.accepted]

    @property
    def subjects(self):
        return [each.message["Subject"] for each in self.accepted]

    def authenticate(self, server, session, envelope, mechanism, login):
        is_encrypted = server.transport.get_extra_info("ssl_object") is not None
        self.logins.append((login.login.decode(), login.password.decode(), is_encrypted))
        return AuthResult(success=self.password in (None, login.password.decode()), handled=False)

    async def handle_MAIL(self, server, session, envelope, address, options):
        if reply := self.replies.get("MAIL"):
            return reply
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if reply := self.replies.get(("RCPT", address)):
            return reply
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        [to], raw = envelope.rcpt_tos, envelope.content
        message = message_from_bytes(raw, policy=policy.default)
        offer = SimpleNamespace(sender=envelope.mail_from, to=to, raw=raw, message=message)
        self.offered.append(offer)
        self.has_data.set()
        await asyncio.to_thread(self.may_answer.wait, 30)
        if reply := self.replies.get(("DATA", to)):
            if reply == "hang up":
                server.transport.abort()
            return reply
        self.accepted.append(offer)
        return "250 OK"


def mailing(market):
    market.set("basics", notifications=dict.fromkeys(KINDS, MAILED))


def deliver(market):
    with market.app.app_context():
        return mail.deliver()


def wait_for_mail_threads():
    for thread in threading.enumerate():
        if thread.name == "mail":
            thread.join()


@pytest.fixture
def market(markets):
    market = markets(mailing)
    market.configure(mail_from="book@example.org")
    return market


@pytest.fixture
def serve(market):
    """Starts a server, without SMTPUTF8 unless told, and points the market at it."""
    started = []

    def start(url="smtp://", **options):
        inbox = Inbox()
        usual = {"enable_SMTPUTF8": False, "auth_require_tls": False}
        controller = Controller(
            inbox,
            "127.0.0.1",
            free_port(),
            server_hostname="localhost",
            authenticator=inbox.authenticate,
            **usual | options,
        )
        controller.start()
        started.append(controller)
        market.configure(smtp_url=f"{url}127.0.0.1:{controller.port}")
        return inbox

    yield start
    for controller in started:
        controller.stop()


@pytest.fixture
def inbox(serve):
    return serve()


@pytest.fixture
def tls(tmp_path, monkeypatch):
    """A server's context, with a certificate that the app trusts."""
    request = (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 "
        "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    )
    subprocess.run(
        [program("openssl"), *request.split()], cwd=tmp_path, check=True, capture_output=True
    )
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "certificate.pem"))
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(tmp_path / "certificate.pem", tmp_path / "key.pem")
    return context
