"""The tabs of a managed user's pages."""

from typing import NamedTuple

from flask import request, url_for

from webapp.catalog.entities import ADMINISTRATOR, BROKER
from webapp.text.messages import gettext
from webapp.users.records import User
from webapp.web.common.access import actor, may_open
from webapp.web.common.personal import personal_url
from webapp.web.money.holdings import visible_holding_types


class Tab(NamedTuple):
    label: str
    url: str
    # None leaves it to a comparison of `url` with the request's path.
    is_current: bool | None = None


def tab_if_allowed(label: str, endpoint: str, user_id: int | None = None) -> list[Tab]:
    """One tab, or none if the actor may not open its page."""
    return [Tab(label, url_for(endpoint, id=user_id))] if may_open(endpoint) else []


def money_tabs(owner: User, *, shows_accounts: bool) -> list[Tab]:
    tabs = []
    if shows_accounts:
        is_current = request.blueprint in ("accounts", "payments")
        tabs.append(Tab(gettext("Accounts"), personal_url("accounts.index", owner), is_current))
    for holding_type in visible_holding_types(owner):
        tabs.append(
            Tab(
                holding_type.messages.title,
                personal_url("holdings.index", owner, slug=holding_type.slug),
            )
        )
    return tabs


def user_tabs(user: User) -> list[list[Tab]]:
    """The tabs in sections, which the page separates with lines. No section is empty."""
    role = actor().network.group(user.group_id).type
    sections = [_permission_tabs(user)]
    if role != ADMINISTRATOR:
        sections.append(money_tabs(user, shows_accounts=may_open("accounts.user_index")))
    sections.append(_management_tabs(user, role))
    return [section for section in sections if section]


def _permission_tabs(user: User) -> list[Tab]:
    tabs = [
        *tab_if_allowed(gettext("Profile"), "users.profile", user.id),
        *tab_if_allowed(gettext("Products"), "assignments.of_user", user.id),
        *tab_if_allowed(gettext("Active product"), "active.of_user", user.id),
        *tab_if_allowed(gettext("Why not?"), "insight.why_not", user.id),
    ]
    if may_open("insight.who"):
        tabs.append(Tab(gettext("Compare"), url_for("comparison.compare", a_user=user.username)))
    return tabs


def _management_tabs(user: User, role: str) -> list[Tab]:
    tabs = tab_if_allowed(gettext("Group"), "user_group.change", user.id)
    if role != ADMINISTRATOR:
        tabs += tab_if_allowed(gettext("Brokers"), "brokers.of_user", user.id)
    if role == BROKER and actor().has("user_brokers"):
        tabs.append(
            Tab(gettext("Their members"), url_for("user_search.index", broker=user.username))
        )
    return [
        *tabs,
        *tab_if_allowed(gettext("Status"), "user_status.change", user.id),
        *tab_if_allowed(gettext("Login"), "user_logins.of_user", user.id),
        *tab_if_allowed(gettext("Agreements"), "users.agreements", user.id),
        *tab_if_allowed(gettext("History"), "logs.of_user", user.id),
    ]
