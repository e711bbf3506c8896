"""A Flask app with a ready database and no pages: what commands and the web app both start from."""

from collections.abc import Iterator
from contextlib import contextmanager

from flask import Flask
from sqlalchemy.exc import DBAPIError

from webapp.changes.install import install_builtins
from webapp.config import CannotStart, Config, resource_folder
from webapp.models.database import close_connections, connect
from webapp.models.hosting import database_identity
from webapp.models.schema import migrate
from webapp.text.messages import gettext


def bare_app(config: Config | None = None, *, prepare: bool = True) -> Flask:
    """Without `prepare`, the database is left as it is found, and no secret key is needed."""
    config = config or Config.from_environment()
    app = Flask(
        "webapp",
        template_folder=resource_folder("templates"),
        static_folder=resource_folder("static"),
    )
    app.extensions["grantbook.config"] = config
    try:
        connect(app, config.resolved_database_url())
        with startup_context(app):
            if prepare:
                migrate()
                install_builtins()
                app.secret_key = config.resolved_secret_key()
    except ModuleNotFoundError as error:
        raise CannotStart(
            gettext(
                "{reason}. For PostgreSQL, install Grantbook's `postgresql` extra.",
                reason=str(error),
            )
        ) from None
    except DBAPIError as error:
        raise CannotStart(_cannot_open_error(config, str(error.orig))) from None
    except OSError as error:
        raise CannotStart(
            gettext(
                "Cannot use {file}: {reason}.", file=str(error.filename), reason=str(error.strerror)
            )
        ) from None
    return app


@contextmanager
def startup_context(app: Flask) -> Iterator[None]:
    """An app context for work before serving. It leaves no connection open.

    A server that forks its workers afterwards must not share connections among them.
    """
    with app.app_context():
        try:
            yield
        finally:
            close_connections()


def installation_identity(app: Flask) -> str:
    """Text that tells this installation's database from any other."""
    with startup_context(app):
        return ascii(database_identity())


def _cannot_open_error(config: Config, reason: str) -> str:
    # The URL itself is not shown, because it may hold a password.
    if config.database_url:
        return gettext(
            "Cannot open the database that GRANTBOOK_DATABASE_URL names: {reason}", reason=reason
        )
    return gettext(
        "Cannot open the database in {home} (GRANTBOOK_HOME): {reason}",
        home=str(config.home),
        reason=reason,
    )
