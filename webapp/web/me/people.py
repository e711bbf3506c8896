"""What one member may see of another: profile fields, and accounts that are shown to others."""

from flask import Blueprint, Response

from webapp.ledger.accounts import accounts_of, rights_of
from webapp.ledger.payments import accesses, pays_others, usable_types
from webapp.users.profile import profile_values, text_fields
from webapp.users.records import ACTIVE, BLOCKED, user_by_name
from webapp.web.common.access import actor, allow, has_permission
from webapp.web.common.rendering import arg, page
from webapp.web.money.accounts import history_of

blueprint = Blueprint("profiles", __name__)


@blueprint.get("/me/people")
@allow(has_permission("view_profile_groups"))
def find() -> Response:
    who, user = actor(), user_by_name(arg("name"))
    if not (
        user
        and user.status in (ACTIVE, BLOCKED)
        and accesses(who.rights, user, "view_profile_groups")
    ):
        return page("me/person.html", person=None)
    values, rights = profile_values(user, who.network), rights_of(user, who)
    fields = (
        f
        for f in text_fields(who.network)
        if f.enabled and who.ticks("other_profile_fields", f, "visible")
    )
    shown = []
    for account in accounts_of(user, who.network):
        word = rights.value("account_shown_to_others", account.type.id)
        if word != "hidden":
            shown.append(
                (account, "balance" in word, history_of(account) if "activity" in word else None)
            )
    return page(
        "me/person.html",
        person=user,
        facts=[(f.name, values[f.id]) for f in fields],
        accounts=shown,
        may_pay=user.id != who.id
        and any(
            pays_others(who, who.user, each) and each.fields["to"] in rights.accounts
            for each in usable_types(who, who.user)
        ),
    )
