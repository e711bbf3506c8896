"""Reading the address at which people reach the installation."""

import re
from urllib.parse import quote, urlsplit

import idna

from webapp.text.messages import gettext
from webapp.text.reading import Invalid

_ASCII_HOST = re.compile(r"[a-z0-9_.-]+|\[[0-9a-f:.]+\]")


def read_public_url(text: str) -> str:
    """The address in ASCII and without a final slash, so that a path can be appended."""
    expected = Invalid(
        gettext("Expected an address such as https://book.example.org or https://example.org/book.")
    )
    try:
        parts = urlsplit(text)
        port, host = parts.port, parts.hostname or ""
        host = host if host.isascii() else idna.encode(host, uts46=True).decode()
    except ValueError:
        raise expected from None
    if ":" in host:
        host = f"[{host}]"
    if parts.scheme not in ("http", "https") or not _ASCII_HOST.fullmatch(host):
        raise expected
    if "@" in parts.netloc or "?" in text or "#" in text:
        raise Invalid(gettext("Leave out any user name, password, ? and #."))
    path = quote(parts.path.rstrip("/"), safe="/%:@!$&'()*+,;=")
    return f"{parts.scheme}://{host}{f':{port}' if port else ''}{path}"
