"""The payment form: for oneself, as a managed user, or from a system account."""

from datetime import datetime

from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.catalog.entities import Item
from webapp.holdings.scheduled import may_use_scheduled_payments, schedule
from webapp.ledger.accounts import accounts_open_to
from webapp.ledger.money import Currency
from webapp.ledger.payment_request import PaymentRequest
from webapp.ledger.payment_rights import pays_others, usable_types
from webapp.ledger.payments import pay
from webapp.ledger.transaction import Denied, read_input
from webapp.network.calendar import format_moment, read_moment
from webapp.text.messages import gettext, sentences
from webapp.users.records import User
from webapp.web.common.access import actor, allow
from webapp.web.common.isolation import text_as_html
from webapp.web.common.personal import personal_route, personal_url, render_personal_page
from webapp.web.common.rendering import query_arg, redirect_to, render_page
from webapp.web.forms.fields import ChoiceField, Field, Option
from webapp.web.forms.form import Form, IdempotentForm
from webapp.web.money.accounts import SYSTEM_ACCOUNTS, USER_ACCOUNTS, pay_label

blueprint = Blueprint("payments", __name__)


@personal_route(blueprint, "/pay", USER_ACCOUNTS)
def new(payer: User) -> Response:
    form = _payment_form(payer)
    if form.is_ready() and _submit(payer, form):
        return redirect_to(personal_url("accounts.index", payer))
    return render_personal_page(
        "money/pay.html", payer, form.status, form=form, pay_label=pay_label(payer)
    )


@blueprint.route("/accounts/pay", methods=["GET", "POST"])
@allow(SYSTEM_ACCOUNTS)
def from_system() -> Response:
    form = _payment_form(None)
    if form.is_ready() and _submit(None, form):
        return redirect_to(url_for("accounts.system"))
    return render_page("money/system_pay.html", form.status, form=form)


def _payment_form(payer: User | None) -> Form:
    types = usable_types(actor(), payer)
    if not types:
        abort(403, gettext("None of your products allows a payment from here."))
    default_type = next((item for item in types if pays_others(actor(), payer, item)), types[0])
    chosen_key = request.form.get("transfer_type")
    chosen_type = next((item for item in types if item.key == chosen_key), default_type)
    options = [_type_option(item) for item in types]
    fields = {
        "transfer_type": ChoiceField(
            gettext("Payment type"), "", options, required=True, live=True
        ),
        "to": Field(
            gettext("To"), gettext("Their user name."), attributes={"autocapitalize": "none"}
        ),
        "amount": Field(
            gettext("Amount"),
            _amount_help(payer, chosen_type),
            required=True,
            attributes={"inputmode": "decimal"},
        ),
        "description": Field(gettext("Description"), gettext("Both sides see it."), str),
    }
    if may_use_scheduled_payments(actor(), payer, "view"):
        fields["due"] = Field(
            gettext("Pay on"), gettext("Left blank, it is paid now."), control="date"
        )
    form = IdempotentForm(fields, {"transfer_type": default_type.key, "to": query_arg("to")})
    if not pays_others(actor(), payer, chosen_type):
        form.concealed.add("to")
    return form


def _type_option(transfer_type: Item) -> Option:
    source_type = actor().network.item(transfer_type.fields["from"])
    source = gettext("From {account}", account=source_type.name)
    return Option(transfer_type.key, transfer_type.name, source)


def _amount_help(payer: User | None, transfer_type: Item) -> str:
    currency = Currency.of(transfer_type.id, actor().network)
    balances = [
        gettext(
            "{account} stands at {balance}.",
            account=account.type.name,
            balance=currency.format_amount(account.balance),
        )
        for account in accounts_open_to(actor(), payer)
        if account.type.id == transfer_type.fields["from"]
    ]
    return sentences(gettext("Currency: {currency}.", currency=currency.item.name), *balances)


def _submit(payer: User | None, form: Form) -> bool:
    """Pays or schedules, and returns whether that worked. A denial is put on the form."""
    data = form.data
    # A payee is ignored only if the field was hidden when the form was filled in.
    ignores_payee = "to" in form.concealed and "to" in form.was_concealed
    payee = "" if ignores_payee else data["to"]
    payment = PaymentRequest(data["transfer_type"], payee, data["amount"], data["description"])
    due_at = None
    try:
        if data.get("due"):
            due_at = read_input("due", read_moment, data["due"])
            schedule(actor(), payer, payment, due_at, data["key"])
        else:
            pay(actor(), payer, payment, data["key"])
    except Denied as denied:
        form.deny(denied)
        return False
    # The cookie keeps markup but not a message's parts, by which the amount is recognised.
    flash(text_as_html(_confirmation(payment, due_at)), "success")
    return True


def _confirmation(payment: PaymentRequest, due_at: datetime | None) -> str:
    network = actor().network
    transfer_type = network.item(network.lookup("transfer_types", payment.transfer_type).id)
    currency = Currency.of(transfer_type.id, network)
    amount = currency.format_amount(currency.read(payment.amount))
    payee = payment.to or network.item(transfer_type.fields["to"]).name
    if due_at is None:
        return gettext("Paid {amount} to {payee}.", amount=amount, payee=payee)
    return gettext(
        "{amount} to {payee} is scheduled for {date}.",
        amount=amount,
        payee=payee,
        date=format_moment(due_at),
    )
