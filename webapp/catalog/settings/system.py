"""Logs, alerts, imports and other system-wide tools."""

from webapp.catalog.kinds import (
    Checks,
    Flag,
    Grid,
    Level,
    Pick,
    choices,
)
from webapp.catalog.setting import Setting
from webapp.catalog.settings.filters import RECORD_COLUMNS, records, scoped
from webapp.text.messages import gettext

SETTINGS = (
    Setting(
        "system_records",
        gettext("System records"),
        Grid(records("system"), RECORD_COLUMNS),
        gettext(
            "What may be done with records that belong to no user, by record type and by field."
        ),
    ),
    Setting(
        "system_alerts",
        gettext("View system alerts"),
        Flag(),
        gettext("Read the warnings that the system raises about itself."),
    ),
    Setting(
        "error_logs",
        gettext("Error logs"),
        Level(),
        gettext("Read, or also clear, the reports of application errors."),
    ),
    Setting(
        "configuration_logs",
        gettext("View configuration logs"),
        Flag(),
        gettext("Read who changed products, groups and lists, and how."),
        enforced=True,
    ),
    Setting(
        "user_logs",
        gettext("View user logs"),
        Flag(),
        gettext("Read who changed the users within reach, and how."),
        enforced=True,
    ),
    Setting(
        "access_log",
        gettext("View access log"),
        Flag(),
        gettext("Read the logins, logouts and failed attempts of the users within reach."),
        enforced=True,
    ),
    Setting(
        "system_reports",
        gettext("System reports"),
        Level(),
        gettext("Read status reports, or also rerun background tasks."),
    ),
    Setting(
        "sms_messages",
        gettext("View SMS messages"),
        Flag(),
        gettext("Read the text messages that the system sent and received."),
    ),
    Setting(
        "system_custom_operations",
        gettext("Run system custom operations"),
        Pick(scoped("custom_operations", "system")),
        gettext("Scripted actions that can be run without choosing a user."),
    ),
    Setting(
        "system_wizards",
        gettext("Run system wizards"),
        Pick(scoped("wizards", "system")),
        gettext("Step-by-step forms that can be started without choosing a user."),
    ),
    Setting(
        "message_categories",
        gettext("Message categories"),
        Level(),
        gettext("See or edit the topics under which users write to the administration."),
        enforced=True,
    ),
    Setting(
        "system_image_categories",
        gettext("System image categories"),
        Level(),
        gettext("See or edit the folders that the system's pictures are sorted into."),
        enforced=True,
    ),
    Setting(
        "document_categories",
        gettext("Document categories"),
        Level(),
        gettext("See or edit the folders that shared documents are sorted into."),
        enforced=True,
    ),
    Setting(
        "imports",
        gettext("Imports"),
        Checks(
            choices(
                users=gettext("Users"),
                ads=gettext("Advertisements"),
                records=gettext("Records"),
                references=gettext("References"),
                transfers=gettext("Transfers"),
                payments=gettext("Payments"),
                tokens=gettext("Tokens"),
            )
        ),
        gettext("The kinds of data that can be loaded from a file."),
        enforced=True,
        answered_only=("ads", "records", "references", "transfers", "payments", "tokens"),
    ),
    Setting(
        "oidc_clients",
        gettext("OpenID Connect clients"),
        Level(),
        gettext("See or register the applications that log users in through OpenID Connect."),
    ),
)
