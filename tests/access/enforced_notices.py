"""Cases for notifications, the pages of choices, and the columns of one's own passwords."""

from itertools import count

from tests.access.attempts import opens
from tests.access.enforced import Case, cell
from tests.support.actors import send, session_of
from tests.support.money import works
from tests.support.world import PASSWORD
from webapp.models import NoticeRow

MEMBER = ("member",)
NOTIFIED = {"admin_notifications_enabled": True}
REGISTRATION = "user_registration.idle"
_numbers = count()


def _notices_of_tess(market, event):
    market.edit("users", "tess", email="tess@example.org")
    # Only the queue is looked at. Nothing here delivers mail.
    market.configure(mail_from="book@example.org", smtp_url="smtp://127.0.0.1")
    before = len(market.rows(NoticeRow, user_id=market.id("users", "tess")))
    event(market)
    market.configure(smtp_url="")
    return market.rows(NoticeRow, user_id=market.id("users", "tess"))[before:]


def is_told(event):
    return lambda market, client: bool(_notices_of_tess(market, event))


def is_mailed(event):
    return lambda market, client: any(row.mail_due_at for row in _notices_of_tess(market, event))


def status_changes(market):
    market.edit("users", "tess", status="blocked")
    market.edit("users", "tess", status="active")


def someone_registers(market):
    market.apply({"users": {f"new{next(_numbers)}": {"group": "idle"}}})


def is_told_once_the_row_is_ticked(market, client):
    # The grid is refused while notifications are off.
    ticks = {REGISTRATION: ["enabled"]}
    works(market.set, "tess_rights", admin_notifications=ticks)
    return bool(_notices_of_tess(market, someone_registers))


def saves_choices_of_ana(market, client):
    return send(client, market.url("users", "ana", "/notification-settings")).status == 200


def sees_choices_of_ana(market, client):
    return client.get(market.url("users", "ana", "/notification-settings")).status == 200


def unblocks(market, client):
    return "are forgiven" in send(client, "/me/password/status", action="unblock").text


def disables(market, client):
    market.set_password("tess")
    send(session_of(market, "tess"), "/me/password/status", current=PASSWORD)
    return market.user("tess").login.password_disabled


def is_asked_for_a_password(market, client):
    group_id = market.id("groups", "tess_group")
    return session_of(market, "root").get(f"/users/new?group={group_id}").has("[name=password]")


def of_member(column, attempt, *held):
    return cell("user_status_changed", column, attempt, *held)._replace(roles=MEMBER)


def of_administrator(column, attempt, *held):
    return cell(REGISTRATION, column, attempt, *held)._replace(beside=NOTIFIED)


CASES = {
    "notifications": [
        of_member("enabled", is_told(status_changes)),
        of_member("email", is_mailed(status_changes), "enabled", "email_by_default"),
        of_member("email_by_default", is_mailed(status_changes), "enabled", "email"),
    ],
    "admin_notifications_enabled": [Case(True, is_told_once_the_row_is_ticked)],
    "admin_notifications": [
        of_administrator("enabled", is_told(someone_registers)),
        of_administrator("email_by_default", is_mailed(someone_registers), "enabled"),
    ],
    "my_notification_settings": [Case(True, opens("/me/notification-settings"))],
    "user_notification_settings": [
        Case("view", sees_choices_of_ana),
        Case("manage", saves_choices_of_ana, "view"),
    ],
    "my_passwords": [
        cell("login", "unblock", unblocks, "enable"),
        cell("login", "enable", disables, "unblock"),
        cell("login", "at_registration", is_asked_for_a_password, "change"),
    ],
}
