"""Registering a user, and their profile."""

from collections.abc import Callable

from flask import Blueprint, Response, request, url_for

from webapp.access.actor import WEB
from webapp.catalog.entities import BROKER, Cohort, Group, Item
from webapp.changes.commands.users import RegisterUser
from webapp.changes.guard.checks import adds_powers, field_refusal
from webapp.logins.passwords import MIN_LENGTH, hash_new
from webapp.models import UserRow
from webapp.text.reading import Invalid
from webapp.users.agreements import acceptances
from webapp.users.profile import ATTRIBUTES, text_fields
from webapp.users.records import ACTIVE, PENDING, User, any_user
from webapp.web.common.access import MANAGERS, actor, allow, any_of, has_permission
from webapp.web.common.loading import load_user
from webapp.web.common.rendering import arg, number_in, page
from webapp.web.forms.fields import ChoiceField, Option, PasswordField, group_options
from webapp.web.forms.form import Form
from webapp.web.forms.saving import save
from webapp.web.users.profile_form import (
    field_name,
    profile_field,
    profile_of,
    save_profile,
    with_form,
)

blueprint = Blueprint("users", __name__, url_prefix="/users")


@blueprint.app_template_global()
def is_last_network_admin(user: User) -> bool:
    group_id = actor().network.network_admins.id
    others = (UserRow.group_id == group_id) & (UserRow.status == ACTIVE) & (UserRow.id != user.id)
    return user.group_id == group_id and user.status == ACTIVE and not any_user(others)


@blueprint.app_template_global()
def standing_obstacle(user: User) -> str:
    """Why the actor can change neither this user's group nor their status."""
    return field_refusal(actor(), user, "cohort") or field_refusal(actor(), user, "status")


@blueprint.route("/new", methods=["GET", "POST"])
@allow(any_of(has_permission("user_register"), has_permission("user_register_groups")))
def new() -> Response:
    who, form = actor(), _registration_form()
    if form.is_ready() and (command := _registration(form)):
        saved = save(
            command,
            f"{command.username} is registered.",
            lambda plan: (
                url_for(".profile", id=plan.created_id)
                if who.reach.includes(plan.draft.user(plan.created_id))
                else url_for("user_search.index")
            ),
            form=form,
            review=False,
        )
        if saved:
            return saved
    parent = ("Members" if who.role == BROKER else "Users", url_for("user_search.index"))
    return page("forms/new.html", form.status, form=form, title="New user", parent=parent)


@blueprint.route("/<id:id>", methods=["GET", "POST"])
@allow(MANAGERS)
def profile(id: int) -> Response:
    user = load_user(id)
    form, facts = profile_of(user)
    saved = save_profile(user, form, url_for(".profile", id=id))
    return saved or page("users/profile.html", form.status, owner=user, form=form, facts=facts)


@blueprint.get("/<id:id>/agreements")
@allow(has_permission("user_agreements"))
def agreements(id: int) -> Response:
    return page("users/agreements.html", owner=load_user(id), acceptances=acceptances(id))


def groups_on_offer(allowed: Callable[[Group], bool], old: Cohort | None) -> list[Option]:
    """One that is sent all the same stays a choice, so that the guard can say why it refuses."""
    who, sent = actor(), request.form.get("group_id")
    groups = (
        each
        for each in filter(allowed, who.network.groups)
        if str(each.id) == sent or not adds_powers(who, each, old)
    )
    return group_options(groups, who.network)


def _asked_at_registration(group_id: str) -> list[Item]:
    network = actor().network
    group = network.entities.get(number_in(group_id) or 0)
    if not isinstance(group, Group) or not actor().may_register_in(group):
        return []
    ticks = network.active(Cohort(group.id), network.context(*WEB)).value("my_profile_fields")
    return [
        item
        for item in text_fields(network)
        if item.enabled and (str(item.id), "at_registration") in ticks
    ]


def _registration_form() -> Form:
    who, network = actor(), actor().network
    fields = {
        item.key: profile_field(item) for item in text_fields(network) if item.key in ATTRIBUTES
    }
    groups = groups_on_offer(who.may_register_in, None)
    help_ = "It decides their role, and most of their products."
    fields["group_id"] = ChoiceField(
        "Group", help_, groups, blank="Choose a group", required=True, live=True
    )
    asked = _asked_at_registration(request.form.get("group_id", arg("group")))
    fields |= {field_name(item): profile_field(item) for item in asked}
    if PENDING in who.reach.statuses:
        statuses = [Option(ACTIVE, "Active"), Option(PENDING, "Pending")]
        fields["status"] = ChoiceField(
            "Status", "A pending user cannot log in until activated.", statuses, required=True
        )
    help_ = (
        f"At least {MIN_LENGTH} characters. Leave it empty for someone who does not log in here."
    )
    # Being optional, a password that went with a fault elsewhere would not be missed.
    kept = {"autocomplete": "new-password", "value": request.form.get("password", "")}
    fields["password"] = PasswordField("Password", help_, attributes=kept)
    return Form(fields, {"group_id": arg("group"), "status": ACTIVE})


def _registration(form: Form) -> RegisterUser | None:
    who = actor()
    brokers = (who.id,) if who.id and who.role == BROKER else ()
    cohort = Cohort(int(form["group_id"].data))
    user = with_form(
        User(0, "", "", cohort, status=form.data.get("status", ACTIVE), brokers=brokers), form
    )
    try:
        password = form["password"].data
        password_hash = hash_new(password, user.username) if password else ""
    except Invalid as error:
        form.reject("password", str(error))
        return None
    return RegisterUser(
        username=user.username,
        name=user.name,
        group_id=user.group_id,
        email=user.email,
        status=user.status,
        brokers=user.brokers,
        profile=dict(user.profile),
        password_hash=password_hash,
    )
