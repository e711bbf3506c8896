"""The command for one user's personal limits, which override those of their products."""

from typing import Annotated

from webapp.access.actor import MANAGE
from webapp.access.labels import permission_label
from webapp.changes.commands.base import Command, one_of
from webapp.changes.planning.audited_writes import LimitsSet
from webapp.changes.planning.draft import Draft
from webapp.changes.problems import Forbidden, Problem, Refused
from webapp.changes.wording.differences import Difference
from webapp.ledger.accounts import Account, accounts_open_to
from webapp.ledger.limits import (
    BALANCE_KEYS,
    LIMIT_LABELS,
    describe_widest_negative,
    widest_negative,
)
from webapp.text.messages import gettext
from webapp.text.quantities import UNLIMITED, is_unlimited, read_amount, stored_amount
from webapp.text.reading import Invalid, read_scalar
from webapp.users.records import PENDING


class SetPersonalLimits(Command):
    user_id: int
    account_type_id: int
    # As typed. A blank goes back to the products' limit, and limits that are not named stay.
    limits: dict[Annotated[str, one_of(LIMIT_LABELS)], str | int | None]

    def edit(self, draft: Draft) -> None:
        actor = draft.actor
        user = draft.user(self.user_id)
        accounts = accounts_open_to(actor, user) if actor.reach.includes(user) else []
        account = next(
            (candidate for candidate in accounts if candidate.type.id == self.account_type_id), None
        )
        if account is None:
            message = gettext("That account is not among those that you may open.")
            raise Forbidden([Problem(message)])
        if user.status == PENDING:
            message = gettext("A pending user has no personal limits. Activate them first.")
            raise Refused([Problem(message)])
        limits = self._new_limits(account, draft)
        changed = [
            key for key in LIMIT_LABELS if limits.get(key, "") != account.limits.get(key, "")
        ]
        for key in changed:
            if not actor.has(setting_for_limit(key), MANAGE):
                message = gettext(
                    "To set this limit you need {permission}.",
                    permission=permission_label(setting_for_limit(key), MANAGE),
                )
                raise Forbidden([Problem(message)])
        if changed:
            differences = [_difference(key, account, limits) for key in changed]
            draft.audited_writes.append(LimitsSet(user, differences, account.type.id, limits))

    def _new_limits(self, account: Account, draft: Draft) -> dict[str, str]:
        limits = dict(account.limits)
        problems = []
        for key, typed in self.limits.items():
            try:
                limits[key] = _read_limit(key, typed, account, draft)
            except Invalid as error:
                problems.append(Problem(str(error), self.user_id, key, LIMIT_LABELS[key]))
        if problems:
            raise Refused(problems)
        return {key: value for key, value in limits.items() if value}


def setting_for_limit(key: str) -> str:
    """The setting that allows changing this limit."""
    return "user_balance_limits" if key in BALANCE_KEYS else "user_payment_limits"


def _difference(key: str, account: Account, limits: dict[str, str]) -> Difference:
    unset = gettext("as the products say")
    label = gettext("{limit} ({account})", limit=LIMIT_LABELS[key], account=account.type.name)
    return Difference("limits", label, account.limits.get(key) or unset, limits.get(key) or unset)


def _read_limit(key: str, typed: str | int | None, account: Account, draft: Draft) -> str:
    is_negative = key == "negative_limit"
    if not read_scalar(typed):
        return ""
    if is_unlimited(typed) and not is_negative:
        return UNLIMITED
    amount = read_amount(typed, account.currency.decimals, either_sign=is_negative)
    if is_negative and account.owner and stored_amount(amount) != account.limits.get(key):
        widest = widest_negative(account, draft.base.active(account.owner.cohort))
        if account.currency.units(amount) > (widest.units or 0):
            raise Invalid(describe_widest_negative(widest, account))
    return stored_amount(amount)
