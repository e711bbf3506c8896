"""One page for every sort of holding: its list, its buttons, and the form that adds one."""

from typing import Any

from flask import Blueprint, Response, abort, flash, request, url_for

from webapp.holdings.register import Input, Register
from webapp.holdings.registers import REGISTERS
from webapp.ledger.transaction import Denied
from webapp.users.records import ACTIVE, User
from webapp.web.common.access import actor, any_of, has_permission
from webapp.web.common.paging import page_of_rows
from webapp.web.common.personal import personal_page, personal_route, personal_url
from webapp.web.common.rendering import go, number_in
from webapp.web.forms.fields import ChoiceField, Field, Option, SwitchField
from webapp.web.forms.form import KeyedForm

blueprint = Blueprint("holdings", __name__)

_MANAGES_ANY = any_of(
    *(has_permission(key) for each in REGISTERS.values() for key in each.manager_keys)
)
_DONE = {
    "approve": "approved",
    "close": "closed",
    "place": "placed",
    "discard": "discarded",
    "complete": "completed and paid",
    "cancel": "cancelled",
    "end": "ended",
}


@blueprint.app_template_global()
def registers_of(owner: User) -> list[Register[Any]]:
    return [each for each in REGISTERS.values() if each.visible(actor(), owner) is not None]


@personal_route(blueprint, "/holdings/<slug>", _MANAGES_ANY)
def index(owner: User, slug: str) -> Response:
    register, who = REGISTERS.get(slug) or abort(404), actor()
    visible = register.visible(who, owner)
    if visible is None:
        abort(403, f"None of your products opens these {register.title.lower()} to you.")
    inputs = register.inputs(who, owner) if owner.status == ACTIVE else []
    fields = {each.name: _field(each) for each in inputs}
    form = KeyedForm(fields)
    action = next(
        (name for name in _DONE if name in request.form and "adding" not in request.form), None
    )
    try:
        if action:
            number = number_in(request.form[action]) or 0
            register.act(who, owner, number, action)
        elif form.is_ready():
            values = {name: form.data[name] for name in fields}
            number, _ = register.add_once(who, owner, values, form.data["key"] or "")
        if action or (form.is_posted and "redraw" not in request.form and not form.summary):
            flash(
                f"The {register.noun} {number} is {_DONE[action] if action else 'added'}.",
                "success",
            )
            # That may have been the last record for whose sake the list was open.
            is_open = register.visible(who, owner) is not None
            return go(
                personal_url("holdings.index", owner, slug=slug)
                if is_open
                else url_for("home.index")
            )
    except Denied as denied:
        form.deny(denied, beside=not action)
    found = page_of_rows(register.model, visible)
    spelled = zip(register.spell(found.rows, who), found.rows, strict=True)
    lines = [(entry, register.actions(who, owner, row)) for entry, row in spelled]
    return personal_page(
        "money/holdings.html",
        owner,
        form.status,
        register=register,
        found=found.with_rows(lines),
        form=form,
        inputs=inputs,
        was_action=bool(action),
    )


def _field(spec: Input) -> Any:
    if spec.control == "switch":
        return SwitchField(spec.label, spec.help)
    if spec.control == "suggest":
        return Field(
            spec.label,
            spec.help,
            str,
            required=spec.required,
            attributes={"list": f"suggested-{spec.name}", "autocomplete": "off"},
        )
    if spec.options is not None:
        return ChoiceField(spec.label, spec.help, [Option(*each) for each in spec.options])
    return Field(spec.label, spec.help, str, required=spec.required, control=spec.control)
