"""What each right needs in order to be of any use.

The editor's hints, the warnings of a plan, health findings and “Why not?” all read `NEEDS`. A need
never takes a right away: decisions answer what is granted. Needs are judged on merged values, and
one that a single product meets must stay met whatever other products are added.
"""

from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from webapp.catalog.directory import Directory
from webapp.catalog.entities import ACCOUNT_KEY, ADMINISTRATOR, BROKER, MEMBER, ROLES, Item
from webapp.catalog.kinds import ALL_GROUPS, OWN_GROUP, One, OwnGroup
from webapp.catalog.setting import Setting
from webapp.catalog.settings import SETTINGS
from webapp.catalog.values import ProductValues
from webapp.text.message_codes import gettext_noop
from webapp.text.messages import Message, Template, listed, quoted

_MAX_NAMED = 3
_PAYMENT_MAXIMUMS = (
    "max_per_payment",
    "max_per_day",
    "max_per_week",
    "max_per_month",
    "max_per_year",
)


class MergedValues(Protocol):
    """As much of an active product as a need reads."""

    directory: Directory
    own_group: OwnGroup

    @property
    def accounts(self) -> frozenset[int]: ...

    def value(self, key: str, account_id: int | None = None) -> Any: ...


class Use(NamedTuple):
    """One granted right, as the test of a need sees it."""

    rights: MergedValues
    key: str
    account_id: int | None
    # For a need that goes by member: the id, word or cell that is judged.
    member: Any
    # Whether anyone in a scope of groups owns an account type.
    is_owned_in: Callable[[Set[int], int], bool]

    def value(self, key: str) -> Any:
        return self.rights.value(key, self.account_id if SETTINGS[key].per_account else None)

    def has(self, key: str) -> bool:
        return bool(SETTINGS[key].kind.grants(self.value(key)))

    def field_of(self, item_id: int | None, name: str) -> Any:
        item = self.rights.directory.entities.get(item_id or 0)
        return item.fields.get(name) if isinstance(item, Item) else None


@dataclass(frozen=True, eq=False)
class Need:
    rights: tuple[str, ...]
    # The setting in which to supply what is missing.
    needs: str
    # May name the parameters `rights`, `needed` and `items`.
    message: Template
    _: KW_ONLY
    # Without a test, the need is met when the setting `needs` grants anything.
    test: Callable[[Use], bool] | None = None
    # The further settings that the test reads.
    reads: tuple[str, ...] = ()
    # Picks the members of a list or a grid that have the need. Each is then judged by itself.
    members: Callable[[Any, Directory], bool] | None = None
    roles: tuple[str, ...] = ROLES
    # A value of `needs` that a fix may offer to a member product that sets none.
    proposed_value: Any = None

    @cached_property
    def keys(self) -> frozenset[str]:
        """Every setting through which a product can bear on this need."""
        settings = (SETTINGS[key] for key in (*self.rights, self.needs, *self.reads))
        return frozenset(key for setting in settings for key in setting.merged_with)

    def is_met(self, use: Use) -> bool:
        return self.test(use) if self.test else use.has(self.needs)

    def members_in(self, key: str, merged: Any, directory: Directory) -> list[Any]:
        """The members of a right's merged value that have the need; [None] for the whole right."""
        if self.members:
            return [member for member in merged if self.members(member, directory)]
        return [None] if SETTINGS[key].kind.grants(merged) else []

    def is_raised_by(self, product_values: ProductValues, key: str) -> bool:
        """Whether one product grants the right `key` in a way that has the need."""
        value = product_values.effective.get(key)
        if value is None:
            return False
        merged = SETTINGS[key].kind.to_merged(value, product_values, OwnGroup())
        return bool(self.members_in(key, merged, product_values.directory))

    def describe(self, keys: Iterable[str], members: Iterable[Any], directory: Directory) -> str:
        """A sentence on what is missing for some of the rights."""
        wanted = set(keys)
        labels = (quoted(SETTINGS[key].label) for key in self.rights if key in wanted)
        item_ids = {member for member in members if isinstance(member, int)}
        parameters = {
            "rights": listed(labels, _MAX_NAMED),
            "needed": quoted(SETTINGS[self.needs].label),
            "items": listed(directory.names(item_ids), _MAX_NAMED),
        }
        return Message(self.message, parameters)


def _every_member(member: Any, directory: Directory) -> bool:
    return True


def _is_disabled(item_id: int, directory: Directory) -> bool:
    item = directory.entities.get(item_id)
    return item is not None and not item.enabled


def _cells(column: str, row_key: str | None = None) -> Callable[[Any, Directory], bool]:
    """The ticks in a column of a grid: in the row of one built-in item, or in any row."""

    def is_picked(cell: tuple[str, str], directory: Directory) -> bool:
        row_id, word = cell
        row = directory.entities.get(int(row_id.partition(".")[0])) if word == column else None
        return row is not None and row_key in (None, row.key)

    return is_picked


def _owner_can_see_account(use: Use) -> bool:
    visibility = use.value("account_visibility")
    if visibility == "when_negative_limit":
        return use.has("negative_limit") or use.has("max_personal_negative_limit")
    return bool(visibility != "never")


def _payee_is_accessible(use: Use) -> bool:
    """Having no accessible group at all is a need of its own, which is not reported twice."""
    scope = use.value("accessible_groups")
    account_id = use.field_of(use.member, "to")
    # The holders themselves are the likeliest owners. A product that is judged alone has no group.
    includes_holders = not scope.isdisjoint({ALL_GROUPS, OWN_GROUP, use.rights.own_group.group_id})
    if not scope or (includes_holders and account_id in use.rights.accounts):
        return True
    return use.is_owned_in(scope, account_id)


def _has_visible_field(key: str) -> Callable[[Use], bool]:
    return lambda use: any(column in ("visible", "user_list") for _, column in use.value(key))


def _credit_type_is_enabled(use: Use) -> bool:
    transfer_type = use.rights.directory.entities.get(use.value("initial_credit_transfer_type"))
    return transfer_type is None or transfer_type.enabled


def _credit_type_allows_amount(use: Use) -> bool:
    type_id = use.value("initial_credit_transfer_type")
    maximums = (use.field_of(type_id, name) for name in _PAYMENT_MAXIMUMS)
    return all(
        maximum in (None, "unlimited") or Decimal(maximum) >= use.value("initial_credit")
        for maximum in maximums
    )


_WITHOUT = gettext_noop("Without {needed}, there is no use for {rights}.")
_ADVERTISING = ("enable_ads", "publish_ads", "enable_webshop", "publish_webshop")
PAYMENT_KEYS = (
    "payments_to_system",
    "payments_to_users",
    "payments_to_self",
    "user_payments_to_system",
    "user_payments_to_users",
    "user_payments_to_self",
    "system_to_system_payments",
    "system_to_user_payments",
)
_OVER_USERS = tuple(key for key, setting in SETTINGS.items() if setting.over_user)

NEEDS = (
    # Paying.
    Need(
        ("payments_to_users", "view_ads", "view_webshop"),
        "accessible_groups",
        gettext_noop("No group is accessible under {needed}, so there is no use for {rights}."),
        roles=(MEMBER, BROKER),
        proposed_value="own_group_set",
    ),
    Need(
        ("payments_to_users", "system_to_user_payments"),
        "accessible_groups",
        gettext_noop(
            "Nobody in {needed} owns the receiving account, so there is no use for {items} "
            "under {rights}."
        ),
        test=_payee_is_accessible,
        members=_every_member,
    ),
    Need(
        ("payments_to_users", "payments_to_self"),
        "account_visibility",
        gettext_noop("{needed} never shows the owner the account that is paid from by {rights}."),
        test=_owner_can_see_account,
        reads=("negative_limit", "max_personal_negative_limit"),
    ),
    *(
        Need(
            (key,),
            key,
            gettext_noop("Nobody can pay by a disabled transfer type: {items} under {rights}."),
            test=lambda use: False,
            members=_is_disabled,
        )
        for key in PAYMENT_KEYS
    ),
    Need(
        ("initial_credit",),
        "initial_credit_transfer_type",
        gettext_noop("Without {needed}, nobody is paid the {rights}."),
    ),
    Need(
        ("initial_credit",),
        "initial_credit_transfer_type",
        gettext_noop("The {needed} is disabled, so any change that pays the {rights} is blocked."),
        test=_credit_type_is_enabled,
    ),
    Need(
        ("initial_credit",),
        "initial_credit_transfer_type",
        gettext_noop(
            "The {rights} is above a maximum of the {needed}, so staff who are held to that "
            "maximum cannot offer the credit or register users who get it."
        ),
        test=_credit_type_allows_amount,
    ),
    # Finding other members.
    Need(
        ("search_groups", "view_profile_groups", "map_groups"),
        "accessible_groups",
        gettext_noop("No group that is chosen for {rights} is among the {needed}."),
        test=lambda use: use.has(use.key),
    ),
    Need(
        ("search_groups", "view_profile_groups"),
        "other_profile_fields",
        gettext_noop("No field is visible under {needed}, so {rights} can show no details."),
        test=_has_visible_field("other_profile_fields"),
    ),
    # Advertisements.
    Need(("publish_ads",), "enable_ads", _WITHOUT, proposed_value=True),
    Need(("publish_webshop",), "enable_webshop", _WITHOUT, proposed_value=True),
    Need(
        ("publish_webshop",),
        ACCOUNT_KEY,
        gettext_noop(
            "An article needs a price, so without a {needed} there is no use for {rights}."
        ),
        test=lambda use: bool(use.rights.accounts),
    ),
    Need(_ADVERTISING, "max_ads", _WITHOUT),
    Need(_ADVERTISING, "max_publication_time", _WITHOUT),
    # Features whose maximum is zero until a product sets it.
    Need(("invite_users",), "max_invitation_recipients", _WITHOUT),
    Need(("operators",), "max_operators", _WITHOUT),
    Need(
        ("my_profile_fields",),
        "max_addresses",
        gettext_noop("Addresses are enabled under {rights}, but {needed} allows none."),
        members=_cells("enabled", "address"),
    ),
    Need(
        ("my_profile_fields",),
        "max_mobile_phones",
        gettext_noop("Phones are enabled under {rights}, but {needed} allows none."),
        test=lambda use: use.has("max_mobile_phones") or use.has("max_landline_phones"),
        reads=("max_landline_phones",),
        members=_cells("enabled", "phone"),
    ),
    Need(
        ("my_profile_fields",),
        "max_profile_images",
        gettext_noop("Images are enabled under {rights}, but {needed} allows none."),
        members=_cells("enabled", "image"),
    ),
    Need(
        ("notifications",),
        "max_sms_per_month",
        gettext_noop("SMS is ticked under {rights}, but {needed} allows none."),
        members=_cells("sms"),
    ),
    # Managing users.
    Need(
        _OVER_USERS,
        "accessible_groups",
        gettext_noop("No user is within reach under {needed}, so there is no use for {rights}."),
        test=lambda use: use.has("accessible_groups") or use.has("accessible_admin_groups"),
        reads=("accessible_admin_groups",),
        roles=(ADMINISTRATOR,),
    ),
    Need(
        ("user_register",),
        "accessible_groups",
        gettext_noop("No group is accessible under {needed}, so there is no use for {rights}."),
        test=lambda use: (
            use.has("accessible_groups")
            or use.has("accessible_admin_groups")
            or use.value("user_configuration") == "manage"
        ),
        reads=("accessible_admin_groups", "user_configuration"),
    ),
    Need(("system_to_user_payments",), "accessible_groups", _WITHOUT),
    Need(
        tuple(key for key in _OVER_USERS if key != "user_profile_fields"),
        "user_profile_fields",
        gettext_noop(
            "No field is visible under {needed}, so users are shown without any details for "
            "{rights}."
        ),
        test=_has_visible_field("user_profile_fields"),
    ),
    # Managing accounts. Payments as a user, system payments to users and chargebacks are not here,
    # because a product can list only the transfer types of accounts that it gives access to.
    Need(
        (
            "user_balance_limits",
            "user_payment_limits",
            "user_scheduled_payments",
            "user_export_balances",
            "user_payment_filters",
        ),
        "user_accounts",
        _WITHOUT,
    ),
    Need(
        ("system_to_system_payments",),
        "system_accounts",
        gettext_noop(
            "The paying account is not among {needed}, so there is no use for {items} under "
            "{rights}."
        ),
        test=lambda use: use.field_of(use.member, "from") in use.value("system_accounts"),
        members=_every_member,
    ),
)


def needs_met_by(key: str) -> Iterator[Need]:
    return (need for need in NEEDS if need.needs == key)


def is_needed_allowance(setting: Setting, product_values: ProductValues) -> bool:
    """Whether the product switches on a feature that draws on this maximum or detail."""
    if setting.needed_by:
        return setting.needed_by.holds(product_values)
    is_allowance = setting.proposed_value is not None or isinstance(setting.kind, One)
    return is_allowance and any(
        need.is_raised_by(product_values, key)
        for need in needs_met_by(setting.key)
        for key in need.rights
    )


def proposed_fix(setting: Setting, product_values: ProductValues) -> Any:
    """The value that a fix offers for a product's setting, or None if someone has to choose."""
    if setting.proposed_value:
        return setting.proposed_value
    if product_values.product_type != MEMBER or setting.key in product_values.values:
        return None
    return next(filter(None, (need.proposed_value for need in needs_met_by(setting.key))), None)
