"""A Flask app with a ready database and no pages: what commands and the web app both start from."""

from flask import Flask
from sqlalchemy.exc import DBAPIError

from webapp.changes.install import install_builtins
from webapp.config import CannotStart, Config, resource_folder
from webapp.models import db
from webapp.models.database import connect
from webapp.models.schema import migrate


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
        with app.app_context():
            if prepare:
                migrate()
                install_builtins()
                app.secret_key = config.resolved_secret_key()
            db.session.remove()
            # A server that forks its workers afterwards must not share connections among them.
            db.engine.dispose()
    except ModuleNotFoundError as error:
        raise CannotStart(
            f"{error}. For PostgreSQL, install Grantbook's `postgresql` extra."
        ) from None
    except DBAPIError as error:
        raise CannotStart(
            f"Cannot open the database {config.database_words}: {error.orig}"
        ) from None
    except OSError as error:
        raise CannotStart(f"Cannot use {error.filename}: {error.strerror}.") from None
    return app
