"""Which fields the items of each list have."""

from webapp.catalog.kinds import choices
from webapp.catalog.list_fields import (
    ItemField,
    LimitField,
    ListField,
    NumberField,
    SpanField,
    SwitchField,
    TextField,
    WordField,
    WordsField,
)
from webapp.catalog.quantities import MAX_DECIMALS
from webapp.catalog.things import MEMBER, ROLES

_USER_NATURE = ("nature", "user")


def nature(help: str) -> WordField:
    return WordField("nature", "Nature", help, choices("user system"), default="user")


def scope(words: str) -> WordField:
    return WordField("scope", "Scope", "What it is run on.", choices(words), default="user")


def account_type(key: str, label: str, help: str) -> ItemField:
    return ItemField(key, label, help, "account_types", required=True)


CURRENCY_FIELDS = (
    ListField("symbol", "Symbol", "Written after each amount."),
    NumberField("decimals", "Decimals", f"From 0 to {MAX_DECIMALS}.", MAX_DECIMALS, default=2),
)
ACCOUNT_FIELDS = (
    nature("Users own user accounts through products. A system account is the organisation's."),
    ItemField(
        "currency", "Currency", "What its balance is counted in.", "currencies", required=True
    ),
    ItemField(
        "dispose_positive",
        "Dispose of a positive balance by",
        "A transfer type to a system account, for when a user loses this account.",
        "transfer_types",
        when=_USER_NATURE,
    ),
    ItemField(
        "dispose_negative",
        "Dispose of a negative balance by",
        "A transfer type from a system account, for when a user loses this account.",
        "transfer_types",
        when=_USER_NATURE,
    ),
    LimitField(
        "negative_limit",
        "Negative balance limit",
        "Left blank, there is no limit.",
        either_sign=True,
        when=("nature", "system"),
    ),
)
TRANSFER_FIELDS = (
    account_type("from", "From", "The account type that pays."),
    account_type("to", "To", "The account type that is paid."),
    SwitchField("direct", "Direct payments", "One user can pay another with it.", default=True),
    SwitchField(
        "self", "Self payments", "It moves money between one user's accounts.", default=False
    ),
    SpanField("max_chargeback_time", "Max chargeback time", "Such as “30 days”. Blank for none."),
    SwitchField(
        "requires_authorization",
        "Requires authorization",
        "Its payments wait for approval.",
        default=False,
    ),
    *(
        LimitField(
            f"max_per_{period}", f"Max amount per {period}", "Left blank, there is no limit."
        )
        for period in ("payment", "day", "week", "month", "year")
    ),
)
METHOD_FIELDS = (
    WordField(
        "kind",
        "Kind",
        "What the user is recognised by.",
        choices("profile_field token access_client"),
        default="profile_field",
    ),
    WordField(
        "token_type",
        "Token type",
        "How the card or tag is read.",
        choices(
            "barcode qr_code swipe nfc_tag nfc_device other",
            qr_code="QR code",
            nfc_tag="NFC tag",
            nfc_device="NFC device",
        ),
        default="other",
        when=("kind", "token"),
    ),
)
AGREEMENT_FIELDS = (
    TextField("text", "Text", "What the user agrees to."),
    SwitchField("required", "Required", "It must be accepted before going on.", default=True),
)
RUN_AS = WordField(
    "run_as",
    "Run as",
    "Only services that run as a user can be granted.",
    choices("user guest", user="Registered user"),
    default="user",
)
AUDIENCE = WordField(
    "audience",
    "For",
    "The type of product that offers it.",
    choices("member broker administrator"),
    default="member",
)
POSITION = NumberField("position", "Position", "Lower numbers are listed first.", 9999)
CUSTOM_FIELDS = (
    WordField(
        "kind",
        "Kind",
        "It decides the control and the merge, and never changes.",
        choices("flag level checks maximum grid"),
        default="flag",
    ),
    ListField("help", "Help", "The line shown under its label in the editor."),
    WordsField(
        "types",
        "Product types",
        "Any of member, broker and administrator, with commas between.",
        ROLES,
        default=[MEMBER],
    ),
    WordsField(
        "options",
        "Options",
        "With commas between, such as: read, write.",
        (),
        required=True,
        when=("kind", "checks"),
    ),
    WordsField(
        "columns",
        "Columns",
        "With commas between. Add the rows after saving.",
        (),
        required=True,
        when=("kind", "grid"),
    ),
)
