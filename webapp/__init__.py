"""Grantbook: decides and explains what each user of a membership system may do."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flask import Flask

    from webapp.config import Config


def create_app(config: Config | None = None, *, address: str | None = "") -> Flask:
    """The WSGI app, configured from the environment unless `config` is given.

    It creates or migrates the database. While there is no network administrator, it prints the
    link that creates one, under `address`; None keeps it quiet.
    """
    # Imported here so that the catalogue and the resolver load without Flask.
    from webapp import api, web
    from webapp.routes.setup import set_up_requests
    from webapp.runtime import bare_app

    app = bare_app(config)
    set_up_requests(app)
    web.init_app(app)
    api.init_app(app)
    if address is not None:
        web.announce_setup(app, address)
    return app
