"""The one-time link by which the first network administrator is created."""

import hmac

from flask import current_app

from webapp.models import UserRow
from webapp.network.snapshot import current_network
from webapp.users.records import ACTIVE, any_user


def setup_token() -> str | None:
    """The secret part of the link, or None once there is an active network administrator.

    The token is derived rather than stored, so that all workers print the same link.
    """
    if any_user(UserRow.group_id == current_network().network_admins.id, UserRow.status == ACTIVE):
        return None
    return hmac.new(
        str(current_app.secret_key).encode(), b"first administrator", "sha256"
    ).hexdigest()[:40]
