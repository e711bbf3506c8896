"""A notice as an e-mail message, which is 7-bit unless an address needs more."""

import hashlib
from email import policy
from email.header import Header
from email.message import EmailMessage
from email.utils import format_datetime, formataddr

from webapp.config.mail_addresses import Sender
from webapp.models import NoticeRow
from webapp.notifications import notices
from webapp.users.records import usernames

# Headers are encoded here and set raw: the library would decode a name that looks encoded.
_POLICY = policy.SMTPUTF8.clone(cte_type="7bit", refold_source="none")
_LONGEST_PLAIN_SUBJECT = 78 - len("Subject: ")


def compose(notice: NoticeRow, sender: Sender, recipient: str) -> EmailMessage:
    names = usernames([notice.about_id])
    message = EmailMessage(_POLICY)
    headers = {  # not a message
        "From": _from_header(sender),
        "To": recipient,
        "Subject": _subject_header(notices.subject(notice, names)),
        "Date": format_datetime(notice.created_at),
        "Message-ID": _message_id(notice, sender),
        "Auto-Submitted": "auto-generated",
    }
    for name, value in headers.items():
        message.set_raw(name, value)
    message.set_content(notices.worded(notice, names))
    return message


def _from_header(sender: Sender) -> str:
    if not sender.name:
        return sender.address
    # formataddr refuses an address that is not ASCII, so it formats only the name.
    return f"{formataddr((sender.name, '')).removesuffix('<>')}<{sender.address}>"


def _subject_header(subject: str) -> str:
    is_plain = subject.isascii() and subject.isprintable() and "=?" not in subject
    if is_plain and len(subject) <= _LONGEST_PLAIN_SUBJECT:
        return subject
    return Header(subject, "utf-8", maxlinelen=76, header_name="Subject").encode()  # not a message


def _message_id(notice: NoticeRow, sender: Sender) -> str:
    """The same at every attempt. The time tells apart notices of one id, as after a restore."""
    identity = f"{notice.id} {notice.created_at.isoformat()} {notice.user_id} {notice.text}"
    digest = hashlib.sha256(identity.encode()).hexdigest()[:32]
    return f"<{digest}@{sender.address.rpartition('@')[2]}>"
