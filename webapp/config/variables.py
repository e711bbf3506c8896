"""Readers that check the values of GRANTBOOK_* environment variables."""

from zoneinfo import ZoneInfo

from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from webapp.config.mail_addresses import read_mail_server
from webapp.config.sqlite_paths import read_sqlite_url
from webapp.text.messages import gettext, quoted
from webapp.text.quantities import read_integer
from webapp.text.reading import Invalid

MIN_SECRET_LENGTH = 32


def read_database_url(text: str) -> str:
    scheme, _, rest = text.partition("://")
    if rest and scheme in ("postgres", "postgresql", "postgresql+psycopg"):
        url = f"postgresql+psycopg://{rest}"
        try:
            host = make_url(url).host or ""
        except (ValueError, ArgumentError):
            raise Invalid(
                gettext("Expected postgresql://user:password@host:port/database.")
            ) from None
        # What follows an @ in a password would be read as the host, and shown in error messages.
        if "@" in host:
            raise Invalid(gettext("Write an @ in the password as %40."))
        return url
    if scheme == "sqlite" and rest.startswith("/") and rest not in ("/", "/:memory:"):
        return read_sqlite_url(rest[1:])
    raise Invalid(
        gettext("Expected sqlite:////path/to/file or postgresql://user:password@host/database.")
    )


def read_smtp_url(text: str) -> str:
    read_mail_server(text)
    return text


def read_secret(text: str) -> str:
    if len(text) < MIN_SECRET_LENGTH:
        raise Invalid(gettext("Use at least {length} random characters.", length=MIN_SECRET_LENGTH))
    return text


def read_time_zone(text: str) -> ZoneInfo:
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise Invalid(
            gettext("{text} is not a time zone, such as Europe/Lisbon.", text=quoted(text))
        ) from None


def read_minutes(text: str) -> int:
    if not (minutes := read_integer(text, 366 * 24 * 60)):
        raise Invalid(gettext("Use at least 1."))
    return minutes
