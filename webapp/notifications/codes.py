"""The sentences of notices. To add a notice, add its sentence here and `send` a `Notice`."""

from webapp.text.message_codes import MessageCode, gettext_noop


class NoticeCode(MessageCode):
    BROKER_ASSIGNED = gettext_noop("{user} is now your broker.")
    BROKER_UNASSIGNED = gettext_noop("{user} is no longer your broker.")
    MAIN_BROKER_ASSIGNED = gettext_noop("{user} is now your main broker.")
    MEMBER_ASSIGNED = gettext_noop("You are now a broker of {user}.")
    MEMBER_UNASSIGNED = gettext_noop("You are no longer a broker of {user}.")
    MAIN_MEMBER_ASSIGNED = gettext_noop("You are now the main broker of {user}.")
    STATUS_CHANGED = gettext_noop("Your status changed from {old} to {new}.")
    LOGIN_CHANGED = gettext_noop("Someone who manages you changed your login.")
    CONTACT_ADMINISTRATOR = gettext_noop("Contact the administrator for more information.")


# Pass this as `user`. The name is looked up when the notice is read, so a purge can erase it.
ABOUT_USER = "{user}"
