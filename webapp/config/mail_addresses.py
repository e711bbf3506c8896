"""Reading the addresses of senders, recipients and the mail server, as SMTP needs them."""

import ipaddress
import re
from dataclasses import dataclass, field
from email.errors import HeaderParseError
from email.header import decode_header, make_header
from typing import NamedTuple
from urllib.parse import unquote_to_bytes, urlsplit

import idna

from webapp.text.messages import gettext, quoted
from webapp.text.reading import Invalid, read_line

_DEFAULT_PORTS = {"smtp": 25, "smtps": 465, "smtp+starttls": 587}
_ATOM = r'[^\x00-\x20\x7f()<>\[\]:;@\\,."]+'
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_SENDER_FORMS = (
    re.compile(rf"(?P<name>{_QUOTED}|[^<>]*?)\s*<\s*(?P<address>[^<>]*?)\s*>"),
    re.compile(r"(?P<address>[^<>()\s]+)(?:\s*\((?P<name>.*)\))?"),
)


class Sender(NamedTuple):
    name: str
    address: str


@dataclass(frozen=True)
class MailServer:
    scheme: str
    host: str
    port: int
    username: bytes = field(default=b"", repr=False)
    password: bytes = field(default=b"", repr=False)


def smtp_address(email: str) -> str:
    """The address with an ASCII domain, and its local part in quotes if it needs them."""
    local, _, domain = email.rpartition("@")
    if not local or not local.isprintable():
        raise Invalid(gettext("{text} is not an e-mail address.", text=quoted(email)))
    if not re.fullmatch(rf"{_ATOM}(?:\.{_ATOM})*|{_QUOTED}", local):
        local = '"' + re.sub(r'(["\\])', r"\\\1", local) + '"'
    is_ip_address = re.fullmatch(r"\[(?:[0-9.]+|IPv6:[0-9a-fA-F:.]+)\]", domain)
    return f"{local}@{domain if is_ip_address else _ascii_domain(domain).removesuffix('.')}"


def read_sender(text: str) -> Sender:
    """Reads an address, alone or with a name. The name never needs quotes."""
    line = read_line(text)
    parts = next(filter(None, (form.fullmatch(line) for form in _SENDER_FORMS)), None)
    if parts is None or not re.fullmatch(rf"(?:{_QUOTED}|[^@\s,;:]+)@[^@]+", parts["address"]):
        raise Invalid(
            gettext(
                "Expected one e-mail address, such as book@example.org or Exchange "
                "<book@example.org>, not {text}.",
                text=quoted(line),
            )
        )
    name = parts["name"] or ""
    if re.fullmatch(_QUOTED, name):
        name = re.sub(r"\\(.)", r"\1", name[1:-1])
    try:
        # The name may have been copied from a mail header, where it is encoded.
        name = str(make_header(decode_header(name))) if name.isascii() else name
    except (HeaderParseError, LookupError, UnicodeError):
        raise Invalid(
            gettext("Cannot decode the name {name}. Write it as plain text.", name=quoted(name))
        ) from None
    return Sender(read_line(name), smtp_address(parts["address"]))


def read_mail_server(text: str) -> MailServer:
    """Reads an SMTP URL. Errors quote none of it, as a password could be anywhere in it."""
    try:
        url = urlsplit(text)
        if url.scheme not in _DEFAULT_PORTS or not url.hostname or url.port == 0:
            raise ValueError
        is_cut_short = "@" in url.path + url.query + url.fragment
        if is_cut_short or (url.password and not url.username):
            raise ValueError
    except ValueError:
        raise Invalid(
            gettext(
                "Expected smtp://, smtps:// or smtp+starttls://, then host:port or "
                "user:password@host:port. In a password, write / ? # [ ] as %2F %3F %23 "
                "%5B %5D."
            )
        ) from None
    try:
        host = str(ipaddress.ip_address(url.hostname))
    except ValueError:
        try:
            host = _ascii_domain(url.hostname)
        except Invalid:
            raise Invalid(gettext("The host is neither a domain name nor an IP address.")) from None
    port = url.port or _DEFAULT_PORTS[url.scheme]
    return MailServer(url.scheme, host, port, _credential(url.username), _credential(url.password))


def _credential(percent_encoded: str | None) -> bytes:
    return unquote_to_bytes((percent_encoded or "").encode(errors="surrogateescape"))


def _ascii_domain(domain: str) -> str:
    try:
        # Python's own codec follows IDNA 2003, which turns straße.de into another domain.
        encoded = domain if domain.isascii() else idna.encode(domain, uts46=True).decode()
    except UnicodeError:
        encoded = ""
    if not re.fullmatch(r"[\w-]{1,63}(?:\.[\w-]{1,63})*\.?", encoded):
        raise Invalid(gettext("{text} is not a domain name.", text=quoted(domain)))
    return encoded
