"""The page on which a profile's fields are kept private, by their owner or by a manager."""

from flask import Blueprint, Response, request, url_for

from webapp.access.actor import MANAGE
from webapp.catalog.entities import Item
from webapp.changes.commands.users import UpdateUser
from webapp.text.messages import gettext
from webapp.users.field_rules import may_be_private
from webapp.users.profile import further_fields
from webapp.users.records import REMOVED_STATUSES, User
from webapp.web.common.access import acting_user, actor, allow, has_permission, require
from webapp.web.common.loading import load_user
from webapp.web.common.rendering import render_page
from webapp.web.forms.fields import SwitchField
from webapp.web.forms.form import Form
from webapp.web.forms.saving import save

blueprint = Blueprint("privacy", __name__)


@blueprint.route("/me/privacy", methods=["GET", "POST"])
@allow(has_permission("my_privacy_settings"))
def own() -> Response:
    return _page(acting_user(), "my_privacy_settings", "me/frame.html", url_for(".own"))


@blueprint.route("/users/<id:id>/privacy", methods=["GET", "POST"])
@allow(has_permission("user_privacy_settings"))
def of_user(id: int) -> Response:
    url = url_for(".of_user", id=id)
    return _page(load_user(id), "user_privacy_settings", "users/frame.html", url)


def privacy_fields(user: User) -> list[Item]:
    """The fields that can be made private, and those that are, so that they can be shown again."""
    rights = actor().rights_of(user)
    return [
        field
        for field in further_fields(actor().network)
        if field.enabled
        and actor().is_enabled_for(user, field)
        and (may_be_private(rights, field) or field.id in user.private_fields)
    ]


def _page(user: User, setting_key: str, frame: str, url: str) -> Response:
    if request.method == "POST":
        require(has_permission(setting_key, MANAGE))
    fields = {f"private_{field.id}": field for field in privacy_fields(user)}
    form = Form(
        {
            name: SwitchField(gettext("Keep {field} private", field=field.name))
            for name, field in fields.items()
        },
        {name: field.id in user.private_fields for name, field in fields.items()},
        user.revision,
    )
    is_editable = actor().has(setting_key, MANAGE) and user.status not in REMOVED_STATUSES
    if is_editable and form.is_ready():
        kept = user.private_fields - {field.id for field in fields.values()}
        ticked = {field.id for name, field in fields.items() if form[name].data}
        command = UpdateUser(
            user_id=user.id, revision=user.revision, private_fields=tuple(sorted(kept | ticked))
        )
        message = gettext("The privacy settings are saved.")
        if saved := save(command, message, url, form=form, subject_id=user.id):
            return saved
    return render_page(
        "users/privacy.html",
        form.status,
        frame_template=frame,
        owner=user,
        form=form,
        is_editable=is_editable,
    )
