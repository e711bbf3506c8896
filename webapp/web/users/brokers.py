"""A user's brokers."""

from flask import Blueprint, Response, abort, request, url_for

from webapp.access.actor import MANAGE, VIEW
from webapp.access.user_queries import known_broker_names
from webapp.catalog.entities import ADMINISTRATOR
from webapp.changes.commands.users import UpdateUser
from webapp.changes.planning.repairs import known_broker
from webapp.text.messages import gettext, quoted
from webapp.users.records import REMOVED_STATUSES, User, users_by_id
from webapp.web.common.access import actor, allow, has_permission, require
from webapp.web.common.loading import load_user
from webapp.web.common.rendering import parse_int, render_page
from webapp.web.forms.fields import MAX_CHOICES, Field
from webapp.web.forms.form import Form
from webapp.web.forms.saving import act, save
from webapp.web.history.logs import history_of_field

blueprint = Blueprint("brokers", __name__)


@blueprint.route("/users/<id:id>/brokers", methods=["GET", "POST"])
@allow(has_permission("user_brokers", VIEW))
def of_user(id: int) -> Response:
    user = load_user(id)
    page_url = url_for(".of_user", id=id)
    attributes = {"list": "known-brokers", "autocomplete": "off", "autocapitalize": "none"}
    form = Form(
        {"brokers": Field(gettext("Broker's user name"), required=True, attributes=attributes)}
    )
    if form.is_posted:
        require(has_permission("user_brokers", MANAGE))
        if "end" in request.form or "promote" in request.form:
            return _end_or_promote(user, page_url)
    if form.is_ready() and (broker := _named_broker(form)):
        command = UpdateUser(user_id=id, revision=user.revision, brokers=(*user.brokers, broker.id))
        done = gettext(
            "{broker} is now a broker of {user}.", broker=broker.username, user=user.username
        )
        if saved := save(command, done, page_url, form=form):
            return saved
    brokers = users_by_id(user.brokers)
    role = actor().network.group(user.group_id).type
    can_have_brokers = user.status not in REMOVED_STATUSES and role != ADMINISTRATOR
    return render_page(
        "users/brokers.html",
        form.status,
        owner=user,
        form=form,
        brokers=[brokers[broker_id] for broker_id in user.brokers],
        reached_ids={broker.id for broker in brokers.values() if actor().reach.includes(broker)},
        editable=can_have_brokers and actor().has("user_brokers", MANAGE),
        known_brokers=known_broker_names(actor(), MAX_CHOICES),
        entries=history_of_field(user, "brokers"),
    )


def _end_or_promote(user: User, page_url: str) -> Response:
    is_ending = "end" in request.form
    broker_id = parse_int(request.form["end" if is_ending else "promote"])
    if broker_id is None or broker_id not in user.brokers:
        abort(409, gettext("That is no longer one of their brokers. Go back and reload the page."))
    ends_own_brokering = is_ending and broker_id == actor().id
    others = tuple(other_id for other_id in user.brokers if other_id != broker_id)
    return act(
        UpdateUser(
            user_id=user.id,
            revision=user.revision,
            brokers=others if is_ending else (broker_id, *others),
        ),
        gettext("The brokering has ended.")
        if is_ending
        else gettext("The main broker is changed."),
        url_for("user_search.index") if ends_own_brokering else page_url,
        back=page_url,
        action=gettext("End your own brokering")
        if ends_own_brokering
        else gettext("Change the brokers"),
        # Only an administrator or another broker could undo this.
        always_ask=ends_own_brokering,
    )


def _named_broker(form: Form) -> User | None:
    name = form["brokers"].data
    if broker := known_broker(actor(), name):
        return broker
    form.reject("brokers", gettext("You know of no broker called {name}.", name=quoted(name)))
    return None
