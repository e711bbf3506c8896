"""The lists that settings point at. One declaration yields a list's pages and its form in files."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from webapp.catalog.directory import Directory
from webapp.catalog.entities import CUSTOM_ROWS, CUSTOM_SETTINGS, Item
from webapp.catalog.lists import item_fields as shapes
from webapp.catalog.lists import rules
from webapp.catalog.lists.fields import ListField
from webapp.text.messages import gettext, pgettext


@dataclass(frozen=True)
class ListType:
    """A list, such as the currencies, with the fields and rules of its items."""

    key: str
    title: str
    help: str
    # The administrator setting whose level opens the list.
    required_setting: str
    fields: tuple[ListField, ...] = ()
    _: KW_ONLY
    # One item, as a label: "Currency".
    singular: str
    # The title of the page that adds an item: "New currency".
    new_title: str
    rule: Callable[[Item, Directory], rules.Errors] = rules.no_rules
    # The setting that opens single items for editing.
    item_setting: str | None = None
    # Each of its items belongs to an item of this other list.
    parent: str | None = None
    # What the file calls an item's name and, within its parent's entry, the list itself.
    name_field: str = "name"
    field_name: str = "fields"

    @property
    def is_under_lists(self) -> bool:
        """Whether a network file has it under `lists`."""
        return not self.parent and self.key != CUSTOM_SETTINGS

    @property
    def child(self) -> "ListType | None":
        return next((other for other in LISTS.values() if other.parent == self.key), None)

    def with_defaults(self, fields: Mapping[str, Any]) -> dict[str, Any]:
        """The fields with defaults filled in, and without those that do not apply."""
        completed: dict[str, Any] = {}
        for field in self.fields:
            value = field.default if fields.get(field.key) is None else fields[field.key]
            if value is not None and field.applies(completed):
                completed[field.key] = value
        return completed


_ACCOUNTS = "account_configuration"
_USERS = "user_configuration"
_SYSTEM = "system_configuration"

_DECLARED = (
    ListType(
        "currencies",
        gettext("Currencies"),
        gettext("The units that balances and prices are counted in."),
        _ACCOUNTS,
        shapes.CURRENCY_FIELDS,
        singular=gettext("Currency"),
        new_title=gettext("New currency"),
    ),
    ListType(
        "account_types",
        gettext("Account types"),
        gettext("The accounts that products give, and the organisation's own."),
        _ACCOUNTS,
        shapes.ACCOUNT_FIELDS,
        rule=rules.disposal_directions,
        singular=gettext("Account type"),
        new_title=gettext("New account type"),
    ),
    ListType(
        "transfer_types",
        gettext("Transfer types"),
        gettext("The ways in which money moves from one account type to another."),
        _ACCOUNTS,
        shapes.TRANSFER_FIELDS,
        rule=rules.one_currency,
        singular=gettext("Transfer type"),
        new_title=gettext("New transfer type"),
    ),
    ListType(
        "account_fees",
        gettext("Account fees"),
        gettext("Contributions levied on a user account."),
        _ACCOUNTS,
        (
            shapes.account_type(
                "account_type",
                gettext("Account type"),
                gettext("The account that it is levied on."),
            ),
        ),
        rule=rules.charges_users,
        singular=gettext("Account fee"),
        new_title=gettext("New account fee"),
    ),
    ListType(
        "payment_filters",
        gettext("Payment filters"),
        gettext("Ready-made views of an account's history."),
        _ACCOUNTS,
        shapes.PAYMENT_FILTER_FIELDS,
        rule=rules.filters_own_account,
        singular=gettext("Payment filter"),
        new_title=gettext("New payment filter"),
    ),
    ListType(
        "transaction_fields",
        gettext("Transaction fields"),
        gettext("Extra details kept with a payment."),
        _ACCOUNTS,
        singular=gettext("Transaction field"),
        new_title=gettext("New transaction field"),
    ),
    ListType(
        "transfer_status_flows",
        gettext("Transfer status flows"),
        gettext("Tracks of statuses that a transfer moves along."),
        _ACCOUNTS,
        singular=gettext("Transfer status flow"),
        new_title=gettext("New transfer status flow"),
    ),
    ListType(
        "authorization_roles",
        gettext("Authorization roles"),
        gettext("Roles in which administrators approve payments."),
        _ACCOUNTS,
        singular=gettext("Authorization role"),
        new_title=gettext("New authorization role"),
    ),
    ListType(
        "voucher_configurations",
        gettext("Voucher configurations"),
        gettext("Families of vouchers."),
        _ACCOUNTS,
        singular=gettext("Voucher configuration"),
        new_title=gettext("New voucher configuration"),
    ),
    ListType(
        "voucher_fields",
        gettext("Voucher fields"),
        gettext("Extra details kept with a voucher."),
        _ACCOUNTS,
        singular=gettext("Voucher field"),
        new_title=gettext("New voucher field"),
    ),
    ListType(
        "profile_fields",
        gettext("Profile fields"),
        gettext("What a user's profile can say."),
        _USERS,
        shapes.PROFILE_FIELD_FIELDS,
        singular=gettext("Profile field"),
        new_title=gettext("New profile field"),
    ),
    ListType(
        "agreements",
        gettext("Agreements"),
        gettext("Texts that users accept when they log in."),
        _USERS,
        shapes.AGREEMENT_FIELDS,
        singular=gettext("Agreement"),
        new_title=gettext("New agreement"),
    ),
    ListType(
        "identification_methods",
        gettext("Identification methods"),
        gettext("How users are recognised: names, cards, tags and access clients."),
        _USERS,
        shapes.METHOD_FIELDS,
        singular=gettext("Identification method"),
        new_title=gettext("New identification method"),
    ),
    ListType(
        "password_types",
        gettext("Password types"),
        gettext("The secrets that a user can have."),
        _USERS,
        singular=gettext("Password type"),
        new_title=gettext("New password type"),
    ),
    ListType(
        "contact_fields",
        gettext("Contact fields"),
        gettext("Extra details on an address book entry."),
        _USERS,
        singular=gettext("Contact field"),
        new_title=gettext("New contact field"),
    ),
    ListType(
        "contact_info_fields",
        gettext("Contact information fields"),
        gettext("Extra details on a profile's additional contacts."),
        _USERS,
        singular=gettext("Contact information field"),
        new_title=gettext("New contact information field"),
    ),
    ListType(
        CUSTOM_SETTINGS,
        gettext("Custom settings"),
        gettext("Settings of your own, for what other applications let users do."),
        _SYSTEM,
        shapes.CUSTOM_FIELDS,
        name_field="label",
        singular=gettext("Custom setting"),
        new_title=gettext("New custom setting"),
    ),
    ListType(
        CUSTOM_ROWS,
        gettext("Rows"),
        gettext("The rows of a custom grid."),
        _SYSTEM,
        rule=rules.belongs_to_grid,
        parent=CUSTOM_SETTINGS,
        field_name="rows",
        singular=gettext("Grid row"),
        new_title=gettext("New grid row"),
    ),
    ListType(
        "channels",
        gettext("Channels"),
        gettext("The ways in: this web app, web services, mobile and more."),
        _SYSTEM,
        singular=gettext("Channel"),
        new_title=gettext("New channel"),
    ),
    ListType(
        "record_types",
        gettext("Record types"),
        gettext("Kinds of structured notes, each with its fields."),
        _SYSTEM,
        (shapes.nature(gettext("Whether a record is about a user, or about the system.")),),
        rule=rules.no_dot,
        singular=gettext("Record type"),
        new_title=gettext("New record type"),
    ),
    ListType(
        "record_fields",
        gettext("Fields"),
        gettext("The parts of a record."),
        _SYSTEM,
        parent="record_types",
        singular=gettext("Record field"),
        new_title=gettext("New record field"),
    ),
    ListType(
        "custom_operations",
        gettext("Custom operations"),
        gettext("Scripted actions."),
        _SYSTEM,
        (
            shapes.scope(
                user=gettext("User"),
                system=gettext("System"),
                transfer=pgettext("scope", "Transfer"),
            ),
        ),
        singular=gettext("Custom operation"),
        new_title=gettext("New custom operation"),
    ),
    ListType(
        "wizards",
        gettext("Wizards"),
        gettext("Step-by-step forms."),
        _SYSTEM,
        (shapes.scope(user=gettext("User"), system=gettext("System")),),
        singular=gettext("Wizard"),
        new_title=gettext("New wizard"),
    ),
    ListType(
        "custom_web_services",
        gettext("Custom web services"),
        gettext("Scripted endpoints."),
        _SYSTEM,
        (shapes.RUN_AS,),
        singular=gettext("Custom web service"),
        new_title=gettext("New custom web service"),
    ),
    ListType(
        "configurations",
        gettext("Configurations"),
        gettext("Bundles of site options and content."),
        _SYSTEM,
        item_setting="manage_configurations",
        singular=gettext("Configuration"),
        new_title=gettext("New configuration"),
    ),
    ListType(
        "languages",
        gettext("Languages"),
        gettext("What the wording can be translated into."),
        _SYSTEM,
        singular=gettext("Language"),
        new_title=gettext("New language"),
    ),
    ListType(
        "quick_access",
        gettext("Quick access"),
        gettext("Shortcuts for a home page."),
        _SYSTEM,
        singular=gettext("Quick access shortcut"),
        new_title=gettext("New quick access shortcut"),
    ),
    ListType(
        "notification_types",
        gettext("Notification types"),
        gettext("Events that users can be told of."),
        _SYSTEM,
        (shapes.AUDIENCE,),
        singular=gettext("Notification type"),
        new_title=gettext("New notification type"),
    ),
    ListType(
        "user_alert_types",
        gettext("User alert types"),
        gettext("Warnings about a single user."),
        _SYSTEM,
        singular=gettext("User alert type"),
        new_title=gettext("New user alert type"),
    ),
    ListType(
        "system_alert_types",
        gettext("System alert types"),
        gettext("Warnings about the system."),
        _SYSTEM,
        singular=gettext("System alert type"),
        new_title=gettext("New system alert type"),
    ),
    ListType(
        "ad_fields",
        gettext("Ad fields"),
        gettext("Extra details on an advertisement."),
        "ad_configuration",
        singular=gettext("Ad field"),
        new_title=gettext("New ad field"),
    ),
    ListType(
        "message_categories",
        gettext("Message categories"),
        gettext("Topics for messages to the administration."),
        "message_categories",
        singular=gettext("Message category"),
        new_title=gettext("New message category"),
    ),
    ListType(
        "document_categories",
        gettext("Document categories"),
        gettext("Folders for shared documents."),
        "document_categories",
        singular=gettext("Document category"),
        new_title=gettext("New document category"),
    ),
    ListType(
        "image_categories",
        gettext("System image categories"),
        gettext("Folders for the system's pictures."),
        "system_image_categories",
        (shapes.POSITION,),
        singular=gettext("Image category"),
        new_title=gettext("New image category"),
    ),
)

LISTS = {list_type.key: list_type for list_type in _DECLARED}
