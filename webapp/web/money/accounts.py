"""Accounts: balances, history, limits and what their owners show."""

from collections.abc import Iterator
from typing import Any

from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.access.actor import MANAGE, VIEW
from webapp.changes.commands.limits import SetPersonalLimits, gate_of
from webapp.holdings import scheduled
from webapp.ledger import limits
from webapp.ledger.accounts import Account, hidden_types, open_to, rights_of, set_hidden
from webapp.ledger.payments import usable_types
from webapp.ledger.transaction import Denied, transacting
from webapp.ledger.transfers import Transfer, involving, transfers_from
from webapp.models import ScheduledPaymentRow, TransferRow
from webapp.users.records import PENDING, User
from webapp.web.common.access import actor, allow, has_permission
from webapp.web.common.paging import Page, page_of_rows
from webapp.web.common.personal import personal_page, personal_route, personal_url
from webapp.web.common.rendering import go, number_in, page
from webapp.web.forms.fields import Field
from webapp.web.forms.form import Form
from webapp.web.forms.saving import save

blueprint = Blueprint("accounts", __name__)
blueprint.add_app_template_global(personal_url)

SYSTEM_ACCOUNTS, USER_ACCOUNTS = has_permission("system_accounts"), has_permission("user_accounts")


@blueprint.app_template_global()
def account_summary(owner: User) -> dict[str, Any]:
    who = actor()
    is_own = owner.id == who.id
    return {
        "accounts": open_to(who, owner),
        "hidden": hidden_types(owner, rights_of(owner, who))
        if is_own or who.has("user_accounts_visibility")
        else {},
        "may_hide": is_own or who.has("user_accounts_visibility", MANAGE),
        "may_pay": bool(usable_types(who, owner)),
    }


@personal_route(blueprint, "/accounts", USER_ACCOUNTS)
def index(owner: User) -> Response:
    summary = account_summary(owner)
    if request.method == "POST":
        hides = "hide" in request.form
        type_id = number_in(request.form.get("hide" if hides else "show"))
        if not summary["may_hide"] or type_id not in summary["hidden"]:
            abort(403, "The products do not let you hide or show that account.")
        with transacting(actor()):
            set_hidden(owner, type_id or 0, hides)
        flash("The account is hidden." if hides else "The account is shown.", "success")
        return go(personal_url("accounts.index", owner))
    return personal_page("money/index.html", owner, summary=summary)


@personal_route(blueprint, "/accounts/<id:type_id>", USER_ACCOUNTS)
def account(owner: User, type_id: int) -> Response:
    found, who = _load(owner, type_id), actor()
    editable = [
        k
        for k in limits.LABELS
        if who.has(gate_of(k), MANAGE) and who.reach.includes(owner) and owner.status != PENDING
    ]
    help_ = "Left blank, the products decide."
    form = Form(
        {key: Field(limits.LABELS[key], help_ if key == editable[0] else "") for key in editable},
        found.limits,
        revision=1,
    )
    if form.is_posted and not editable:
        abort(403, "You need “Account balance limits” or “Payment limits” at Manage for this.")
    if form.is_ready():
        here = personal_url("accounts.account", owner, type_id=type_id)
        if saved := save(
            SetPersonalLimits(user_id=owner.id, account_type_id=type_id, limits=form.data),
            "The personal limits are saved.",
            here,
            form=form,
        ):
            return saved
    return personal_page(
        "money/account.html",
        owner,
        form.status,
        account=found,
        form=form,
        limits=list(_limit_lines(found, owner)),
        found=history_of(found),
    )


@blueprint.route("/accounts", methods=["GET", "POST"])
@allow(SYSTEM_ACCOUNTS)
def system() -> Response:
    who = actor()
    if request.method == "POST":
        try:
            scheduled.cancel_for_system(who, number_in(request.form.get("cancel")) or 0)
            flash("The scheduled payment is cancelled.", "success")
        except Denied as denied:
            flash(str(denied), "error")
        return go(url_for(".system"))
    register, waiting = scheduled.ScheduledPayments(), None
    if scheduled.may_scheduled(who, None, "view"):
        found = page_of_rows(ScheduledPaymentRow, scheduled.of_system(who))
        may_cancel = scheduled.may_scheduled(who, None, "cancel")
        lines = [
            (each, ["cancel"] if may_cancel and each["status"] == scheduled.SCHEDULED else [])
            for each in register.spell(found.rows, who)
        ]
        waiting = found.with_rows(lines)
    return page(
        "money/system.html",
        accounts=open_to(who, None),
        may_pay=bool(usable_types(who, None)),
        register=register,
        found=waiting,
    )


@blueprint.get("/accounts/<id:type_id>")
@allow(SYSTEM_ACCOUNTS)
def system_account(type_id: int) -> Response:
    found = _load(None, type_id)
    floor = limits.balance_limit("negative_limit", found, None)
    return page(
        "money/system_account.html",
        account=found,
        floor=floor.words(found),
        found=history_of(found),
    )


def history_of(account: Account) -> Page[Transfer]:
    found = page_of_rows(TransferRow, involving(account))
    return found.with_rows(transfers_from(found.rows, actor().network))


def _load(owner: User | None, type_id: int) -> Account:
    return next(
        (each for each in open_to(actor(), owner) if each.type.id == type_id), None
    ) or abort(404)


def _limit_lines(account: Account, owner: User) -> Iterator[tuple[str, str]]:
    who = actor()
    rights = rights_of(owner, who)
    for key, label in limits.LABELS.items():
        if owner.id != who.id and not who.has(gate_of(key), VIEW):
            continue
        if key in limits.BALANCE_KEYS:
            limit = limits.balance_limit(key, account, rights)
            yield label, f"{limit.words(account)}, set by {limit.source}"
        elif key in account.limits:
            yield (
                label,
                f"{limits.personal_limit(key, account).words(account)}, set by a personal limit",
            )
        elif rights.value(key, account.type.id).amount is not None:
            yield label, rights.explain(key, account.type.id).description[0]
