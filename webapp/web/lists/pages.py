"""The pages of every list, drawn from its declaration."""

from typing import Any

from flask import Blueprint, Response, abort, url_for

from webapp.access.actor import MANAGE, VIEW
from webapp.catalog.entities import CUSTOM_SETTINGS, Item
from webapp.catalog.lists.fields import ItemField, ListField, WordField
from webapp.catalog.lists.types import LISTS, ListType
from webapp.catalog.settings import SETTINGS
from webapp.changes.commands.items import CreateItem, DeleteItem, UpdateItem
from webapp.text.messages import gettext
from webapp.text.reading import Invalid, matches, read_text
from webapp.web.common.access import Rule, actor, allow, has_permission, require
from webapp.web.common.paging import page_of
from webapp.web.common.rendering import arg, number_in, page, searchable
from webapp.web.forms.fields import ChoiceField, Field, Option, SwitchField, name_fields
from webapp.web.forms.form import Form
from webapp.web.forms.saving import act, save

blueprint = Blueprint("lists", __name__, url_prefix="/lists")

_OF_LOGINS = ("channels", "identification_methods", "password_types")

SEES_LISTS = Rule(
    gettext("You need a configuration or category permission for this."),
    lambda who: any(map(who.opens_list, LISTS.values())),
)
_AREAS = {
    "account_configuration": "Accounts",
    "user_configuration": "Users",
    "system_configuration": "System",
}


@blueprint.app_template_global()
def list_url(collection: str) -> str | None:
    is_open = collection in LISTS and actor().opens_list(LISTS[collection])
    return url_for("lists.items", name=collection) if is_open else None


@blueprint.get("")
@allow(SEES_LISTS)
def index() -> Response:
    areas: dict[str, list[ListType]] = {}
    for list_type in LISTS.values():
        if not list_type.parent and actor().opens_list(list_type):
            areas.setdefault(_AREAS.get(list_type.required_setting, "Content"), []).append(
                list_type
            )
    return page("lists/index.html", areas=areas)


@blueprint.get("/<name>")
@allow(SEES_LISTS)
def items(name: str) -> Response:
    list_type, query = _load_list(name), arg("q")
    if list_type.parent:
        abort(404)
    found = [
        item
        for item in actor().network.items(name)
        if (not query or matches(query, item.name, item.key)) and actor().may_item(VIEW, item)
    ]
    columns = [field for field in list_type.fields if field.widget != "text" and not field.when][:3]
    return searchable(
        "lists/items.html",
        "lists/results.html",
        list_type=list_type,
        found=page_of(found),
        columns=columns,
    )


@blueprint.route("/<name>/new", methods=["GET", "POST"])
@allow(SEES_LISTS)
def new(name: str) -> Response:
    list_type = _load_list(name)
    require(has_permission(list_type.required_setting, MANAGE))
    parent = (
        _load_item(list_type.parent, number_in(arg("parent")) or 0) if list_type.parent else None
    )
    start = Item(0, "", "", name, True, list_type.with_defaults({}), parent.id if parent else None)
    form, back = _form(start), _list_url(start)
    if form.is_ready() and (values := _values(form, start)):
        command = CreateItem(list_key=name, parent_id=start.parent_id, **values)
        if saved := save(
            command,
            f"{command.name} is created.",
            back,
            form=form,
        ):
            return saved
    above = (parent.name if parent else list_type.title, back)
    return page(
        "forms/new.html", form.status, form=form, title=f"New {list_type.noun}", parent=above
    )


@blueprint.route("/<name>/<id:id>", methods=["GET", "POST"])
@allow(SEES_LISTS)
def edit(name: str, id: int) -> Response:
    item, list_type = _load_item(name, id), LISTS[name]
    editable = actor().may_item(MANAGE, item)
    form, back = _form(item), _list_url(item)
    if form.is_posted and not editable:
        abort(
            403, f"You need “{SETTINGS[list_type.required_setting].label}: Manage” to change this."
        )
    if form.is_ready() and (values := _values(form, item)):
        done = f"{values['name']} is saved."
        if saved := save(
            UpdateItem(item_id=id, revision=item.revision, **values),
            done,
            back,
            form=form,
            subject_id=id,
        ):
            return saved
    above = actor().network.entities[item.parent_id].name if item.parent_id else list_type.title
    return page(
        "lists/item.html",
        form.status,
        item=item,
        list_type=list_type,
        form=form,
        editable=editable,
        parent=(above, back),
    )


@blueprint.route("/<name>/<id:id>/delete", methods=["GET", "POST"])
@allow(SEES_LISTS)
def delete(name: str, id: int) -> Response:
    item = _load_item(name, id)
    return act(
        DeleteItem(item_id=id),
        f"{item.name} is deleted.",
        _list_url(item),
        back=url_for(".edit", name=name, id=id),
        action=gettext("Delete {name}", name=item.name),
        is_destructive=True,
        always_ask=True,
    )


def _load_list(name: str) -> ListType:
    list_type = LISTS.get(name) or abort(404)
    if not actor().opens_list(list_type):
        require(has_permission(list_type.required_setting, VIEW))
    return list_type


def _load_item(name: str, item_id: int) -> Item:
    _load_list(name)
    item = actor().network.entities.get(item_id)
    if not isinstance(item, Item) or item.collection != name or not actor().may_item(VIEW, item):
        abort(404)
    return item


def _list_url(item: Item) -> str:
    if item.parent_id:
        return url_for("lists.edit", name=LISTS[item.collection].parent, id=item.parent_id)
    return url_for("lists.items", name=item.collection)


def _form(item: Item) -> Form:
    list_type, network = LISTS[item.collection], actor().network
    fields = name_fields(list_type.noun)
    if item.collection != CUSTOM_SETTINGS:
        fields["enabled"] = SwitchField(
            "Enabled",
            "A disabled item stays in products, struck through."
            + (
                " Logging in to these pages does not depend on it."
                if item.builtin and item.collection in _OF_LOGINS
                else ""
            ),
        )
    stored: dict[str, Any] = {"name": item.name, "key": item.key, "enabled": item.enabled}
    if item.builtin:
        del fields["key"]
    controllers = {field.when[0] for field in list_type.fields if field.when}
    for field in () if item.builtin else list_type.fields:
        fields[field.key] = _field(field, live=field.key in controllers)
        value = field.to_file(item, network) if field.key in item.fields else field.default
        stored[field.key] = (
            ", ".join(value)
            if isinstance(value, list)
            else value
            if isinstance(value, bool)
            else ""
            if value is None
            else str(value)
        )
    form = Form(fields, stored, item.revision)
    form.concealed = {each.key for each in list_type.fields if not each.applies(form.data)}
    return form


def _field(field: ListField, live: bool) -> Any:
    if isinstance(field, WordField):
        options = [Option(option.word, option.label) for option in field.options]
        return ChoiceField(field.label, field.help, options, live=live)
    if isinstance(field, ItemField):
        options = [
            Option(i.key, i.name, enabled=i.enabled)
            for i in actor().network.items(field.collection)
        ]
        blank = "Choose one" if field.required else "None"
        return ChoiceField(field.label, field.help, options, blank=blank, required=field.required)
    if field.widget == "switch":
        return SwitchField(field.label, field.help)
    return Field(field.label, field.help, read_text, control=field.widget)


def _values(form: Form, item: Item) -> dict[str, Any] | None:
    """None if a field cannot be read, which the form then says."""
    list_type = LISTS[item.collection]
    fields: dict[str, Any] = dict(item.fields) if item.builtin else {}
    for field in list_type.fields:
        if field.key in form and field.key not in form.concealed and form[field.key].data != "":
            try:
                fields[field.key] = field.read(form[field.key].data, fields, actor().network)
            except Invalid as error:
                form.reject(field.key, str(error))
    names = {name: form[name].data for name in ("name", "key", "enabled") if name in form}
    return None if form.summary else names | {"fields": list_type.with_defaults(fields)}
