"""Choosing which notices come by mail: one's own, and those of a managed user."""

from flask import Blueprint, Response, abort, flash, request

from webapp.access.actor import MANAGE
from webapp.access.labels import permission_label
from webapp.config import current_config
from webapp.notifications.choices import mail_options, may_choose_for, save_mail_choices
from webapp.text.messages import gettext
from webapp.users.records import User
from webapp.web.common.access import acting_user, actor, allow, has_permission
from webapp.web.common.loading import load_user
from webapp.web.common.personal import render_personal_page
from webapp.web.common.rendering import redirect_to

blueprint = Blueprint("notification_settings", __name__)


@blueprint.route("/me/notification-settings", methods=["GET", "POST"])
@allow(has_permission("my_notification_settings"))
def own() -> Response:
    return _show_or_save(acting_user())


@blueprint.route("/users/<id:id>/notification-settings", methods=["GET", "POST"])
@allow(has_permission("user_notification_settings"))
def of_user(id: int) -> Response:
    return _show_or_save(load_user(id))


def _show_or_save(user: User) -> Response:
    options = mail_options(user, actor().network)
    may_choose = may_choose_for(actor(), user)
    choosable_ids = [option.row.id for option in options if option.may_be_mailed]
    if request.method == "POST":
        if not may_choose:
            permission = permission_label("user_notification_settings", MANAGE)
            abort(403, gettext("You need {permission} for this.", permission=permission))
        ticked = set(request.form.getlist("email"))
        save_mail_choices(user.id, {row_id: row_id in ticked for row_id in choosable_ids})
        flash(gettext("The notification settings are saved."), "success")
        return redirect_to(request.path)
    return render_personal_page(
        "me/notification_settings.html",
        user,
        options=options,
        may_choose=may_choose and bool(choosable_ids),
        has_mail_server=bool(current_config().smtp_url),
    )
