"""Groups and group sets."""

from collections.abc import Iterable
from typing import Any

from flask import Blueprint, Response, abort, request, url_for

from webapp.access.actor import MANAGE, VIEW
from webapp.catalog.entities import ADMINISTRATOR, BROKER, GROUP_SET, MEMBER, Group
from webapp.changes.commands.groups import (
    CreateGroup,
    DeleteGroup,
    UpdateGroup,
    can_take_removed_users,
    has_movable_removed_users,
)
from webapp.network.cohorts import group_sizes
from webapp.text.messages import gettext
from webapp.text.reading import matches
from webapp.web.common.access import ADMINISTRATORS, actor, allow, has_permission, require
from webapp.web.common.loading import load_group
from webapp.web.common.paging import page_of
from webapp.web.common.rendering import arg, number_in, page, searchable
from webapp.web.editor import pages
from webapp.web.forms.fields import (
    ChoiceField,
    entity_options,
    group_options,
    name_fields,
    under_their_sets,
)
from webapp.web.forms.form import Form
from webapp.web.forms.saving import act, save

blueprint = Blueprint("groups", __name__, url_prefix="/groups")

TYPES = {
    GROUP_SET: "Group set",
    MEMBER: "Member group",
    BROKER: "Broker group",
    ADMINISTRATOR: "Administrator group",
}
SEES_CONFIGURATION = has_permission("user_configuration", VIEW)
CONFIGURES = has_permission("user_configuration", MANAGE)
blueprint.record_once(lambda state: state.app.jinja_env.globals.update(GROUP_TYPES=TYPES))


@blueprint.app_template_global()
def seen_names(ids: Iterable[int]) -> list[str]:
    network = actor().network
    return network.names(each for each in ids if actor().sees(network.entities[each]))


@blueprint.get("")
@allow(ADMINISTRATORS)
def index() -> Response:
    who, network, query = actor(), actor().network, arg("q")
    types = [each for each in TYPES if each in request.args.getlist("type")]
    groups = (
        group
        for group in network.groups
        if group.type in (types or TYPES)
        and (
            not query or matches(query, group.name, group.key, *network.names([group.set_id or 0]))
        )
        and who.sees(group)
    )
    found = page_of(under_their_sets(groups, network))
    reached = [
        group.id for group in found.rows if not group.is_set and who.reach.includes_group(group)
    ]
    sizes = group_sizes(reached, who.reach.statuses)
    return searchable(
        "groups/search.html",
        "groups/results.html",
        found=found,
        types=types,
        sizes=sizes,
        creatable=[(label, url_for(".new", type=each)) for each, label in TYPES.items()],
    )


@blueprint.route("/new", methods=["GET", "POST"])
@allow(CONFIGURES)
def new() -> Response:
    group_type = arg("type") or MEMBER
    if group_type not in TYPES:
        abort(404)
    form = _form(Group(0, "", "", group_type))
    if form.is_ready():
        command = CreateGroup(group_type=group_type, **_values(form))
        saved = save(
            command,
            f"{command.name} is created. Now give it products.",
            lambda plan: url_for("assignments.of_group", id=plan.created_id),
            form=form,
        )
        if saved:
            return saved
    title = f"New {TYPES[group_type].lower()}"
    return page(
        "forms/new.html", form.status, form=form, title=title, parent=("Groups", url_for(".index"))
    )


@blueprint.route("/<id:id>", methods=["GET", "POST"])
@allow(ADMINISTRATORS)
def details(id: int) -> Response:
    group, who = load_group(id), actor()
    form = _form(group)
    if form.is_posted:
        require(CONFIGURES)
    if form.is_ready():
        here, done = url_for(".details", id=id), f"{form['name'].data} is saved."
        if saved := save(
            UpdateGroup(group_id=id, revision=group.revision, **_values(form)),
            done,
            here,
            form=form,
            subject_id=id,
        ):
            return saved
    return page(
        "groups/details.html",
        form.status,
        owner=group,
        form=form,
        editable=who.configures_users and not group.builtin,
        members=page_of(list(filter(who.sees, who.network.children(id)))),
    )


@blueprint.route("/<id:id>/permissions/<slug>", methods=["GET", "POST"])
@allow(SEES_CONFIGURATION)
def section(id: int, slug: str) -> Response:
    group = _load_admin_group(id)
    return pages.section_page(group, slug, editable=actor().configures_users and not group.builtin)


@blueprint.get("/<id:id>/find")
@allow(SEES_CONFIGURATION)
def find(id: int) -> Response:
    return pages.find_page(_load_admin_group(id))


@blueprint.route("/<id:id>/delete", methods=["GET", "POST"])
@allow(CONFIGURES)
def delete(id: int) -> Response:
    group = load_group(id)
    target_id = number_in(arg("move_removed_users_to"))
    if not target_id and has_movable_removed_users(group, actor()):
        return _choose_group_for_removed_users(group)
    return act(
        DeleteGroup(group_id=id, move_removed_users_to=target_id or None),
        f"{group.name} is deleted.",
        url_for(".index"),
        back=url_for(".details", id=id),
        action=gettext("Delete {name}", name=group.name),
        is_destructive=True,
        always_ask=True,
    )


def _choose_group_for_removed_users(group: Group) -> Response:
    network = actor().network
    targets = [each for each in network.groups if can_take_removed_users(each, group)]
    most_alike = min(
        targets,
        key=lambda each: (each.builtin, each.type != group.type, each.set_id != group.set_id),
        default=None,
    )
    field = ChoiceField(
        gettext("Move them to"),
        gettext("They stay removed, and gain nothing. Those who manage that group will see them."),
        group_options(targets, network),
    )
    chosen = str(most_alike.id) if most_alike else ""
    form = Form({"move_removed_users_to": field}, {"move_removed_users_to": chosen})
    # A confirmation that was sent without a group has deleted nothing.
    status = 409 if form.is_posted else 200
    return page("groups/delete.html", status, owner=group, form=form, has_targets=bool(targets))


def _load_admin_group(group_id: int) -> Group:
    group = load_group(group_id)
    return group if group.type == ADMINISTRATOR else abort(404)


def _form(group: Group) -> Form:
    fields = name_fields("group set" if group.is_set else "group")
    if group.type in (MEMBER, BROKER):
        sets = (each for each in actor().network.groups if each.is_set and actor().sees(each))
        help_ = "The group's users also hold the products of its set."
        fields["set_id"] = ChoiceField("Group set", help_, entity_options(sets), blank="None")
    stored = {"name": group.name, "key": group.key, "set_id": str(group.set_id or "")}
    return Form(fields, stored, group.revision)


def _values(form: Form) -> dict[str, Any]:
    return {
        "name": form["name"].data,
        "key": form["key"].data,
        "set_id": int(form.data.get("set_id") or 0) or None,
    }
