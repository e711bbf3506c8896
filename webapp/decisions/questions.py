"""Questions as other applications put them: a setting's key, an action, an item and an amount."""

from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, NamedTuple

from webapp.access.reach import Reach
from webapp.catalog.caching import cached
from webapp.catalog.entities import BROKER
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
from webapp.decisions.fast_lookup import Subject
from webapp.decisions.rights import (
    Denial,
    Right,
    askable_setting,
    blank_product_values,
    status_denial,
    why_not,
)
from webapp.resolver import ActiveProduct, Network
from webapp.text.messages import quoted
from webapp.text.quantities import MAX_DECIMALS, read_any_amount
from webapp.text.reading import Invalid, as_word
from webapp.users.records import ACTIVE, User

CACHED_QUESTIONS = 20_000
_MEASURES = Maximum | Interval | Amount
_LONGEST_CACHED = 500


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
    if isinstance(kind, Ladder | Either):
        return list(kind.labels)[isinstance(kind, Ladder) :]
    return ["applies" if kind.is_obligation else "use"]


def items_of(setting: Setting, network: Network) -> list[str]:
    """The items that a question can name; `*` where it makes no difference."""
    kind, product_values = setting.kind, blank_product_values(network, setting)
    if isinstance(kind, Grid):
        return [row.key for row in kind.rows.of(product_values)]
    if isinstance(kind, PaymentCeiling):
        return [item.key for item in network.items("transfer_types")]
    return [each.item for each in kind.askable(product_values) or () if each.entity] or ["*"]


def right_asked(question: Question, network: Network) -> Right | Denial:
    """Remembered with the snapshot, since the same few questions come again and again."""
    if (
        len(question.key)
        + len(question.action)
        + len(question.item)
        + len(question.amount or "")
        + len(question.account or "")
        > _LONGEST_CACHED
    ):
        return _read(network, question)
    return _caching_reader(network)(question)


@cached
def _caching_reader(network: Network) -> Callable[[Question], Right | Denial]:
    """Callers choose the questions, so only the latest are kept."""
    return lru_cache(CACHED_QUESTIONS)(partial(_read, network))


def answer(
    right: Right, subject: Subject, active: ActiveProduct, network: Network
) -> Denial | None:
    """None is a grant."""
    if subject.status != ACTIVE:
        return status_denial(subject.status)
    if right.needs_one_account and len(active.accounts) > 1:
        return Denial(
            "account_needed",
            "The user has several accounts. Name one in resource.properties.account.",
        )
    return None if right.is_in(active) else why_not(right, subject.cohort, network, active.context)


def reach_denial(
    setting: Setting,
    action: str,
    subject: Subject,
    active: ActiveProduct,
    other: User | None,
    is_named: bool,
) -> Denial | None:
    """For a right over a particular user, who must be named and within reach."""
    if is_named and other is None:
        return Denial("unknown_user", "The user whom the right is over does not exist.")
    if active.role == BROKER and setting.open_step == as_word(action):
        return None
    if other is None:
        return Denial(
            "user_needed",
            "This is a right over a particular user. Name them in resource.properties.user.",
        )
    if Reach(subject.id, active).includes(other):
        return None
    is_by_group = active.role != BROKER and other.status in Reach(subject.id, active).statuses
    return Denial(
        "group_not_accessible" if is_by_group else "beyond_reach",
        "That user is not within the subject's reach.",
    )


def _read(network: Network, question: Question) -> Right | Denial:
    reason = "unknown_setting"
    try:
        setting = askable_setting(network, question.key)
        reason, actions = "unknown_action", actions_of(setting.kind)
        if as_word(question.action) not in map(as_word, actions):
            raise Invalid(
                f"{quoted(question.action)} is not an action of this setting. Use: "
                f"{', '.join(actions)}."
            )
        reason = "unknown_account"
        account_id = (
            network.lookup("account_types", question.account).id
            if question.account is not None and setting.per_account
            else None
        )
        reason = "invalid_amount" if isinstance(setting.kind, _MEASURES) else "unknown_item"
        return _right(setting, question, account_id, network)
    except Invalid as error:
        return Denial(reason, str(error))


def _right(setting: Setting, question: Question, account_id: int | None, network: Network) -> Right:
    kind, product_values = setting.kind, blank_product_values(network, setting)
    test: Callable[[Any], bool]
    if isinstance(kind, _MEASURES) and question.amount is None:
        raise Invalid("Say how much, in action.properties.amount.")
    if isinstance(kind, PaymentCeiling):
        return payment_right(setting, question.item, question.amount, account_id, network)
    if isinstance(kind, _MEASURES):
        test = kind.predicate_for(question.amount or "", product_values)
    elif isinstance(kind, Grid):
        test = kind.predicate_for_cell(question.item, question.action, product_values)
    elif isinstance(kind, Ladder | Either | Checks):
        test = kind.predicate_for(question.action, product_values)
    else:
        test = (
            kind.grants
            if isinstance(kind, Flag)
            else kind.predicate_for(question.item, product_values)
        )
    is_open = (
        setting.per_account and account_id is None and isinstance(kind, _MEASURES | Ladder | Either)
    )
    return Right(setting, test, account_id, needs_one_account=is_open)


def payment_right(
    setting: Setting, type_key: str, spelled: str | None, account_id: int | None, network: Network
) -> Right:
    transfer_type = network.item(network.lookup("transfer_types", type_key).id)
    if account_id not in (None, transfer_type.fields["from"]):
        raise Invalid(f"{quoted(transfer_type.key)} is not paid from that account.")
    amount, own = read_any_amount(spelled, MAX_DECIMALS), transfer_type.fields.get(setting.key)
    fits_type = own is None or amount <= Decimal(own)

    def test(merged: Any) -> bool:
        return (merged.payment_type and fits_type) or (
            merged.amount is not None and amount <= merged.amount
        )

    return Right(setting, test, transfer_type.fields["from"])
