"""An installation's configuration, read from the environment."""

import os
import secrets
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from flask import current_app
from platformdirs import user_data_path
from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from webapp.config.mail_addresses import read_mail_server, read_sender
from webapp.config.sqlite_paths import misplaced_database, read_path, read_sqlite_url, sqlite_url
from webapp.text.messages import quoted
from webapp.text.quantities import read_integer
from webapp.text.reading import Invalid, read_bool, read_line, read_word

T = TypeVar("T")
MIN_SECRET_LENGTH = 32
_DATABASE_FILE = "grantbook.sqlite3"
_LOG_LEVELS = ("debug", "info", "warning", "error")


class CannotStart(RuntimeError):
    """The configuration or the database does not allow a start; the message says what to do.

    gunicorn prints a RuntimeError as one line, and anything else as a traceback.
    """


@dataclass(frozen=True)
class Config:
    home: Path
    database_url: str = field(default="", repr=False)
    secret_key: str = field(default="", repr=False)
    time_zone: ZoneInfo = field(default_factory=lambda: ZoneInfo("UTC"))
    idle_minutes: int = 60
    require_admin_totp: bool = False
    smtp_url: str = field(default="", repr=False)
    mail_from: str = ""
    trusted_proxies: int = 0
    log_level: str = "info"

    @classmethod
    def from_environment(cls, environ: Mapping[str, str] = os.environ) -> "Config":
        def variable(name: str, read: Callable[[str], T], default: T) -> T:
            text = environ.get(f"GRANTBOOK_{name}", "").strip()
            try:
                return read(text) if text else default
            except Invalid as error:
                raise CannotStart(f"GRANTBOOK_{name}: {error}") from None

        home = variable("HOME", read_path, user_data_path("grantbook", appauthor=False))
        smtp_url = variable("SMTP_URL", _read_smtp_url, "")
        mail_from = variable("MAIL_FROM", read_line, "")
        if smtp_url and not variable("MAIL_FROM", read_sender, None):
            raise CannotStart("GRANTBOOK_MAIL_FROM must be an e-mail address when mail is sent.")
        return cls(
            home=home.resolve(),
            database_url=variable("DATABASE_URL", _read_database_url, ""),
            secret_key=variable("SECRET_KEY", _read_secret, ""),
            time_zone=variable("TIME_ZONE", _read_time_zone, ZoneInfo("UTC")),
            idle_minutes=variable("IDLE_MINUTES", _read_minutes, cls.idle_minutes),
            require_admin_totp=variable("REQUIRE_ADMIN_TOTP", read_bool, False),
            smtp_url=smtp_url,
            mail_from=mail_from,
            trusted_proxies=variable("TRUSTED_PROXIES", lambda text: read_integer(text, 10), 0),
            log_level=variable("LOG_LEVEL", lambda text: read_word(text, _LOG_LEVELS), "info"),
        )

    def resolved_database_url(self) -> str:
        return self.database_url or sqlite_url(self._made_home() / _DATABASE_FILE)

    @property
    def database_words(self) -> str:
        """Which one it is, without any password."""
        if self.database_url:
            return "that GRANTBOOK_DATABASE_URL names"
        return f"in {self.home} (GRANTBOOK_HOME)"

    def resolved_secret_key(self) -> str:
        """The configured key, or one generated at the first start and kept in the data folder."""
        if self.secret_key:
            return self.secret_key
        path = self._made_home() / "secret_key"
        if not path.exists():
            # Linking a finished file lets simultaneous workers agree on one key.
            with tempfile.NamedTemporaryFile("w", dir=self.home) as draft:
                draft.write(secrets.token_urlsafe(48))
                draft.flush()
                os.fsync(draft.fileno())
                with suppress(FileExistsError):
                    os.link(draft.name, path)
        key = path.read_text(errors="replace").strip()
        if len(key) < MIN_SECRET_LENGTH:
            raise CannotStart(f"The key in {path} is too short. Delete the file to get a new one.")
        return key

    def _made_home(self) -> Path:
        database = self.home / _DATABASE_FILE
        misplaced = None if self.database_url else misplaced_database(database)
        try:
            if misplaced and self.home.is_dir() and not database.exists():
                raise CannotStart(
                    f"There is no database in {self.home} (GRANTBOOK_HOME), but release 0.1.0 "
                    f"misread that path and kept it in {misplaced}. Stop Grantbook and move that "
                    f"file to {database}, and likewise any files beside it that end in -wal and "
                    f"-shm. To start with no data, create {database} as an empty file."
                )
            self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
            if misplaced and not database.exists():
                # The folder is new, so the other file belongs to another installation.
                database.touch()
        except OSError as error:
            raise CannotStart(
                f"Cannot use {self.home} as the data folder: {error.strerror}. "
                "Set GRANTBOOK_HOME to a folder that you can write to."
            ) from None
        return self.home


def current_config() -> Config:
    config: Config = current_app.extensions["grantbook.config"]
    return config


def resource_folder(name: str) -> Path:
    """Templates, static files and migrations: inside an installed package, beside a checkout's."""
    package = Path(__file__).parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def _read_database_url(text: str) -> str:
    scheme, _, rest = text.partition("://")
    if rest and scheme in ("postgres", "postgresql", "postgresql+psycopg"):
        url = f"postgresql+psycopg://{rest}"
        try:
            host = make_url(url).host or ""
        except (ValueError, ArgumentError):
            raise Invalid("Expected postgresql://user:password@host:port/database.") from None
        # The end of such a password is taken for the host, and shown in error messages.
        if "@" in host:
            raise Invalid("Write an @ in the password as %40.")
        return url
    if scheme == "sqlite" and rest.startswith("/") and rest not in ("/", "/:memory:"):
        return read_sqlite_url(rest[1:])
    raise Invalid("Expected sqlite:////path/to/file or postgresql://user:password@host/database.")


def _read_smtp_url(text: str) -> str:
    read_mail_server(text)
    return text


def _read_secret(text: str) -> str:
    if len(text) < MIN_SECRET_LENGTH:
        raise Invalid(f"Use at least {MIN_SECRET_LENGTH} random characters.")
    return text


def _read_time_zone(text: str) -> ZoneInfo:
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise Invalid(f"{quoted(text)} is not a time zone, such as Europe/Lisbon.") from None


def _read_minutes(text: Any) -> int:
    if not (minutes := read_integer(text, 366 * 24 * 60)):
        raise Invalid("Use at least 1.")
    return minutes
