"""Other members: the directory, and a profile with the accounts that are shown to others."""

from typing import NamedTuple

from flask import Blueprint, Response

from webapp.access.directory import may_view_profile, shown_groups
from webapp.access.field_search import FieldAccess
from webapp.ledger.accounts import Account, accounts_of, rights_of
from webapp.ledger.payment_rights import pays_others, usable_types
from webapp.text.messages import gettext
from webapp.users.records import User, user_by_name
from webapp.web.common.access import acting_user, actor, allow, any_of, has_permission, require
from webapp.web.common.rendering import query_arg, render_page
from webapp.web.me.directory import directory_page
from webapp.web.money.accounts import transfer_history

blueprint = Blueprint("profiles", __name__)


class ShownAccount(NamedTuple):
    account: Account
    shows_balance: bool
    # A page of the account's transfers, if its owner shows them.
    activity: object | None


_VIEWS_PROFILES = has_permission("view_profile_groups")


@blueprint.get("/me/people")
@allow(any_of(_VIEWS_PROFILES, has_permission("search_groups")))
def find() -> Response:
    name = query_arg("name")
    has_directory = actor().has("search_groups")
    if has_directory and not name:
        return directory_page()
    require(_VIEWS_PROFILES)
    user = user_by_name(name)
    if user is None or not may_view_profile(actor(), user):
        return render_page(
            "me/person.html", person=None, has_searched=bool(name), has_directory=has_directory
        )
    return render_page(
        "me/person.html",
        person=user,
        facts=_visible_fields(user) + _visible_groups(user),
        accounts=_shown_accounts(user),
        may_pay=_may_pay(user),
        has_directory=has_directory,
    )


def _visible_fields(user: User) -> list[tuple[str, str]]:
    access = FieldAccess(actor(), is_manager=False)
    fields = access.fields_with("visible")
    values = access.values(user, fields)
    return [(field.name, values[field.id]) for field in fields if field.id in values]


def _visible_groups(user: User) -> list[tuple[str, str]]:
    return [
        (gettext("Group set") if group.is_set else gettext("Group"), group.name)
        for group in shown_groups(actor(), user.group_id)
    ]


def _shown_accounts(user: User) -> list[ShownAccount]:
    rights = rights_of(user, actor())
    shown = []
    for account in accounts_of(user, actor().network):
        choice = rights.value("account_shown_to_others", account.type.id)
        shows_balance = choice in ("balance", "balance_and_activity")
        shows_activity = choice in ("activity", "balance_and_activity")
        if shows_balance or shows_activity:
            activity = transfer_history(account) if shows_activity else None
            shown.append(ShownAccount(account, shows_balance, activity))
    return shown


def _may_pay(user: User) -> bool:
    if user.id == actor().id:
        return False
    accounts = rights_of(user, actor()).accounts
    return any(
        pays_others(actor(), acting_user(), payment_type) and payment_type.fields["to"] in accounts
        for payment_type in usable_types(actor(), acting_user())
    )
