"""Who may log in."""

from webapp.users.records import ACTIVE, User


def may_log_in(user: User) -> bool:
    """Whether the right password, and the right code if one is needed, would start a session."""
    return user.status == ACTIVE and not user.login.password_disabled
