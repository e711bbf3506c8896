"""The limits that apply to an account, each with where it comes from."""

from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from webapp.catalog.entities import Item
from webapp.ledger.accounts import Account
from webapp.resolver import ActiveProduct
from webapp.text.message_codes import gettext_noop, ngettext_noop
from webapp.text.messages import Message, Parameter, Template, gettext, listed
from webapp.text.quantities import UNLIMITED

BALANCE_KEYS = ("negative_limit", "positive_limit")
PERIOD_BY_KEY = {
    "max_per_day": "day",
    "max_per_week": "week",
    "max_per_month": "month",
    "max_per_year": "year",
}
PAYMENT_KEYS = ("max_per_payment", *PERIOD_BY_KEY)
LIMIT_LABELS = {
    "negative_limit": gettext("Negative balance limit"),
    "positive_limit": gettext("Positive balance limit"),
    "max_per_payment": gettext("Max amount per payment"),
    "max_per_day": gettext("Max amount per day"),
    "max_per_week": gettext("Max amount per week"),
    "max_per_month": gettext("Max amount per month"),
    "max_per_year": gettext("Max amount per year"),
}
_MAX_NAMES_SHOWN = 3


class SourceKind(Enum):
    PRODUCTS = auto()
    PERSONAL = auto()
    ACCOUNT_TYPE = auto()
    TRANSFER_TYPE = auto()


class LimitSource(NamedTuple):
    """What sets a limit. `names` are those of the products, or the name of the type."""

    kind: SourceKind
    names: tuple[str, ...] = ()

    def format(self, templates: dict[SourceKind, Template], **parameters: Parameter) -> Message:
        """Words the template for this kind of source, which may use `{names}` and a plural."""
        names = listed(self.names, _MAX_NAMES_SHOWN)
        return Message(
            templates[self.kind], {"count": len(self.names), "names": names, **parameters}
        )


_DESCRIPTIONS = {
    SourceKind.PRODUCTS: ngettext_noop(
        "“{limit}” is {amount}, set by the product {names}.",
        "“{limit}” is {amount}, set by the products {names}.",
    ),
    SourceKind.PERSONAL: gettext_noop("“{limit}” is {amount}, set by a personal limit."),
    SourceKind.ACCOUNT_TYPE: gettext_noop(
        "“{limit}” is {amount}, set by the account type {names}."
    ),
    SourceKind.TRANSFER_TYPE: gettext_noop(
        "“{limit}” is {amount}, set by the transfer type {names}."
    ),
}
_AMOUNTS_WITH_SOURCE = {
    SourceKind.PRODUCTS: ngettext_noop(
        "{amount}, set by the product {names}", "{amount}, set by the products {names}"
    ),
    SourceKind.PERSONAL: gettext_noop("{amount}, set by a personal limit"),
    SourceKind.ACCOUNT_TYPE: gettext_noop("{amount}, set by the account type {names}"),
    SourceKind.TRANSFER_TYPE: gettext_noop("{amount}, set by the transfer type {names}"),
}


_WIDEST_NEGATIVE = ngettext_noop(
    "It can reach {amount} at most: that is the “Max personalized negative balance limit”, "
    "or the default if larger, set by the product {names}.",
    "It can reach {amount} at most: that is the “Max personalized negative balance limit”, "
    "or the default if larger, set by the products {names}.",
)


class Limit(NamedTuple):
    key: str
    # None for no limit.
    units: int | None
    source: LimitSource
    # A transfer type's own maximum counts only the payments of that type.
    only_type: Item | None = None

    def format_amount(self, account: Account) -> str:
        """The limit's amount, for people."""
        if self.units is None:
            return gettext("Unlimited")
        return account.currency.format_amount(
            -self.units if self.key == "negative_limit" else self.units
        )

    def format_with_source(self, account: Account) -> str:
        """The amount and what sets it, to be shown beside the limit's label."""
        return self.source.format(_AMOUNTS_WITH_SOURCE, amount=self.format_amount(account))

    def describe(self, account: Account) -> str:
        """A sentence that gives the limit's label, amount and source."""
        return self.source.format(
            _DESCRIPTIONS, limit=LIMIT_LABELS[self.key], amount=self.format_amount(account)
        )

    def refusal(self, account: Account) -> str:
        return gettext("This is over a limit: {explanation}", explanation=self.describe(account))


def personal_limit(key: str, account: Account) -> Limit:
    return Limit(key, _units(account, account.limits[key]), LimitSource(SourceKind.PERSONAL))


def widest_negative(account: Account, rights: ActiveProduct) -> Limit:
    """The widest negative limit that the products allow as a personal limit."""
    wider_key = max(
        ("negative_limit", "max_personal_negative_limit"),
        key=lambda key: Decimal(rights.value(key, account.type.id)),
    )
    return _product_limit(wider_key, account, rights)._replace(key="negative_limit")


def describe_widest_negative(limit: Limit, account: Account) -> str:
    """Why a personal negative limit cannot be wider than `widest_negative` allows."""
    return limit.source.format(
        {SourceKind.PRODUCTS: _WIDEST_NEGATIVE}, amount=limit.format_amount(account)
    )


def balance_limit(key: str, account: Account, rights: ActiveProduct | None) -> Limit:
    """The negative or positive limit. `rights` are the owner's, and None for a system account."""
    if rights is None:
        source = LimitSource(SourceKind.ACCOUNT_TYPE, (account.type.name,))
        return Limit(key, _units(account, account.type.fields.get(key)), source)
    if key not in account.limits:
        return _product_limit(key, account, rights)
    personal = personal_limit(key, account)
    if key == "negative_limit":
        return min(personal, widest_negative(account, rights), key=lambda limit: limit.units or 0)
    return personal


def payment_limit(
    key: str, account: Account, rights: ActiveProduct | None, transfer_type: Item
) -> Limit:
    """The maximum per payment or per period, for payments of one transfer type."""
    type_limit = Limit(
        key,
        _units(account, transfer_type.fields.get(key)),
        LimitSource(SourceKind.TRANSFER_TYPE, (transfer_type.name,)),
        only_type=transfer_type,
    )
    if rights is None:
        return type_limit
    if key in account.limits:
        return personal_limit(key, account)
    merged = rights.value(key, account.type.id)
    product_units = _units(account, merged.amount)
    if product_units is None:
        return type_limit
    type_allows_more = type_limit.units is None or type_limit.units > product_units
    if merged.payment_type and type_allows_more:
        return type_limit
    return Limit(key, product_units, _product_source(key, account, rights))


def _product_limit(key: str, account: Account, rights: ActiveProduct) -> Limit:
    units = _units(account, rights.value(key, account.type.id))
    return Limit(key, units, _product_source(key, account, rights))


def _product_source(key: str, account: Account, rights: ActiveProduct) -> LimitSource:
    """The products that decide the setting or, if none does, those that give the account."""
    sources = rights.explain(key, account.type.id).sources
    products = [source.assigned_product.source for source in sources if source.decides]
    if not products:
        products = [
            assigned.source
            for assigned in rights.assigned_products
            if getattr(assigned.source, "account_id", None) == account.type.id
        ]
    return LimitSource(SourceKind.PRODUCTS, tuple(product.name for product in products))


def _units(account: Account, amount: Decimal | str | None) -> int | None:
    if amount is None or amount == UNLIMITED or not Decimal(amount).is_finite():
        return None
    return account.currency.units(amount)
