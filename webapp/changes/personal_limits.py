"""Setting the limits by which one user's account departs from their products."""

from collections.abc import Mapping
from typing import Any

from webapp.catalog.quantities import UNLIMITED, is_unlimited, read_amount, stored_amount
from webapp.catalog.text import Invalid, read_scalar
from webapp.changes.differences import Difference
from webapp.changes.draft import Deed, Draft
from webapp.changes.permits import needs
from webapp.changes.problems import Forbidden, Problem, Refused
from webapp.ledger.accounts import Account, lock, open_to
from webapp.ledger.limits import BALANCE_KEYS, LABELS, widest_negative
from webapp.models import AccountRow
from webapp.models.bulk import update_where
from webapp.network.actor import MANAGE
from webapp.network.users import PENDING, USERS, User


def gate_of(key: str) -> str:
    return "user_balance_limits" if key in BALANCE_KEYS else "user_payment_limits"


def set_limits(draft: Draft, seen: User, type_id: int, typed: Mapping[str, Any]) -> None:
    """A blank value goes back to the products' limit. Limits that are not named stay."""
    actor, user = draft.actor, draft.current_user(seen)
    accounts = open_to(actor, user) if actor.reach.includes(user) else []
    account = next((each for each in accounts if each.type.id == type_id), None)
    if account is None:
        raise Forbidden([Problem("That account is not among those that you may open.")])
    if user.status == PENDING:
        raise Refused([Problem("A pending user has no personal limits. Activate them first.")])
    limits, problems = dict(account.limits), []
    for key, raw in typed.items():
        try:
            limits[key] = _read(key, raw, account, draft)
        except Invalid as fault:
            problems.append(Problem(str(fault), user.id, key, LABELS[key]))
    if problems:
        raise Refused(problems)
    changed = [key for key in LABELS if limits.get(key, "") != account.limits.get(key, "")]
    for key in changed:
        if not actor.has(gate_of(key), MANAGE):
            raise Forbidden([Problem(needs("set this limit", gate_of(key), MANAGE))])

    def write() -> None:
        [locked] = lock([(type_id, user)], draft.base)
        update_where(
            AccountRow,
            AccountRow.id == locked.id,
            limits={k: v for k, v in limits.items() if v} or None,
        )

    def difference(key: str) -> Difference:
        old, new = (side.get(key) or "as the products say" for side in (account.limits, limits))
        return Difference("limits", f"{LABELS[key]} ({account.type.name})", old, new)

    if changed:
        draft.deeds.append(
            Deed(USERS, user.id, user.username, [difference(key) for key in changed], write)
        )


def _read(key: str, raw: Any, account: Account, draft: Draft) -> str:
    is_negative = key == "negative_limit"
    if not read_scalar(raw) or (is_unlimited(raw) and not is_negative):
        return UNLIMITED if read_scalar(raw) else ""
    amount = read_amount(raw, account.currency.decimals, either_sign=is_negative)
    if is_negative and account.owner and stored_amount(amount) != account.limits.get(key):
        widest = widest_negative(account, draft.base.active(account.owner.cohort))
        if account.currency.units(amount) > (widest.units or 0):
            raise Invalid(
                f"It can reach {widest.words(account)} at most: that is the “Max personalized "
                f"negative balance limit”, or the default if larger, set by {widest.source}."
            )
    return stored_amount(amount)
