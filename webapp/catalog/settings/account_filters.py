"""The option filters that go by account type: for transfer types, fees and payment filters."""

from collections.abc import Callable
from typing import NamedTuple

from webapp.catalog.entities import ACCOUNT_KEY, Item
from webapp.catalog.options import Options
from webapp.catalog.value_reader import ValueReader
from webapp.text.messages import gettext
from webapp.text.quantities import read_span


class AccountFilter(NamedTuple):
    """Account types: those of one nature, or those that another setting has chosen."""

    nature: str | None = None
    chosen_in: str | None = None

    def accepts(self, account_id: int | None, product_values: ValueReader) -> bool:
        if self.chosen_in:
            chosen = product_values.value(self.chosen_in)
            return account_id in (chosen if isinstance(chosen, list) else [chosen or 0])
        account = product_values.directory.entities.get(account_id or 0)
        return isinstance(account, Item) and self.nature in (None, account.fields["nature"])


ANY = AccountFilter()
USER = AccountFilter(nature="user")
SYSTEM = AccountFilter(nature="system")
OWN = AccountFilter(chosen_in=ACCOUNT_KEY)
MANAGED = AccountFilter(chosen_in="user_accounts")
CHOSEN_SYSTEM = AccountFilter(chosen_in="system_accounts")


def allows_chargeback(transfer: Item) -> bool:
    longest = transfer.fields.get("max_chargeback_time")
    return longest is not None and read_span(longest).hours > 0


_TRAITS: dict[str, Callable[[Item], bool]] = {
    "direct": lambda transfer: transfer.fields["direct"],
    "self": lambda transfer: transfer.fields["self"],
    "authorized": lambda transfer: transfer.fields["requires_authorization"],
    "chargeback": allows_chargeback,
}

# By the arguments of `transfers`. Each is written whole, so that it can be translated.
_TRANSFER_RULES = {
    (OWN, ANY, None): gettext("only transfer types from the product's account to any account"),
    (OWN, SYSTEM, None): gettext(
        "only transfer types from the product's account to a system account"
    ),
    (OWN, USER, None): gettext("only transfer types from the product's account to a user account"),
    (OWN, USER, "direct"): gettext(
        "only transfer types from the product's account to a user account that allow direct "
        "payments"
    ),
    (OWN, USER, "self"): gettext(
        "only transfer types from the product's account to a user account that allow self payments"
    ),
    (MANAGED, SYSTEM, None): gettext(
        "only transfer types from an account in “Access user accounts” to a system account"
    ),
    (MANAGED, USER, None): gettext(
        "only transfer types from an account in “Access user accounts” to a user account"
    ),
    (MANAGED, USER, "self"): gettext(
        "only transfer types from an account in “Access user accounts” to a user account that "
        "allow self payments"
    ),
    (CHOSEN_SYSTEM, USER, None): gettext(
        "only transfer types from an account in “System accounts” to a user account"
    ),
    (USER, MANAGED, None): gettext(
        "only transfer types from a user account to an account in “Access user accounts”"
    ),
    (USER, OWN, None): gettext("only transfer types from a user account to the product's account"),
    (USER, OWN, "chargeback"): gettext(
        "only transfer types from a user account to the product's account that have a "
        "chargeback time"
    ),
    (USER, SYSTEM, None): gettext("only transfer types from a user account to a system account"),
    (USER, USER, None): gettext("only transfer types from a user account to a user account"),
    (SYSTEM, MANAGED, None): gettext(
        "only transfer types from a system account to an account in “Access user accounts”"
    ),
    (SYSTEM, OWN, None): gettext(
        "only transfer types from a system account to the product's account"
    ),
    (ANY, ANY, "authorized"): gettext(
        "only transfer types from any account to any account that need authorization"
    ),
    (ANY, SYSTEM, None): gettext("only transfer types from any account to a system account"),
    (ANY, USER, None): gettext("only transfer types from any account to a user account"),
}
_ACCOUNT_RULES = {
    OWN: gettext("only those of the product's account"),
    USER: gettext("only those of a user account"),
    CHOSEN_SYSTEM: gettext("only those of an account in “System accounts”"),
}


def transfers(source: AccountFilter, target: AccountFilter, trait: str | None = None) -> Options:
    def keep(transfer: Item, product_values: ValueReader) -> bool:
        return _connects(transfer, source, target, product_values) and (
            trait is None or _TRAITS[trait](transfer)
        )

    depends_on = tuple(end.chosen_in for end in (source, target) if end.chosen_in)
    return Options("transfer_types", _TRANSFER_RULES[source, target, trait], keep, depends_on)


def of_account(collection: str, accounts: AccountFilter) -> Options:
    def keep(item: Item, product_values: ValueReader) -> bool:
        return accounts.accepts(item.fields.get("account_type"), product_values)

    depends_on = (accounts.chosen_in,) if accounts.chosen_in else ()
    return Options(collection, _ACCOUNT_RULES[accounts], keep, depends_on)


def _connects(
    transfer: Item, source: AccountFilter, target: AccountFilter, product_values: ValueReader
) -> bool:
    fields = transfer.fields
    return source.accepts(fields.get("from"), product_values) and target.accepts(
        fields.get("to"), product_values
    )


def _is_between_system_accounts(transfer: Item, product_values: ValueReader) -> bool:
    is_outgoing = _connects(transfer, CHOSEN_SYSTEM, SYSTEM, product_values)
    return is_outgoing or _connects(transfer, SYSTEM, CHOSEN_SYSTEM, product_values)


BETWEEN_SYSTEM_ACCOUNTS = Options(
    "transfer_types",
    gettext("only transfer types between an account in “System accounts” and a system account"),
    _is_between_system_accounts,
    depends_on=("system_accounts",),
)


def _involves_managed_account(transfer: Item, product_values: ValueReader) -> bool:
    is_outgoing = _connects(transfer, MANAGED, ANY, product_values)
    return is_outgoing or _connects(transfer, ANY, MANAGED, product_values)


FROM_OR_TO_MANAGED = Options(
    "transfer_types",
    gettext("only transfer types from or to an account in “Access user accounts”"),
    _involves_managed_account,
    depends_on=("user_accounts",),
)
