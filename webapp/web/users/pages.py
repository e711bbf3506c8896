"""A managed user's profile and accepted agreements."""

from flask import Blueprint, Response, url_for

from webapp.text.messages import gettext
from webapp.users.agreements import acceptances
from webapp.users.records import User, usernames
from webapp.web.common.access import MANAGERS, actor, allow, has_permission
from webapp.web.common.loading import load_user
from webapp.web.common.rendering import render_page
from webapp.web.users.frame import user_frame
from webapp.web.users.profile_form import profile_of, save_profile

blueprint = Blueprint("users", __name__, url_prefix="/users")
blueprint.add_app_template_global(user_frame)


@blueprint.route("/<id:id>", methods=["GET", "POST"])
@allow(MANAGERS)
def profile(id: int) -> Response:
    user = load_user(id)
    form, facts = profile_of(user)
    saved = save_profile(user, form, url_for(".profile", id=id))
    return saved or render_page(
        "users/profile.html",
        form.status,
        owner=user,
        form=form,
        facts=facts,
        brokers=_broker_facts(user),
    )


def _broker_facts(user: User) -> list[tuple[str, str]]:
    broker_ids = actor().visible_brokers(user)
    names = usernames(broker_ids) if broker_ids else {}
    return [
        (
            gettext("Main broker") if broker_id == user.brokers[0] else gettext("Broker"),
            names[broker_id],
        )
        for broker_id in broker_ids
    ]


@blueprint.get("/<id:id>/agreements")
@allow(has_permission("user_agreements"))
def agreements(id: int) -> Response:
    return render_page("users/agreements.html", owner=load_user(id), acceptances=acceptances(id))
