"""Sending notices by e-mail. They wait in the database, so mail goes only after a commit."""

import functools
import smtplib
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import timedelta
from email.message import EmailMessage
from typing import NamedTuple

import sqlalchemy as sa
from flask import current_app
from sqlalchemy.exc import OperationalError

from webapp.config import current_config
from webapp.config.mail_addresses import read_mail_server, read_sender, smtp_address
from webapp.models import NoticeRow, db, now, write_transaction
from webapp.models.bulk import update_where
from webapp.network.snapshot import current_network
from webapp.notifications import smtp
from webapp.notifications.administrators import send_system_alert
from webapp.notifications.choices import read_recipients, row_of
from webapp.notifications.codes import NoticeCode
from webapp.notifications.mail_message import compose
from webapp.text.reading import Invalid
from webapp.users.records import user_by_id

# The waits double from a minute, so the last attempt comes after about three days.
MAX_ATTEMPTS = 13
_FIRST_WAIT = timedelta(minutes=1)
_RECORDING_RETRIES = 10


class Delivery(NamedTuple):
    sent: int = 0
    failed: int = 0


def deliver() -> Delivery:
    """Sends what is due. Safe to run from several processes at once."""
    sent = failed = 0
    if not current_config().smtp_url:
        return Delivery()
    server = read_mail_server(current_config().smtp_url)
    with ExitStack() as stack:
        connect = functools.cache(lambda: stack.enter_context(smtp.connection(server)))
        while notice := _claim():
            try:
                sent += _send(notice, connect)
            except smtp.NotSent as failure:
                failed += 1
                _record_failure(notice, failure)
                # One bad address must not hold up the rest; a dead server ends the round.
                if isinstance(failure, smtp.ServerError | smtp.Interrupted):
                    break
            else:
                _record(notice, notice.mail_attempts, None)
    return Delivery(sent, failed)


def message_for(notice: NoticeRow) -> EmailMessage | None:
    """None unless the user still has an address, and wants and may get this notice by e-mail."""
    user, network = user_by_id(notice.user_id), current_network()
    reader = read_recipients([notice.user_id], network).get(notice.user_id)
    if not (user and reader and reader.is_mailed(row_of(notice.type, network))):
        return None
    sender = read_sender(current_config().mail_from)
    try:
        recipient = smtp_address(user.email)
    except Invalid:
        raise smtp.Rejected("The recipient's address is malformed.") from None  # not a message
    return compose(notice, sender, recipient)


def _send(notice: NoticeRow, connect: Callable[[], smtplib.SMTP]) -> bool:
    """False if the notice is not one to be mailed."""
    try:
        message = message_for(notice)
    finally:
        # No transaction stays open while the mail server is waited for.
        db.session.rollback()
    if message is None:
        return False
    sender = read_sender(current_config().mail_from)
    recipient = dict(message.raw_items())["To"]  # not a message
    smtp.send(connect(), sender.address, recipient, message.as_bytes())
    return True


def _claim() -> NoticeRow | None:
    """The next due notice, reserved for as long as sending can take, so a crash means a retry."""
    with write_transaction():
        query = (
            sa.select(NoticeRow)
            .where(NoticeRow.mail_due_at <= now())
            .order_by(NoticeRow.mail_due_at, NoticeRow.id)
        )
        notice = db.session.scalar(query.limit(1).with_for_update(skip_locked=True))
        if notice:
            notice.mail_attempts += 1
            is_last = notice.mail_attempts >= MAX_ATTEMPTS
            notice.mail_due_at = None if is_last else now() + smtp.LONGEST_ATTEMPT
            db.session.flush()
            db.session.expunge(notice)
    return notice


def _record_failure(notice: NoticeRow, failure: smtp.NotSent) -> None:
    attempts, wait = notice.mail_attempts, None
    if isinstance(failure, smtp.ServerError):
        # It uses up no attempt, so the mail outlasts a wrong password or a long outage.
        attempts, wait = attempts - 1, _FIRST_WAIT
    elif isinstance(failure, smtp.Deferred) and attempts < MAX_ATTEMPTS:
        wait = _FIRST_WAIT * 2 ** (attempts - 1)
    outlook = "It will be tried again." if wait else "It will not be tried again."  # not a message
    current_app.logger.warning("Notice %s was not mailed. %s %s", notice.id, failure, outlook)
    _record(notice, attempts, wait)
    # An alert that cannot be mailed raises no further alert.
    if wait is None and not notice.type.startswith("system_alert."):
        with suppress(OperationalError), write_transaction():
            subject = NoticeCode.MAIL_FAILED(number=str(notice.id))
            send_system_alert(current_network(), "email_sending_failed", subject)


def _record(notice: NoticeRow, attempts: int, wait: timedelta | None) -> None:
    """Retries while the database is busy, since a mail not recorded as sent is sent again."""
    for _ in range(_RECORDING_RETRIES):
        with suppress(OperationalError):
            return _write_attempts(notice.id, attempts, wait)
        time.sleep(1)
    return _write_attempts(notice.id, attempts, wait)


def _write_attempts(notice_id: int, attempts: int, wait: timedelta | None) -> None:
    due_at = now() + wait if wait else None
    with write_transaction():
        update_where(
            NoticeRow, NoticeRow.id == notice_id, mail_attempts=attempts, mail_due_at=due_at
        )
