"""The JSON API and the AuthZEN endpoints."""

from flask import Flask

from webapp.api import authzen, configuration, events, holdings, money, openapi, users
from webapp.api.addressing import keeping_encoded_slashes
from webapp.api.calling import Failure
from webapp.network.quick import QuickReader

_OPERATIONS = [
    *users.operations,
    *configuration.operations,
    *money.operations,
    *holdings.operations,
    *events.operations,
]


def init_app(app: Flask) -> None:
    app.extensions["grantbook.quick"] = QuickReader(app)
    for operation in _OPERATIONS:
        operation.register(app)
    app.wsgi_app = keeping_encoded_slashes(app.wsgi_app)  # type: ignore[method-assign,assignment]
    authzen.init_app(app)
    openapi.init_app(app, _OPERATIONS)
    app.register_error_handler(Failure, Failure.response)
