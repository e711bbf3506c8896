"""The record of logins, logouts and failed attempts."""

from webapp.models import AccessRow, now
from webapp.models.bulk import insert_rows

EVENTS = {
    "login": "logged in",
    "recovery": "logged in with a recovery code",
    "logout": "logged out",
    "ended": "was logged out",
    "failed": "failed to log in",
    "wrong_code": "gave a wrong one-time code",
    "barred": "gave the right password, but may not log in",
    "unblocked": "had their failed logins forgiven",
}


def log_access(event: str, user_id: int | None, address: str, actor_id: int | None = None) -> None:
    row = {"at": now(), "user_id": user_id, "event": event, "address": address}
    insert_rows(AccessRow, [row | {"actor_id": actor_id}])
