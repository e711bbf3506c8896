"""Internal messages, notifications and ratings."""

from webapp.catalog.conditions import ByType, Has, Ticks
from webapp.catalog.kinds import (
    Checks,
    Choice,
    Flag,
    Grid,
    Ladder,
    Maximum,
    Pick,
    choices,
    columns,
)
from webapp.catalog.options import Options
from webapp.catalog.setting import Setting
from webapp.catalog.things import BROKER, MEMBER

_SENDS = ByType(
    False,
    member=Has("messages", ("view", "send_to_user")),
    broker=Has("messages", ("view", "send_to_members")),
)
_RATINGS = Checks((*choices("receive view"), Choice("give", "Give", needs="view")))

SETTINGS = (
    Setting(
        "messages",
        "Messages",
        Checks(
            (
                Choice("view", "View"),
                Choice("send_to_user", "Send to user", (MEMBER,)),
                Choice("send_to_members", "Send to broker's members", (BROKER,)),
            )
        ),
        "Read the internal mailbox, and write from it.",
    ),
    Setting(
        "max_message_recipients",
        "Maximum message recipients",
        Maximum(),
        "How many people one message can be addressed to.",
        when=ByType(True, **_SENDS.conditions),
        positive_when=_SENDS,
        needed_by=_SENDS,
        offer=10,
    ),
    Setting(
        "message_categories_to_system",
        "Send messages to administration with categories",
        Pick("message_categories"),
        "The topics under which the user can write to the administration.",
        when=Has("messages", ("view",)),
    ),
    Setting(
        "forward_messages",
        "Forward internal messages as email",
        Ladder(choices("disabled enabled enabled_by_default")),
        "Whether internal messages can be copied to e-mail, and whether they are from the start.",
        when=Has("messages", ("view",)),
    ),
    Setting(
        "max_sms_per_month",
        "Maximum SMS per month",
        Maximum(),
        "How many text messages are sent to the user in a month.",
        needed_by=Ticks("notifications", "sms"),
        offer=30,
    ),
    Setting(
        "notifications",
        "Notifications",
        Grid(
            Options(
                "notification_types",
                "those for the product's type",
                lambda item, sheet: item.fields["audience"] == sheet.form.type,
            ),
            columns(
                "enabled email sms email_by_default sms_by_default",
                sms="SMS",
                sms_by_default="SMS by default",
            ),
        ),
        "Which events the user can be told of, by which means, and what is on from the start.",
        enforced=True,
    ),
    Setting(
        "my_references",
        "Personal references",
        _RATINGS,
        "Get, read and write public recommendations of other users.",
    ),
    Setting(
        "my_payment_feedbacks",
        "Payment feedbacks",
        _RATINGS,
        "Get, read and write ratings of completed trades.",
    ),
    Setting(
        "view_system_messages",
        "View messages sent to system with categories",
        Pick("message_categories"),
        "The topics whose messages to the administration can be read.",
    ),
    Setting(
        "manage_system_messages",
        "Manage messages sent to system with categories",
        Pick("message_categories"),
        "The topics whose messages can be marked as read or deleted.",
    ),
    Setting(
        "send_system_messages",
        "Send messages from system with categories",
        Pick("message_categories"),
        "The topics under which one can write in the administration's name.",
    ),
    Setting(
        "send_messages_to_groups",
        "Send messages to groups",
        Flag(),
        "Write to whole accessible groups at once.",
    ),
)
