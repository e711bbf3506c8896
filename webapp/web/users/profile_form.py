"""The form for a profile, one's own or a managed user's, with the fields that products allow."""

from functools import partial
from typing import Any, NamedTuple

from flask import Response, request

from webapp.catalog.entities import Item
from webapp.changes.commands.users import UpdateUser
from webapp.changes.guard.checks import field_refusal
from webapp.text.messages import gettext
from webapp.users.profile import ATTRIBUTES, profile_values, read_value, text_fields, with_profile
from webapp.users.records import REMOVED_STATUSES, User
from webapp.web.common.access import actor
from webapp.web.forms.fields import Field
from webapp.web.forms.form import Form
from webapp.web.forms.saving import save


class Profile(NamedTuple):
    form: Form
    # The fields that may be seen but not edited, with their values.
    facts: list[tuple[str, str]]


def field_name(item: Item) -> str:
    return item.key if item.key in ATTRIBUTES else f"field_{item.id}"


def profile_field(item: Item) -> Any:
    return Field(item.name, "", partial(read_value, item.key), required=item.key == "username")


def profile_of(user: User) -> Profile:
    network = actor().network
    values = profile_values(user, network)
    fields = {}
    stored = {}
    facts = []
    for item in text_fields(network):
        if not item.enabled:
            continue
        if _is_editable(item, user):
            fields[field_name(item)] = profile_field(item)
            stored[field_name(item)] = values[item.id]
        elif actor().has_field_permission("visible", item, user):
            facts.append((item.name, values[item.id]))
    return Profile(Form(fields, stored, user.revision), facts)


def _is_editable(item: Item, user: User) -> bool:
    if user.status in REMOVED_STATUSES or not actor().has_field_permission("editable", item, user):
        return False
    # A posted field is kept even if the guard will refuse it, so that the guard can say why.
    name = field_name(item)
    return name in request.form or not field_refusal(actor(), user, name)


def with_posted_profile(user: User, form: Form) -> User:
    network = actor().network
    posted = {
        item.id: form[field_name(item)].data
        for item in text_fields(network)
        if field_name(item) in form
    }
    return with_profile(user, posted, network)


def save_profile(user: User, form: Form, to: str) -> Response | None:
    if not form.is_ready():
        return None
    edited = with_posted_profile(user, form)
    fields = {name: getattr(edited, name) for name in (*ATTRIBUTES, "profile")}
    return save(
        UpdateUser(user_id=user.id, revision=user.revision, **fields),
        gettext("The profile is saved."),
        to,
        form=form,
        subject_id=user.id,
    )
