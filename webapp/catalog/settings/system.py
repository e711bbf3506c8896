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
from webapp.catalog.settings.filters import (
    RECORD_COLUMNS,
    records,
    scoped,
)

SETTINGS = (
    Setting(
        "system_records",
        "System records",
        Grid(records("system"), RECORD_COLUMNS),
        "What may be done with records that belong to no user, by record type and by field.",
    ),
    Setting(
        "system_alerts",
        "View system alerts",
        Flag(),
        "Read the warnings that the system raises about itself.",
    ),
    Setting(
        "error_logs",
        "Error logs",
        Level(),
        "Read, or also clear, the reports of application errors.",
    ),
    Setting(
        "configuration_logs",
        "View configuration logs",
        Flag(),
        "Read who changed products, groups and lists, and how.",
        enforced=True,
    ),
    Setting(
        "user_logs",
        "View user logs",
        Flag(),
        "Read who changed the users within reach, and how.",
        enforced=True,
    ),
    Setting(
        "access_log",
        "View access log",
        Flag(),
        "Read the logins, logouts and failed attempts of the users within reach.",
        enforced=True,
    ),
    Setting(
        "system_reports",
        "System reports",
        Level(),
        "Read status reports, or also rerun background tasks.",
    ),
    Setting(
        "sms_messages",
        "View SMS messages",
        Flag(),
        "Read the text messages that the system sent and received.",
    ),
    Setting(
        "system_custom_operations",
        "Run system custom operations",
        Pick(scoped("custom_operations", "system")),
        "Scripted actions that can be run without choosing a user.",
    ),
    Setting(
        "system_wizards",
        "Run system wizards",
        Pick(scoped("wizards", "system")),
        "Step-by-step forms that can be started without choosing a user.",
    ),
    Setting(
        "message_categories",
        "Message categories",
        Level(),
        "See or edit the topics under which users write to the administration.",
        enforced=True,
    ),
    Setting(
        "system_image_categories",
        "System image categories",
        Level(),
        "See or edit the folders that the system's pictures are sorted into.",
        enforced=True,
    ),
    Setting(
        "document_categories",
        "Document categories",
        Level(),
        "See or edit the folders that shared documents are sorted into.",
        enforced=True,
    ),
    Setting(
        "imports",
        "Imports",
        Checks(
            choices("users ads records references transfers payments tokens", ads="Advertisements")
        ),
        "The kinds of data that can be loaded from a file.",
        enforced=True,
    ),
    Setting(
        "oidc_clients",
        "OpenID Connect clients",
        Level(),
        "See or register the applications that log users in through OpenID Connect.",
    ),
)
