"""Questions as other applications put them: a setting's key, an action, an item and an amount."""

from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, NamedTuple

from webapp.catalog.caching import cached
from webapp.catalog.kinds import (
    Amount,
    Checks,
    Either,
    Flag,
    Grid,
    Interval,
    Kind,
    Ladder,
    Maximum,
    PaymentCeiling,
)
from webapp.catalog.setting import Setting
from webapp.decisions.denials import Denial
from webapp.decisions.rights import (
    Right,
    askable_setting,
    blank_product_values,
    limited_transfer_type,
)
from webapp.resolver import Network
from webapp.text.messages import gettext, listed, quoted
from webapp.text.quantities import MAX_DECIMALS, read_any_amount
from webapp.text.reading import Invalid, as_word

CACHED_QUESTIONS = 20_000
_LIMIT_KINDS = Maximum | Interval | Amount
_MAX_CACHED_LENGTH = 500


class Question(NamedTuple):
    key: str
    action: str
    item: str
    amount: str | None = None
    account: str | None = None


def actions_of(kind: Kind) -> list[str]:
    if isinstance(kind, Grid):
        return list(kind.columns)
    if isinstance(kind, Checks):
        return list(kind.options)
    if isinstance(kind, Ladder):
        # The lowest step grants nothing.
        return list(kind.labels)[1:]
    if isinstance(kind, Either):
        return list(kind.labels)
    return ["applies" if kind.is_obligation else "use"]


def items_of(setting: Setting, network: Network) -> list[str]:
    """The items that a question can name; `*` where it makes no difference."""
    kind = setting.kind
    product_values = blank_product_values(network, setting)
    if isinstance(kind, Grid):
        return [row.key for row in kind.rows.of(product_values)]
    if isinstance(kind, PaymentCeiling):
        return [item.key for item in network.items("transfer_types")]
    choices = kind.askable(product_values) or ()
    return [choice.item for choice in choices if choice.entity] or ["*"]


def right_asked(question: Question, network: Network) -> Right | Denial:
    """The right that a question is about. Short questions are cached with the snapshot."""
    key, action, item, amount, account = question
    length = len(key) + len(action) + len(item) + len(amount or "") + len(account or "")
    if length > _MAX_CACHED_LENGTH:
        return _read(network, question)
    return _caching_reader(network)(question)


@cached
def _caching_reader(network: Network) -> Callable[[Question], Right | Denial]:
    """A reader with a bounded cache, because callers can send any number of different questions."""
    return lru_cache(CACHED_QUESTIONS)(partial(_read, network))


def _read(network: Network, question: Question) -> Right | Denial:
    # The reason to give if the next step fails.
    reason = "unknown_setting"
    try:
        setting = askable_setting(network, question.key)
        reason = "unknown_action"
        _check_action(setting, question.action)
        reason = "unknown_account"
        account_id = None
        if question.account is not None and setting.per_account:
            account_id = network.lookup("account_types", question.account).id
        reason = "invalid_amount" if isinstance(setting.kind, _LIMIT_KINDS) else "unknown_item"
        return _right(setting, question, account_id, network)
    except Invalid as error:
        return Denial(reason, str(error))


def _check_action(setting: Setting, action: str) -> None:
    actions = actions_of(setting.kind)
    if as_word(action) not in map(as_word, actions):
        raise Invalid(
            gettext(
                "{action} is not an action of this setting. Use: {actions}.",
                action=quoted(action),
                actions=listed(actions, len(actions)),
            )
        )


def _right(setting: Setting, question: Question, account_id: int | None, network: Network) -> Right:
    kind = setting.kind
    product_values = blank_product_values(network, setting)
    test: Callable[[Any], bool]
    if isinstance(kind, _LIMIT_KINDS) and question.amount is None:
        raise Invalid(gettext("Say how much, in action.properties.amount."))
    if isinstance(kind, PaymentCeiling):
        return payment_right(setting, question.item, question.amount, account_id, network)
    if isinstance(kind, _LIMIT_KINDS):
        test = kind.predicate_for(question.amount or "", product_values)
    elif isinstance(kind, Grid):
        test = kind.predicate_for_cell(question.item, question.action, product_values)
    elif isinstance(kind, Ladder | Either | Checks):
        test = kind.predicate_for(question.action, product_values)
    elif isinstance(kind, Flag):
        test = kind.grants
    else:
        test = kind.predicate_for(question.item, product_values)
    is_ambiguous = (
        setting.per_account
        and account_id is None
        and isinstance(kind, _LIMIT_KINDS | Ladder | Either)
    )
    limited_type = limited_transfer_type(setting, question.item, network)
    return Right(
        setting, test, account_id, needs_one_account=is_ambiguous, limited_type=limited_type
    )


def payment_right(
    setting: Setting,
    type_key: str,
    raw_amount: str | None,
    account_id: int | None,
    network: Network,
) -> Right:
    """The right to pay an amount with a transfer type, whose own maximum may apply."""
    transfer_type = network.item(network.lookup("transfer_types", type_key).id)
    if account_id not in (None, transfer_type.fields["from"]):
        raise Invalid(
            gettext("{type} is not paid from that account.", type=quoted(transfer_type.key))
        )
    amount = read_any_amount(raw_amount, MAX_DECIMALS)
    type_maximum = transfer_type.fields.get(setting.key)
    fits_type = type_maximum is None or amount <= Decimal(type_maximum)

    def test(merged: Any) -> bool:
        return (merged.payment_type and fits_type) or (
            merged.amount is not None and amount <= merged.amount
        )

    return Right(setting, test, transfer_type.fields["from"])
