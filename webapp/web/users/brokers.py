"""A user's brokers."""

from flask import Blueprint, Response, abort, request, url_for

from webapp.access.actor import MANAGE, VIEW
from webapp.catalog.entities import ADMINISTRATOR, BROKER
from webapp.changes.commands.users import UpdateUser
from webapp.changes.planning.repairs import known_broker
from webapp.models import UserRow, among
from webapp.text.messages import gettext, quoted
from webapp.users.records import ACTIVE, GONE, STATUSES, User, users_by_id, users_where
from webapp.web.common.access import actor, allow, has_permission, require
from webapp.web.common.loading import load_user
from webapp.web.common.rendering import number_in, page
from webapp.web.forms.fields import MOST_CHOICES, Field
from webapp.web.forms.form import Form
from webapp.web.forms.saving import act, save
from webapp.web.history.logs import history_of_field

blueprint = Blueprint("brokers", __name__)


@blueprint.route("/users/<id:id>/brokers", methods=["GET", "POST"])
@allow(has_permission("user_brokers", VIEW))
def of_user(id: int) -> Response:
    user, who, here = load_user(id), actor(), url_for(".of_user", id=id)
    attributes = {"list": "known-brokers", "autocomplete": "off", "autocapitalize": "none"}
    form = Form({"brokers": Field("Broker's user name", required=True, attributes=attributes)})
    if form.is_posted:
        require(has_permission("user_brokers", MANAGE))
        if "end" in request.form or "promote" in request.form:
            return _rearrange(user, here)
    if form.is_ready() and (broker := _named_broker(form)):
        done, brokers = (
            f"{broker.username} is now a broker of {user.username}.",
            (*user.brokers, broker.id),
        )
        if saved := save(
            UpdateUser(user_id=id, revision=user.revision, brokers=brokers),
            done,
            here,
            form=form,
        ):
            return saved
    found = users_by_id(user.brokers)
    may_have = user.status not in GONE and who.network.group(user.group_id).type != ADMINISTRATOR
    return page(
        "users/brokers.html",
        form.status,
        owner=user,
        form=form,
        brokers=[found[each] for each in user.brokers],
        editable=may_have and who.has("user_brokers", MANAGE),
        known=_known_brokers(),
        entries=history_of_field(user, "brokers"),
    )


def _rearrange(user: User, here: str) -> Response:
    is_ending = "end" in request.form
    broker_id = number_in(request.form["end" if is_ending else "promote"])
    if broker_id is None or broker_id not in user.brokers:
        abort(409, "That is no longer one of their brokers. Go back and reload the page.")
    is_own_end = is_ending and broker_id == actor().id
    others = tuple(each for each in user.brokers if each != broker_id)
    return act(
        UpdateUser(
            user_id=user.id,
            revision=user.revision,
            brokers=others if is_ending else (broker_id, *others),
        ),
        "The brokering has ended." if is_ending else "The main broker is changed.",
        url_for("user_search.index") if is_own_end else here,
        back=here,
        action=gettext("End your own brokering") if is_own_end else gettext("Change the brokers"),
        # Nobody but an administrator or another broker could give it back.
        always_ask=is_own_end,
    )


def _named_broker(form: Form) -> User | None:
    name = form["brokers"].data
    if broker := known_broker(actor(), name):
        return broker
    form.reject("brokers", f"You know of no broker called {quoted(name)}.")
    return None


def _known_brokers() -> list[str]:
    who = actor()
    groups = among(
        UserRow.group_id, (group.id for group in who.network.groups if group.type == BROKER)
    )
    # Told by what they are not, lest the index of statuses be read: nearly everyone is active.
    is_active = UserRow.status.not_in([each for each in STATUSES if each != ACTIVE])
    found = users_where(groups, is_active, who.reach.condition(), limit=MOST_CHOICES)
    return [broker.username for broker in found]
