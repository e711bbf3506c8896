"""The payment form: for oneself, as a managed user, or from a system account."""

from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.catalog.entities import Item
from webapp.holdings.scheduled import may_scheduled, schedule
from webapp.ledger.accounts import open_to
from webapp.ledger.money import Currency
from webapp.ledger.payments import Request, pay, pays_others, usable_types
from webapp.ledger.transaction import Denied, read_input
from webapp.network.calendar import format_moment, read_moment
from webapp.users.records import User
from webapp.web.common.access import actor, allow
from webapp.web.common.personal import personal_page, personal_route, personal_url
from webapp.web.common.rendering import arg, go, page
from webapp.web.forms.fields import ChoiceField, Field, Option
from webapp.web.forms.form import Form, KeyedForm
from webapp.web.money.accounts import SYSTEM_ACCOUNTS, USER_ACCOUNTS

blueprint = Blueprint("payments", __name__)


@personal_route(blueprint, "/pay", USER_ACCOUNTS)
def new(payer: User) -> Response:
    form = _form(payer)
    if _paid(payer, form):
        return go(personal_url("accounts.index", payer))
    return personal_page("money/pay.html", payer, form.status, form=form)


@blueprint.route("/accounts/pay", methods=["GET", "POST"])
@allow(SYSTEM_ACCOUNTS)
def from_system() -> Response:
    form = _form(None)
    if _paid(None, form):
        return go(url_for("accounts.system"))
    return page("money/system_pay.html", form.status, form=form)


def _form(payer: User | None) -> Form:
    who, network = actor(), actor().network
    types = usable_types(who, payer) or abort(
        403, "None of your products allows a payment from here."
    )
    options = [
        Option(each.key, each.name, f"From {network.item(each.fields['from']).name}")
        for each in types
    ]
    usual = next((each for each in types if pays_others(who, payer, each)), types[0])
    chosen = next((each for each in types if each.key == request.form.get("transfer_type")), usual)
    fields = {
        "transfer_type": ChoiceField("Payment type", "", options, required=True, live=True),
        "to": Field("To", "Their user name.", attributes={"autocapitalize": "none"}),
        "amount": Field(
            "Amount",
            _amount_help(payer, chosen),
            required=True,
            attributes={"inputmode": "decimal"},
        ),
        "description": Field("Description", "Both sides see it.", str),
    }
    if may_scheduled(who, payer, "view"):
        fields["due"] = Field("Pay on", "Left blank, it is paid now.", control="date")
    form = KeyedForm(fields, {"transfer_type": usual.key, "to": arg("to")})
    if not pays_others(who, payer, chosen):
        form.concealed.add("to")
    return form


def _amount_help(payer: User | None, transfer_type: Item) -> str:
    who = actor()
    words = f"Currency: {Currency.of(transfer_type.id, who.network).item.name}."
    for account in open_to(who, payer):
        if account.type.id == transfer_type.fields["from"]:
            words += f" {account.type.name} stands at {account.currency.words(account.balance)}."
    return words


def _paid(payer: User | None, form: Form) -> bool:
    if not form.is_ready():
        return False
    data, who = form.data, actor()
    typed = Request(
        data["transfer_type"],
        # A name that stood in plain view is never dropped without a word.
        "" if "to" in form.concealed & form.was_concealed else data["to"],
        data["amount"],
        data["description"],
    )
    try:
        if due := data.get("due") and read_input("due", read_moment, data["due"]):
            schedule(who, payer, typed, due, data["key"])
        else:
            pay(who, payer, typed, data["key"])
    except Denied as denied:
        form.deny(denied)
        return False
    network = who.network
    transfer_type = network.item(network.lookup("transfer_types", typed.transfer_type).id)
    currency = Currency.of(transfer_type.id, network)
    payee = typed.to or network.item(transfer_type.fields["to"]).name
    what = f"{currency.words(currency.read(typed.amount))} to {payee}"
    flash(f"{what} is scheduled for {format_moment(due)}." if due else f"Paid {what}.", "success")
    return True
