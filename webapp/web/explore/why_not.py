"""What the page “Why not?” says about one right of one user."""

from typing import NamedTuple

from webapp.catalog.entities import Group, Product
from webapp.catalog.needs import PAYMENT_KEYS
from webapp.changes.approval.requestable import may_ask_for, requestable_products
from webapp.changes.commands.limits import setting_for_limit
from webapp.decisions.decide import all_denials
from webapp.decisions.denials import Denial
from webapp.decisions.fast_lookup import Subject
from webapp.decisions.rights import Right, can_hold, would_grant
from webapp.decisions.unmet_needs import (
    UnmetNeed,
    describe_unmet,
    granting_sources,
    is_useless,
    unmet_needs_of,
)
from webapp.ledger import limits
from webapp.ledger.accounts import Account, accounts_open_to, rights_of
from webapp.ledger.payment_rights import transfer_type_denials
from webapp.resolver import ActiveProduct, AssignedProduct, Context
from webapp.text.messages import gettext
from webapp.users.records import User
from webapp.web.common.access import actor


class Candidate(NamedTuple):
    """A product that would grant the right."""

    product: Product
    is_assignable: bool
    # Whether the user can ask for it, and whether the actor can ask for them.
    is_requestable: bool
    may_request: bool


class Missing(NamedTuple):
    """Something that a granted right needs and lacks."""

    message: str
    # The setting in which to supply it, and the product that grants the right if it may be seen.
    key: str
    source: Product | Group | None


class Answer(NamedTuple):
    denials: list[Denial]
    missing: list[Missing]
    # The right is granted, but nothing of what was asked has all that it needs.
    is_useless: bool
    personal_limit_notes: list[str]
    granting_products: list[AssignedProduct]
    # False if no product for the user's role could grant the right.
    can_be_held: bool
    candidates: list[Candidate]
    has_hidden_candidates: bool


def answer_why_not(right: Right, user: User, active: ActiveProduct, context: Context) -> Answer:
    network = actor().network
    products = []
    if not right.is_in(active):
        products = list(would_grant(right, user.cohort, network, context))
    requestable = requestable_products(user, network)
    may_ask = may_ask_for(actor(), user)
    candidates = [
        Candidate(
            product,
            actor().may_assign_individually(product),
            product in requestable,
            may_ask and product in requestable,
        )
        for product in products
        # What members can ask for is no secret.
        if actor().may_see(product) or product in requestable
    ]
    unmet_needs = unmet_needs_of(right, active, network)
    reasons_by_type = _reasons_against_paying(right, active)
    has_no_usable_type = bool(reasons_by_type) and all(reasons_by_type.values())
    # A disabled transfer type is already among the unmet needs.
    type_reasons = dict.fromkeys(
        reason
        for type_id, reasons in reasons_by_type.items()
        if network.item(type_id).enabled
        for reason in reasons
    )
    return Answer(
        missing=[
            *_describe_missing(unmet_needs, active),
            *(Missing(reason, right.setting.key, None) for reason in type_reasons),
        ],
        is_useless=has_no_usable_type or is_useless(right, active, unmet_needs),
        denials=all_denials(right, Subject(user.id, user.status, user.cohort), active, network),
        personal_limit_notes=_personal_limit_notes(user, right.setting.key),
        granting_products=list(dict.fromkeys(right.granting_products(active))),
        can_be_held=can_hold(active, right.setting),
        candidates=candidates,
        has_hidden_candidates=len(candidates) < len(products),
    )


def _describe_missing(unmet_needs: list[UnmetNeed], active: ActiveProduct) -> list[Missing]:
    missing = []
    for need, message in describe_unmet(unmet_needs, active.directory).items():
        of_need = (unmet for unmet in unmet_needs if unmet.need is need)
        sources = (source for unmet in of_need for source in granting_sources(unmet, active))
        missing.append(Missing(message, need.needs, next(filter(actor().may_see, sources), None)))
    return missing


def _reasons_against_paying(right: Right, active: ActiveProduct) -> dict[int, list[str]]:
    """For each granted transfer type that was asked about, why nobody can pay by it."""
    if right.setting.key not in PAYMENT_KEYS:
        return {}
    network = actor().network
    return {
        type_id: [
            denial.message for denial in transfer_type_denials(network.item(type_id), network)
        ]
        for account_id in right.accounts_in(active)
        for type_id in sorted(active.value(right.setting.key, account_id))
        if right.test(frozenset({type_id}))
    }


def _personal_limit_notes(user: User, key: str) -> list[str]:
    if key not in limits.LIMIT_LABELS or not actor().has(setting_for_limit(key)):
        return []
    rights = rights_of(user, actor())
    return [
        _describe_personal_limit(key, account, rights)
        for account in accounts_open_to(actor(), user)
        if key in account.limits
    ]


def _describe_personal_limit(key: str, account: Account, rights: ActiveProduct) -> str:
    personal = limits.personal_limit(key, account)
    in_force = personal
    if key in limits.BALANCE_KEYS:
        in_force = limits.balance_limit(key, account, rights)
    if in_force.units != personal.units:
        return gettext(
            "When paying, the limit on {account} is {limit}. The personal limit of "
            "{personal} is cut down to what the products allow.",
            account=account.type.name,
            limit=in_force.format_amount(account),
            personal=personal.format_amount(account),
        )
    return gettext(
        "When paying, a personal limit of {limit} on {account} takes the place of the products'.",
        limit=personal.format_amount(account),
        account=account.type.name,
    )
