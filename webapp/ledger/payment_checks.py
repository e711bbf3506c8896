"""Everything that can stop a payment. Nothing here locks or writes.

Each function yields all its denials in order, and paying raises the first. Later denials can
reveal users, balances and limits that the actor may not know, so check before showing them.
"""

from collections.abc import Iterator

from webapp.access.actor import Actor
from webapp.catalog.settings import SETTINGS
from webapp.ledger import limit_checks
from webapp.ledger.accounts import Account, owned_types, owner_id_of, read_account, rights_of
from webapp.ledger.payment_request import Payment, unknown_payee
from webapp.ledger.payment_rights import (
    Direction,
    channel_denials,
    granting_setting,
    includes_group_of,
    is_granted,
    is_system_end,
    reaches_payer,
    transfer_type_denials,
)
from webapp.ledger.transaction import Denied
from webapp.resolver import ActiveProduct, Network
from webapp.text.message_codes import gettext_noop
from webapp.text.messages import Message, gettext
from webapp.users.records import ACTIVE, BLOCKED, User

_INACTIVE_PAYER = {
    "pending": gettext_noop("{user} is pending, and cannot pay."),
    "blocked": gettext_noop("{user} is blocked, and cannot pay."),
    "disabled": gettext_noop("{user} is disabled, and cannot pay."),
    "removed": gettext_noop("{user} is removed, and cannot pay."),
    "purged": gettext_noop("{user} is purged, and cannot pay."),
}
_INACTIVE_PAYER_WITHOUT_NAME = {
    "pending": gettext("The payer is pending, and cannot pay."),
    "blocked": gettext("The payer is blocked, and cannot pay."),
    "disabled": gettext("The payer is disabled, and cannot pay."),
    "removed": gettext("The payer is removed, and cannot pay."),
    "purged": gettext("The payer is purged, and cannot pay."),
}


def payment_denials(actor: Actor, payment: Payment) -> Iterator[Denied]:
    """Every reason why the payment would be denied at this moment."""
    yield from authorization_denials(actor, payment)
    network = actor.network
    source = read_account(payment.type.fields["from"], payment.payer, network)
    target = read_account(payment.type.fields["to"], payment.payee, network)
    yield from limit_denials(actor, payment, source, target)


def authorization_denials(actor: Actor, payment: Payment) -> Iterator[Denied]:
    """Every denial but those of the limits, which depend on the moment of paying."""
    yield from _permission_denials(actor, payment)
    yield from party_denials(payment, actor.network)


def party_denials(payment: Payment, network: Network) -> Iterator[Denied]:
    """The denials that hold whoever acts: about the transfer type, the payer and the payee."""
    transfer_type, payer, payee = payment.type, payment.payer, payment.payee
    yield from transfer_type_denials(transfer_type, network)
    if payer and payer.status != ACTIVE:
        yield Denied(
            "user_not_active",
            Message(_INACTIVE_PAYER[payer.status], {"user": payer.username}),
            without_names=_INACTIVE_PAYER_WITHOUT_NAME[payer.status],
        )
    if payee and payee.status not in (ACTIVE, BLOCKED):
        yield Denied(
            "user_not_active",
            gettext("{user} cannot be paid at present.", user=payee.username),
            "to",
            without_names=gettext("The payee cannot be paid at present."),
        )
    source_type = network.item(transfer_type.fields["from"])
    target_type = network.item(transfer_type.fields["to"])
    if payer and source_type.id not in owned_types(payer, network):
        yield Denied(
            "no_account",
            gettext("{user} has no {account}.", user=payer.username, account=source_type.name),
            "transfer_type",
            without_names=gettext("The payer has no {account}.", account=source_type.name),
        )
    if payee and target_type.id not in owned_types(payee, network):
        yield Denied(
            "no_account",
            gettext("{user} has no {account}.", user=payee.username, account=target_type.name),
            "to",
            without_names=gettext("The payee has no {account}.", account=target_type.name),
        )
    if source_type.id == target_type.id and owner_id_of(payer) == owner_id_of(payee):
        yield Denied("invalid", gettext("An account cannot pay itself."), "to")


def limit_denials(
    actor: Actor, payment: Payment, source: Account, target: Account
) -> Iterator[Denied]:
    """An account that does not exist has no limits; `authorization_denials` reports it."""
    if _exists(source, actor.network):
        yield from limit_checks.outgoing_denials(
            source, owner_rights(source, actor), payment.type, payment.amount, payment.ordered_at
        )
    if _exists(target, actor.network):
        yield from limit_checks.incoming_denials(
            target, owner_rights(target, actor), payment.amount
        )


def owner_rights(account: Account, actor: Actor) -> ActiveProduct | None:
    return rights_of(account.owner, actor) if account.owner else None


def _exists(account: Account, network: Network) -> bool:
    if account.owner is None:
        return bool(account.type.fields["nature"] == "system")
    return account.type.id in owned_types(account.owner, network)


def _permission_denials(actor: Actor, payment: Payment) -> Iterator[Denied]:
    transfer_type, payer, payee = payment.type, payment.payer, payment.payee
    if payer and not reaches_payer(actor, payer):
        yield Denied("beyond_reach", gettext("That user is beyond your reach."))
    if (payer is None) != is_system_end(transfer_type, "from", actor.network):
        message = gettext(
            "{transfer_type} is not paid from this sort of account.",
            transfer_type=transfer_type.name,
        )
        yield Denied("not_granted", message, "transfer_type")
    if payer and payment.direction is Direction.TO_SELF and not transfer_type.fields["self"]:
        yield Denied(
            "invalid",
            gettext("Name somebody other than {user}, who pays.", user=payer.username),
            "to",
            without_names=gettext("The payer and the payee are the same user."),
        )
    if not is_granted(actor, payer, transfer_type, payment.direction):
        yield Denied("not_granted", _describe_missing_grant(actor, payment), "transfer_type")
    yield from channel_denials(actor, payer, transfer_type)
    if payer is None and transfer_type.fields["from"] not in actor.rights.value("system_accounts"):
        message = gettext("That account is not among your “System accounts”.")
        yield Denied("not_granted", message, "transfer_type")
    if payee and payment.direction is Direction.TO_USERS and not _may_pay(actor, payer, payee):
        yield unknown_payee(payee.username)


def _may_pay(actor: Actor, payer: User | None, payee: User) -> bool:
    """The payer's accessible groups count, and the reach of whoever pays in their name."""
    if payer and includes_group_of(rights_of(payer, actor), payee):
        return True
    is_own_payment = payer is not None and payer.id == actor.id
    return not is_own_payment and actor.reach.includes(payee)


def _describe_missing_grant(actor: Actor, payment: Payment) -> str:
    key = granting_setting(actor, payment.payer, payment.type, payment.direction)
    if key is None:
        return gettext(
            "None of your products allows {transfer_type} in this way.",
            transfer_type=payment.type.name,
        )
    return gettext(
        "None of your products allows {transfer_type} under “{setting}”.",
        transfer_type=payment.type.name,
        setting=SETTINGS[key].label,
    )
