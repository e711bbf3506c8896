"""Internal messages, notifications and ratings."""

from webapp.catalog.conditions import ByType, Has
from webapp.catalog.entities import BROKER, MEMBER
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
from webapp.text.messages import gettext

_SENDS = ByType(
    otherwise=False,
    member=Has("messages", ("view", "send_to_user")),
    broker=Has("messages", ("view", "send_to_members")),
)
_RATINGS = Checks(
    (
        *choices(receive=gettext("Receive"), view=gettext("View")),
        Choice("give", gettext("Give"), needs="view"),
    )
)

SETTINGS = (
    Setting(
        "messages",
        gettext("Messages"),
        Checks(
            (
                Choice("view", gettext("View")),
                Choice("send_to_user", gettext("Send to user"), (MEMBER,)),
                Choice("send_to_members", gettext("Send to broker's members"), (BROKER,)),
            )
        ),
        gettext("Read the internal mailbox, and write from it."),
    ),
    Setting(
        "max_message_recipients",
        gettext("Maximum message recipients"),
        Maximum(),
        gettext("How many people one message can be addressed to."),
        when=ByType(otherwise=True, **_SENDS.conditions),
        positive_when=_SENDS,
        needed_by=_SENDS,
        proposed_value=10,
    ),
    Setting(
        "message_categories_to_system",
        gettext("Send messages to administration with categories"),
        Pick("message_categories"),
        gettext("The topics under which the user can write to the administration."),
        when=Has("messages", ("view",)),
    ),
    Setting(
        "forward_messages",
        gettext("Forward internal messages as email"),
        Ladder(
            choices(
                disabled=gettext("Disabled"),
                enabled=gettext("Enabled"),
                enabled_by_default=gettext("Enabled by default"),
            )
        ),
        gettext(
            "Whether internal messages can be copied to e-mail, and whether they are "
            "from the start."
        ),
        when=Has("messages", ("view",)),
    ),
    Setting(
        "max_sms_per_month",
        gettext("Maximum SMS per month"),
        Maximum(),
        gettext("How many text messages are sent to the user in a month."),
        proposed_value=30,
    ),
    Setting(
        "notifications",
        gettext("Notifications"),
        Grid(
            Options(
                "notification_types",
                gettext("only those for the product's type"),
                lambda item, product_values: item.fields["audience"] == product_values.product_type,
            ),
            columns(
                enabled=gettext("Enabled"),
                email=gettext("Email"),
                sms=gettext("SMS"),
                email_by_default=gettext("Email by default"),
                sms_by_default=gettext("SMS by default"),
            ),
        ),
        gettext(
            "Which events the user can be told of, by which means, and what is on from the start."
        ),
        enforced=True,
        answered_only=("sms", "sms_by_default"),
        answered_rows=gettext(
            "Notifications of events that Grantbook does not have are for other applications."
        ),
    ),
    Setting(
        "my_references",
        gettext("Personal references"),
        _RATINGS,
        gettext("Get, read and write public recommendations of other users."),
    ),
    Setting(
        "my_payment_feedbacks",
        gettext("Payment feedbacks"),
        _RATINGS,
        gettext("Get, read and write ratings of completed trades."),
    ),
    Setting(
        "view_system_messages",
        gettext("View messages sent to system with categories"),
        Pick("message_categories"),
        gettext("The topics whose messages to the administration can be read."),
    ),
    Setting(
        "manage_system_messages",
        gettext("Manage messages sent to system with categories"),
        Pick("message_categories"),
        gettext("The topics whose messages can be marked as read or deleted."),
    ),
    Setting(
        "send_system_messages",
        gettext("Send messages from system with categories"),
        Pick("message_categories"),
        gettext("The topics under which one can write in the administration's name."),
    ),
    Setting(
        "send_messages_to_groups",
        gettext("Send messages to groups"),
        Flag(),
        gettext("Write to whole accessible groups at once."),
    ),
)
