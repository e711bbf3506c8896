"""Sending notices by e-mail. They wait in the database, so mail goes only after a commit."""

import re
import smtplib
import ssl
import textwrap
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import timedelta
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import sqlalchemy as sa
from flask import current_app

from webapp.config import current_config
from webapp.models import NoticeRow, db, now, writing
from webapp.models.bulk import update_where
from webapp.network.actor import Actor
from webapp.network.notices import worded
from webapp.network.snapshot import current_network
from webapp.network.users import GONE, user_by_id, usernames

# The waits double from a minute, so the last attempt comes after about three days.
MAX_ATTEMPTS = 13
_TIMEOUT_SECONDS = 10


class Delivery(NamedTuple):
    sent: int = 0
    failed: int = 0


def deliver() -> Delivery:
    """Sends what is due. Safe to run from several processes at once."""
    sent = failed = 0
    if not current_config().smtp_url:
        return Delivery()
    with ExitStack() as stack:
        server = None
        while notice := _claim():
            try:
                message = message_for(notice)
                db.session.rollback()
                if message:
                    server = server or stack.enter_context(_connection())
                    server.send_message(message)
                    sent += 1
            except (OSError, ValueError) as error:
                current_app.logger.warning(
                    "Notice %s was not mailed: %s", notice.id, type(error).__name__
                )
                failed += 1
                # One bad address must not hold up the rest; a dead server ends the round.
                if isinstance(
                    error,
                    smtplib.SMTPRecipientsRefused
                    | smtplib.SMTPDataError
                    | smtplib.SMTPNotSupportedError
                    | ValueError,
                ):
                    continue
                break
            with writing():
                update_where(NoticeRow, NoticeRow.id == notice.id, mail_due_at=None)
    return Delivery(sent, failed)


def _claim() -> NoticeRow | None:
    """Books the next attempt before making this one, so a crash or a failure leads to a retry."""
    with writing():
        query = (
            sa.select(NoticeRow)
            .where(NoticeRow.mail_due_at <= now())
            .order_by(NoticeRow.mail_due_at, NoticeRow.id)
        )
        notice = db.session.scalar(query.limit(1).with_for_update(skip_locked=True))
        if notice:
            notice.mail_attempts += 1
            wait = timedelta(minutes=2 ** (notice.mail_attempts - 1))
            notice.mail_due_at = now() + wait if notice.mail_attempts < MAX_ATTEMPTS else None
            db.session.flush()
            db.session.expunge(notice)
    return notice


def message_for(notice: NoticeRow) -> EmailMessage | None:
    """None unless the user has an address, and a product that allows this notice by e-mail."""
    user, network = user_by_id(notice.user_id), current_network()
    if user is None or not user.email or user.status in GONE:
        return None
    reader, kind = Actor(network, user), network.find("notification_types", notice.type)
    if not (
        kind
        and kind.enabled
        and all(reader.ticks("notifications", kind, c) for c in ("enabled", "email"))
    ):
        return None
    message, sender = EmailMessage(), current_config().mail_from
    text = worded(notice, usernames([notice.about_id]))
    message["From"], message["To"] = sender, _address(user.email)
    message["Subject"] = textwrap.shorten(
        text.partition(". ")[0].removesuffix("."), 120, placeholder="…"
    )
    message["Date"] = format_datetime(notice.created_at)
    message["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2].strip("> "))
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(text)
    return message


def _address(email: str) -> Address:
    # Given as text, a malformed address would crash the header parser.
    local, _, domain = email.rpartition("@")
    if not re.fullmatch(r"[\w.-]+", domain):
        raise ValueError("Not a domain")
    return Address(username=local, domain=domain)


@contextmanager
def _connection() -> Iterator[smtplib.SMTP]:
    url, context = urlsplit(current_config().smtp_url), ssl.create_default_context()
    host = url.hostname or ""
    if url.scheme == "smtps":
        server: smtplib.SMTP = smtplib.SMTP_SSL(
            host, url.port or 465, timeout=_TIMEOUT_SECONDS, context=context
        )
    else:
        usual_port = 25 if url.scheme == "smtp" else 587
        server = smtplib.SMTP(host, url.port or usual_port, timeout=_TIMEOUT_SECONDS)
    try:
        if url.scheme == "smtp+starttls":
            server.starttls(context=context)
        if url.username:
            server.login(unquote(url.username), unquote(url.password or ""))
        yield server
    finally:
        with suppress(OSError):
            server.quit()
        server.close()
