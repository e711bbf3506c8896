"""What one member may see of another: profile fields, and accounts that are shown to others."""

from typing import NamedTuple

from flask import Blueprint, Response

from webapp.ledger.accounts import Account, accounts_of, rights_of
from webapp.ledger.payment_rights import includes_group_of, pays_others, usable_types
from webapp.users.profile import profile_values, text_fields
from webapp.users.records import ACTIVE, BLOCKED, User, user_by_name
from webapp.web.common.access import acting_user, actor, allow, has_permission
from webapp.web.common.rendering import query_arg, render_page
from webapp.web.money.accounts import transfer_history

blueprint = Blueprint("profiles", __name__)


class ShownAccount(NamedTuple):
    account: Account
    shows_balance: bool
    # A page of the account's transfers, if its owner shows them.
    activity: object | None


@blueprint.get("/me/people")
@allow(has_permission("view_profile_groups"))
def find() -> Response:
    user = user_by_name(query_arg("name"))
    if user is None or not _may_view(user):
        return render_page("me/person.html", person=None, has_searched=bool(query_arg("name")))
    return render_page(
        "me/person.html",
        person=user,
        facts=_visible_fields(user),
        accounts=_shown_accounts(user),
        may_pay=_may_pay(user),
    )


def _may_view(user: User) -> bool:
    if user.status not in (ACTIVE, BLOCKED):
        return False
    return includes_group_of(actor().rights, user, "view_profile_groups")


def _visible_fields(user: User) -> list[tuple[str, str]]:
    network = actor().network
    values = profile_values(user, network)
    return [
        (field.name, values[field.id])
        for field in text_fields(network)
        if field.enabled and actor().has_grid_cell("other_profile_fields", field, "visible")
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
