"""Who may pay whom, and paying exactly once."""

from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import Item
from webapp.catalog.kinds import ALL_GROUPS
from webapp.catalog.settings import SETTINGS
from webapp.ledger import limits
from webapp.ledger.accounts import Account, lock, owned_types, rights_of
from webapp.ledger.money import Currency
from webapp.ledger.transaction import Denied, fresh, read_input, transacting
from webapp.ledger.transfers import book, transfers_from
from webapp.models import TransferRow, db
from webapp.models.database import lock_named
from webapp.notifications.notices import Notice, send
from webapp.resolver import ActiveProduct, Network
from webapp.text.messages import quoted
from webapp.text.reading import read_line
from webapp.users.records import ACTIVE, BLOCKED, User, user_by_name

MAX_DESCRIPTION_LENGTH = 500


class Payment(NamedTuple):
    """None for the payer or the payee is the system account at that end of the type."""

    type: Item
    payer: User | None
    payee: User | None
    amount: int
    description: str = ""
    # For the payment of an order, when that was placed.
    ordered_at: datetime | None = None


class Request(NamedTuple):
    """A payment as it was typed or sent."""

    transfer_type: str
    to: str
    amount: Any
    description: str = ""


def is_system_end(transfer_type: Item, end: str, network: Network) -> bool:
    return bool(network.item(transfer_type.fields[end]).fields["nature"] == "system")


def usable_types(actor: Actor, payer: User | None) -> list[Item]:
    """The transfer types by which the actor may pay in someone's name, or in the system's."""
    network = actor.network
    if payer and (
        payer.status != ACTIVE or not (payer.id == actor.id or actor.reach.includes(payer))
    ):
        return []
    owned = owned_types(payer, network) if payer else actor.rights.value("system_accounts")
    return [
        each
        for each in network.items("transfer_types")
        if each.fields["from"] in owned
        and not _unusable(each, network)
        and any(
            _is_granted(actor, key, each) and (direction != "self" or each.fields["to"] in owned)
            for direction, key in _keys(actor, payer, each).items()
        )
    ]


def pays_others(actor: Actor, payer: User | None, transfer_type: Item) -> bool:
    key = _keys(actor, payer, transfer_type).get("users")
    return key is not None and _is_granted(actor, key, transfer_type)


def read_payment(actor: Actor, payer: User | None, request: Request) -> Payment:
    network = actor.network
    found = read_input(
        "transfer_type", lambda raw: network.lookup("transfer_types", raw), request.transfer_type
    )
    transfer_type = network.item(found.id)
    amount = read_input("amount", Currency.of(found.id, network).read, request.amount)
    if not amount:
        raise Denied("invalid", "Enter an amount above zero.", "amount")
    description = read_input(
        "description", lambda raw: read_line(raw, MAX_DESCRIPTION_LENGTH), request.description
    )
    name = read_input("to", read_line, request.to)
    payee = None
    if is_system_end(transfer_type, "to", network):
        if name:
            raise Denied(
                "invalid", f"{transfer_type.name} goes to a system account, not to a user.", "to"
            )
    elif name:
        payee = user_by_name(name) or _nobody(name)
    elif payer and transfer_type.fields["self"]:
        payee = payer
    else:
        raise Denied("invalid", "Name the user to pay.", "to")
    return Payment(transfer_type, payer, payee, amount, description)


def authorise(actor: Actor, payment: Payment) -> None:
    """Everything but the limits, which depend on the moment of paying."""
    transfer_type, payer, payee = payment.type, payment.payer, payment.payee
    if payer and payer.id != actor.id and not actor.reach.includes(payer):
        raise Denied("beyond_reach", "That user is beyond your reach.")
    if (payer is None) != is_system_end(transfer_type, "from", actor.network):
        raise Denied(
            "not_granted",
            f"{transfer_type.name} is not paid from this sort of account.",
            "transfer_type",
        )
    if payer and payee and payer.id == payee.id and not transfer_type.fields["self"]:
        raise Denied("invalid", f"Name somebody other than {payer.username}, who pays.", "to")
    direction = "system" if payee is None else "self" if payer and payer.id == payee.id else "users"
    key = _keys(actor, payer, transfer_type).get(direction)
    if key is None or not _is_granted(actor, key, transfer_type):
        where = f" under “{SETTINGS[key].label}”" if key else " in this way"
        raise Denied(
            "not_granted",
            f"None of your products allows {transfer_type.name}{where}.",
            "transfer_type",
        )
    if payer is None and transfer_type.fields["from"] not in actor.rights.value("system_accounts"):
        raise Denied(
            "not_granted", "That account is not among your “System accounts”.", "transfer_type"
        )
    if payee and direction == "users":
        if not (accesses(rights_of(payer, actor), payee) if payer else actor.reach.includes(payee)):
            _nobody(payee.username)
    _check_parties(payment, actor.network)


def accesses(rights: ActiveProduct, user: User, key: str = "accessible_groups") -> bool:
    groups, group = rights.value(key), rights.directory.group(user.group_id)
    return group.id in groups or (ALL_GROUPS in groups and group.type != "administrator")


def lock_within_limits(
    actor: Actor, payment: Payment, reserved: int = 0
) -> tuple[Account, Account]:
    """Both accounts, locked. `reserved` is what was already set aside for this payment."""
    transfer_type, network = payment.type, actor.network
    _check_parties(payment, network)
    ends = (
        (transfer_type.fields["from"], payment.payer),
        (transfer_type.fields["to"], payment.payee),
    )
    source, target = lock(ends, network)
    payer, payee = (rights_of(user, actor) if user else None for _, user in ends)
    unreserved = source._replace(reserved=source.reserved - reserved)
    limits.check_outgoing(unreserved, payer, transfer_type, payment.amount, payment.ordered_at)
    limits.check_incoming(target, payee, payment.amount)
    return source, target


def carry_out(actor: Actor, payment: Payment, key: str, reserved: int = 0) -> int:
    source, target = lock_within_limits(actor, payment, reserved)
    rights = [rights_of(user, actor) if user else None for user in (payment.payer, payment.payee)]
    return book(
        payment.type,
        source,
        target,
        payment.amount,
        description=payment.description,
        actor_id=actor.id,
        key=key,
        limits=limits.in_force(source, target, rights, payment.type, payment.ordered_at),
    )


def pay(actor: Actor, payer: User | None, request: Request, key: str) -> tuple[int, bool]:
    """The transfer's id, and whether this call made it rather than an earlier one with its key."""
    with transacting(actor) as actor:
        key = claim_key(actor, key)
        payment = read_payment(actor, payer and fresh(payer), request)
        if earlier := db.session.scalar(sa.select(TransferRow).filter_by(key=key)):
            [made] = transfers_from([earlier], actor.network)
            check_retry(
                payment,
                made.type.id,
                made.source.user_id,
                made.target.user_id,
                made.amount,
                made.description,
            )
            return earlier.id, False
        authorise(actor, payment)
        transfer_id = carry_out(actor, payment, key)
        tell_payer(actor, payment, "{user} paid {amount} in your name.")
        return transfer_id, True


def tell_payer(
    actor: Actor,
    payment: Payment,
    subject: str,
    notice_type: str = "all_non_sms_performed_payments",
) -> None:
    """Tells a user of a payment that someone else, the `{user}` of the subject, made for them."""
    if payment.payer is None or payment.payer.id == actor.id:
        return
    if actor.id is None:
        subject = subject.replace("{user}", "The system")
    amount = Currency.of(payment.type.id, actor.network).words(payment.amount)
    account = actor.network.item(payment.type.fields["from"])
    subject, details = (
        subject.replace("{amount}", amount),
        f"The money comes from your {account.name}.",
    )
    send([Notice(payment.payer.id, notice_type, subject, actor.id, details)])


def claim_key(actor: Actor, key: str) -> str:
    """Makes a simultaneous retry wait, and then find the first attempt's result."""
    if not read_input("key", read_line, key):
        raise Denied("invalid", "A payment needs a key, by which a retry is recognised.", "key")
    scoped = f"{actor.id}:{key}"
    lock_named(f"payment {scoped}")
    return scoped


def check_retry(payment: Payment, *earlier: object) -> None:
    payer, payee = (user.id if user else 0 for user in (payment.payer, payment.payee))
    if (payment.type.id, payer, payee, payment.amount, payment.description) != earlier:
        raise Denied("key_reused", "That key was used for another payment. Use a new one.")


def _keys(actor: Actor, payer: User | None, transfer_type: Item) -> dict[str, str]:
    """The settings that could allow a type, by whom it then pays."""
    to_system = is_system_end(transfer_type, "to", actor.network)
    if payer is None:
        return (
            {"system": "system_to_system_payments"}
            if to_system
            else {"users": "system_to_user_payments"}
        )
    prefix = "" if payer.id == actor.id else "user_"
    return {
        each: f"{prefix}payments_to_{each}"
        for each in (["system"] if to_system else ["users", "self"])
    }


def _is_granted(actor: Actor, key: str, transfer_type: Item) -> bool:
    account_id = transfer_type.fields["from"] if SETTINGS[key].per_account else None
    return transfer_type.id in actor.rights.value(key, account_id)


def _unusable(transfer_type: Item, network: Network) -> str:
    accounts = [network.item(transfer_type.fields[end]) for end in ("from", "to")]
    for item in (transfer_type, *accounts, Currency.of(transfer_type.id, network).item):
        if not item.enabled:
            return f"{item.name} is disabled."
    if transfer_type.fields["requires_authorization"]:
        return (
            f"{transfer_type.name} requires authorization, which Grantbook leaves to other "
            "applications."
        )
    return ""


def _check_parties(payment: Payment, network: Network) -> None:
    transfer_type, payer, payee = payment.type, payment.payer, payment.payee
    if reason := _unusable(transfer_type, network):
        raise Denied("disabled", reason, "transfer_type")
    if payer and payer.status != ACTIVE:
        raise Denied("user_not_active", f"{payer.username} is {payer.status}, and cannot pay.")
    if payee and payee.status not in (ACTIVE, BLOCKED):
        raise Denied("user_not_active", f"{payee.username} cannot be paid at present.", "to")
    for user, end, field in ((payer, "from", "transfer_type"), (payee, "to", "to")):
        if user and transfer_type.fields[end] not in owned_types(user, network):
            raise Denied(
                "no_account",
                f"{user.username} has no {network.item(transfer_type.fields[end]).name}.",
                field,
            )
    if transfer_type.fields["from"] == transfer_type.fields["to"] and (payer and payer.id) == (
        payee and payee.id
    ):
        raise Denied("invalid", "An account cannot pay itself.", "to")


def _nobody(name: str) -> User:
    # The same answer for a stranger and for nobody, so that paying is no way to learn who exists.
    raise Denied(
        "group_not_accessible",
        f"There is no user {quoted(name)} in the payer's accessible groups.",
        "to",
    )
