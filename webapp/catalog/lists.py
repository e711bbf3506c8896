"""The lists that settings point at. One declaration yields a list's pages and file spelling."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from webapp.catalog import list_rules as rules
from webapp.catalog import list_shapes as shapes
from webapp.catalog.directory import Directory
from webapp.catalog.list_fields import (
    ListField,
)
from webapp.catalog.things import CUSTOM_ROWS, CUSTOM_SETTINGS, Item


@dataclass(frozen=True)
class ListType:
    key: str
    title: str
    noun: str
    help: str
    # The administrator setting whose level opens the list.
    gate: str
    fields: tuple[ListField, ...] = ()
    _: KW_ONLY
    rule: Callable[[Item, Directory], rules.Faults] = rules.no_rules
    # The setting that opens single items for editing.
    item_gate: str | None = None
    # Each of its items belongs to an item of this other list.
    parent: str | None = None
    # What the file calls an item's name and, within its parent's entry, the list itself.
    name_field: str = "name"
    field_name: str = "fields"

    @property
    def is_plain(self) -> bool:
        """Whether it stands under `lists` in the file."""
        return not self.parent and self.key != CUSTOM_SETTINGS

    @property
    def child(self) -> "ListType | None":
        return next((other for other in LISTS.values() if other.parent == self.key), None)

    def completed(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        """The fields with defaults filled in, and without those that do not apply."""
        found: dict[str, Any] = {}
        for field in self.fields:
            value = field.default if fields.get(field.key) is None else fields[field.key]
            if value is not None and field.applies(found):
                found[field.key] = value
        return found


_ACCOUNTS, _USERS, _SYSTEM = "account_configuration", "user_configuration", "system_configuration"

_DECLARED = (
    ListType(
        "currencies",
        "Currencies",
        "currency",
        "The units that balances and prices are counted in.",
        _ACCOUNTS,
        shapes.CURRENCY_FIELDS,
    ),
    ListType(
        "account_types",
        "Account types",
        "account type",
        "The accounts that products give, and the organisation's own.",
        _ACCOUNTS,
        shapes.ACCOUNT_FIELDS,
        rule=rules.disposal_directions,
    ),
    ListType(
        "transfer_types",
        "Transfer types",
        "transfer type",
        "The ways in which money moves from one account type to another.",
        _ACCOUNTS,
        shapes.TRANSFER_FIELDS,
        rule=rules.one_currency,
    ),
    ListType(
        "account_fees",
        "Account fees",
        "account fee",
        "Contributions levied on a user account.",
        _ACCOUNTS,
        (shapes.account_type("account_type", "Account type", "The account that it is levied on."),),
        rule=rules.charges_users,
    ),
    ListType(
        "payment_filters",
        "Payment filters",
        "payment filter",
        "Ready-made views of an account's history.",
        _ACCOUNTS,
        (shapes.account_type("account_type", "Account type", "The account that it filters."),),
    ),
    ListType(
        "transaction_fields",
        "Transaction fields",
        "transaction field",
        "Extra details kept with a payment.",
        _ACCOUNTS,
    ),
    ListType(
        "transfer_status_flows",
        "Transfer status flows",
        "transfer status flow",
        "Tracks of statuses that a transfer moves along.",
        _ACCOUNTS,
    ),
    ListType(
        "authorization_roles",
        "Authorization roles",
        "authorization role",
        "Roles in which administrators approve payments.",
        _ACCOUNTS,
    ),
    ListType(
        "voucher_configurations",
        "Voucher configurations",
        "voucher configuration",
        "Families of vouchers.",
        _ACCOUNTS,
    ),
    ListType(
        "voucher_fields",
        "Voucher fields",
        "voucher field",
        "Extra details kept with a voucher.",
        _ACCOUNTS,
    ),
    ListType(
        "profile_fields",
        "Profile fields",
        "profile field",
        "What a user's profile can say.",
        _USERS,
    ),
    ListType(
        "agreements",
        "Agreements",
        "agreement",
        "Texts that users accept when they log in.",
        _USERS,
        shapes.AGREEMENT_FIELDS,
    ),
    ListType(
        "identification_methods",
        "Identification methods",
        "identification method",
        "How users are recognised: names, cards, tags and access clients.",
        _USERS,
        shapes.METHOD_FIELDS,
    ),
    ListType(
        "password_types",
        "Password types",
        "password type",
        "The secrets that a user can have.",
        _USERS,
    ),
    ListType(
        "contact_fields",
        "Contact fields",
        "contact field",
        "Extra details on an address book entry.",
        _USERS,
    ),
    ListType(
        "contact_info_fields",
        "Contact information fields",
        "contact information field",
        "Extra details on a profile's additional contacts.",
        _USERS,
    ),
    ListType(
        CUSTOM_SETTINGS,
        "Custom settings",
        "custom setting",
        "Settings of your own, for what other applications let users do.",
        _SYSTEM,
        shapes.CUSTOM_FIELDS,
        name_field="label",
    ),
    ListType(
        CUSTOM_ROWS,
        "Rows",
        "grid row",
        "The rows of a custom grid.",
        _SYSTEM,
        rule=rules.belongs_to_grid,
        parent=CUSTOM_SETTINGS,
        field_name="rows",
    ),
    ListType(
        "channels",
        "Channels",
        "channel",
        "The ways in: this web app, web services, mobile and more.",
        _SYSTEM,
    ),
    ListType(
        "record_types",
        "Record types",
        "record type",
        "Kinds of structured notes, each with its fields.",
        _SYSTEM,
        (shapes.nature("Whether a record is about a user, or about the system."),),
        rule=rules.no_dot,
    ),
    ListType(
        "record_fields",
        "Fields",
        "record field",
        "The parts of a record.",
        _SYSTEM,
        parent="record_types",
    ),
    ListType(
        "custom_operations",
        "Custom operations",
        "custom operation",
        "Scripted actions.",
        _SYSTEM,
        (shapes.scope("user system transfer"),),
    ),
    ListType(
        "wizards",
        "Wizards",
        "wizard",
        "Step-by-step forms.",
        _SYSTEM,
        (shapes.scope("user system"),),
    ),
    ListType(
        "custom_web_services",
        "Custom web services",
        "custom web service",
        "Scripted endpoints.",
        _SYSTEM,
        (shapes.RUN_AS,),
    ),
    ListType(
        "configurations",
        "Configurations",
        "configuration",
        "Bundles of site options and content.",
        _SYSTEM,
        item_gate="manage_configurations",
    ),
    ListType(
        "languages", "Languages", "language", "What the wording can be translated into.", _SYSTEM
    ),
    ListType(
        "quick_access",
        "Quick access",
        "quick access shortcut",
        "Shortcuts for a home page.",
        _SYSTEM,
    ),
    ListType(
        "notification_types",
        "Notification types",
        "notification type",
        "Events that users can be told of.",
        _SYSTEM,
        (shapes.AUDIENCE,),
    ),
    ListType(
        "user_alert_types",
        "User alert types",
        "user alert type",
        "Warnings about a single user.",
        _SYSTEM,
    ),
    ListType(
        "system_alert_types",
        "System alert types",
        "system alert type",
        "Warnings about the system.",
        _SYSTEM,
    ),
    ListType(
        "ad_fields",
        "Ad fields",
        "ad field",
        "Extra details on an advertisement.",
        "ad_configuration",
    ),
    ListType(
        "message_categories",
        "Message categories",
        "message category",
        "Topics for messages to the administration.",
        "message_categories",
    ),
    ListType(
        "document_categories",
        "Document categories",
        "document category",
        "Folders for shared documents.",
        "document_categories",
    ),
    ListType(
        "image_categories",
        "System image categories",
        "image category",
        "Folders for the system's pictures.",
        "system_image_categories",
        (shapes.POSITION,),
    ),
)

LISTS = {list_type.key: list_type for list_type in _DECLARED}
