"""The pages: blueprints with their forms."""

import sys

from flask import Flask
from htmx_flask import Htmx

from webapp.logins.first_admin import setup_token
from webapp.runtime import startup_context
from webapp.text.messages import gettext
from webapp.web.auth import login, setup, tokens, two_step
from webapp.web.common import access, csrf, errors, mailing, rendering, security
from webapp.web.explore import active, comparison, rights
from webapp.web.explore.actions import pages as why_actions
from webapp.web.files import pages as transfer
from webapp.web.groups import pages as groups
from webapp.web.history import changes, logs, sessions
from webapp.web.home import pages as home
from webapp.web.lists import pages as lists
from webapp.web.me import agreements, notification_settings, password, password_status, people
from webapp.web.me import pages as me
from webapp.web.me import sessions as my_sessions
from webapp.web.money import accounts, chargebacks, holdings, marketplace, payments
from webapp.web.products import assignments
from webapp.web.products import pages as products
from webapp.web.products import search as product_search
from webapp.web.proposals import pages as proposals
from webapp.web.proposals import requests
from webapp.web.rules import pages as rules
from webapp.web.users import brokers, bulk, group, logins, privacy, registration, status, vouching
from webapp.web.users import pages as users
from webapp.web.users import search as user_search

_BLUEPRINTS = (
    accounts,
    active,
    agreements,
    assignments,
    brokers,
    bulk,
    changes,
    comparison,
    group,
    groups,
    holdings,
    home,
    lists,
    login,
    logins,
    logs,
    marketplace,
    me,
    my_sessions,
    notification_settings,
    password,
    password_status,
    payments,
    chargebacks,
    people,
    product_search,
    products,
    proposals,
    registration,
    requests,
    rights,
    rules,
    sessions,
    setup,
    status,
    tokens,
    transfer,
    two_step,
    user_search,
    privacy,
    users,
    vouching,
    why_actions,
)


def init_app(app: Flask) -> None:
    Htmx(app)
    for part in (rendering, security, csrf, access, errors, mailing):
        part.init_app(app)
    for module in _BLUEPRINTS:
        app.register_blueprint(module.blueprint)


def announce_setup(app: Flask, address: str) -> None:
    """Prints the link for creating the first administrator, if there is none yet."""
    with startup_context(app):
        token = setup_token()
    if not token:
        return
    if address:
        message = gettext("Create the first network administrator at this one-time link:")
    else:
        message = gettext(
            "Create the first network administrator at this one-time link "
            "(under this site's address):"
        )
    print(message, f"  {address}/setup/{token}", sep="\n", file=sys.stderr, flush=True)
