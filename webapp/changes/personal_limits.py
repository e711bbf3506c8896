"""Personal limits, for callers that do not yet build the command."""

from webapp.changes.commands.limits import SetPersonalLimits, gate_of
from webapp.changes.draft import Draft
from webapp.network.users import User

__all__ = ["gate_of", "set_limits"]


def set_limits(draft: Draft, user: User, type_id: int, typed: dict[str, str | int | None]) -> None:
    SetPersonalLimits(user_id=user.id, account_type_id=type_id, limits=typed).edit(draft)
