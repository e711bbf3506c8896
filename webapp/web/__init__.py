"""The pages: blueprints with their forms."""

import sys

from flask import Flask
from htmx_flask import Htmx

from webapp.logins.first_admin import setup_token
from webapp.models import db
from webapp.web import (
    access,
    accounts,
    active,
    assignments,
    auth,
    brokers,
    bulk,
    comparison,
    connected,
    csrf,
    errors,
    groups,
    holdings,
    home,
    insight,
    lists,
    logs,
    mailing,
    me,
    payments,
    product_search,
    products,
    profiles,
    rendering,
    security,
    setup,
    tokens,
    transfer,
    two_step,
    undoing,
    user_logins,
    user_search,
    user_standing,
    users,
)

_BLUEPRINTS = (
    bulk,
    comparison,
    insight,
    undoing,
    tokens,
    transfer,
    accounts,
    holdings,
    payments,
    profiles,
    active,
    assignments,
    auth,
    brokers,
    connected,
    groups,
    home,
    lists,
    logs,
    me,
    product_search,
    products,
    setup,
    two_step,
    user_logins,
    user_search,
    user_standing,
    users,
)


def init_app(app: Flask) -> None:
    Htmx(app)
    for part in (rendering, security, csrf, access, errors, mailing):
        part.init_app(app)
    for module in _BLUEPRINTS:
        app.register_blueprint(module.blueprint)


def announce_setup(app: Flask, address: str) -> None:
    with app.app_context():
        if token := setup_token():
            where = "" if address else " (under this site's address)"
            message = f"Create the first network administrator at this one-time link{where}:"
            print(f"{message}\n  {address}/setup/{token}", file=sys.stderr, flush=True)
        db.session.remove()
        db.engine.dispose()
