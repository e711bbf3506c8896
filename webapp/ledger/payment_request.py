"""A payment, and reading one from what was typed or sent."""

from datetime import datetime
from typing import Any, NamedTuple

from webapp.catalog.entities import Item
from webapp.ledger.money import Currency
from webapp.ledger.payment_rights import Direction, is_system_end
from webapp.ledger.transaction import Denied, read_input
from webapp.resolver import Network
from webapp.text.messages import gettext, quoted
from webapp.text.reading import read_line
from webapp.users.records import User, user_by_name

MAX_DESCRIPTION_LENGTH = 500


class Payment(NamedTuple):
    """A payer or payee of None is the system account at that end of the transfer type."""

    type: Item
    payer: User | None
    payee: User | None
    amount: int
    description: str = ""
    # For the payment of an order, the time at which the order was placed.
    ordered_at: datetime | None = None

    @property
    def direction(self) -> Direction:
        if self.payee is None:
            return Direction.TO_SYSTEM
        if self.payer and self.payer.id == self.payee.id:
            return Direction.TO_SELF
        return Direction.TO_USERS


class PaymentRequest(NamedTuple):
    """A payment as it was typed or sent."""

    transfer_type: str
    to: str
    amount: Any
    description: str = ""


def read_payment(network: Network, payer: User | None, request: PaymentRequest) -> Payment:
    entity = read_input(
        "transfer_type", lambda raw: network.lookup("transfer_types", raw), request.transfer_type
    )
    transfer_type = network.item(entity.id)
    amount = read_input("amount", Currency.of(transfer_type.id, network).read, request.amount)
    if not amount:
        raise Denied("invalid", gettext("Enter an amount above zero."), "amount")
    description = read_input(
        "description", lambda raw: read_line(raw, MAX_DESCRIPTION_LENGTH), request.description
    )
    payee = _read_payee(network, payer, transfer_type, read_input("to", read_line, request.to))
    return Payment(transfer_type, payer, payee, amount, description)


def unknown_payee(username: str) -> Denied:
    """The one denial for an inaccessible user and a missing one, which hides who exists."""
    return Denied(
        "group_not_accessible",
        gettext("There is no user {name} in the payer's accessible groups.", name=quoted(username)),
        "to",
        without_names=gettext("The payee is not in the payer's accessible groups."),
    )


def _read_payee(
    network: Network, payer: User | None, transfer_type: Item, username: str
) -> User | None:
    if is_system_end(transfer_type, "to", network):
        if username:
            message = gettext(
                "{transfer_type} goes to a system account, not to a user.",
                transfer_type=transfer_type.name,
            )
            raise Denied("invalid", message, "to")
        return None
    if username:
        payee = user_by_name(username)
        if payee is None:
            raise unknown_payee(username)
        return payee
    if payer and transfer_type.fields["self"]:
        return payer
    raise Denied("invalid", gettext("Name the user to pay."), "to")
