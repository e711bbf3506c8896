"""Charging a payment back, after a page that shows what would move."""

from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.ledger.accounts import Account
from webapp.ledger.chargebacks import (
    charge_back,
    chargeback_denials,
    load_chargeback,
    open_accounts,
)
from webapp.ledger.transaction import Denied, raise_first
from webapp.text.messages import gettext
from webapp.web.common.access import LOGGED_IN, actor, allow
from webapp.web.common.rendering import redirect_to, render_page

blueprint = Blueprint("chargebacks", __name__)


@blueprint.route("/transfers/<id:id>/chargeback", methods=["GET", "POST"])
@allow(LOGGED_IN)
def new(id: int) -> Response:
    try:
        chargeback = load_chargeback(actor(), id)
    except Denied as denied:
        abort(404, denied.message)
    back_url = _account_url(open_accounts(actor(), chargeback)[0])
    page = {"payment": chargeback.payment, "back_url": back_url}
    try:
        if request.method != "POST":
            raise_first(chargeback_denials(actor(), chargeback))
            return render_page("money/chargeback.html", 200, denial="", **page)
        charge_back(actor(), id)
    except Denied as denied:
        if denied.reason == "not_granted":
            abort(403, denied.message)
        status = 409 if request.method == "POST" else 200
        return render_page("money/chargeback.html", status, denial=denied.message, **page)
    flash(gettext("The payment {number} is charged back.", number=str(id)), "success")
    return redirect_to(back_url)


def _account_url(account: Account) -> str:
    if account.owner is None:
        return url_for("accounts.system_account", type_id=account.type.id)
    if account.owner.id == actor().id:
        return url_for("accounts.own_account", type_id=account.type.id)
    return url_for("accounts.user_account", id=account.owner.id, type_id=account.type.id)
