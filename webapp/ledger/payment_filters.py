"""Payment filters: named sets of transfer types by which an account's history is narrowed."""

from webapp.access.actor import Actor
from webapp.catalog.entities import Item
from webapp.ledger.accounts import Account
from webapp.ledger.transaction import Denied
from webapp.text.messages import gettext, quoted
from webapp.text.names import fold


def usable_filters(actor: Actor, account: Account) -> list[Item]:
    """The filters that the actor may use on an account that they may open."""
    if account.owner is None:
        granted_ids = actor.rights.value("system_payment_filters")
    elif account.owner.id == actor.id:
        granted_ids = actor.rights.value("payment_filters", account.type.id)
    else:
        granted_ids = actor.rights.value("user_payment_filters")
    return [
        item
        for item in actor.network.items("payment_filters")
        if item.enabled
        and item.id in granted_ids
        and item.fields["account_type"] == account.type.id
    ]


def filtered_type_ids(actor: Actor, account: Account, filter_key: str) -> list[int]:
    """The transfer types that a filter shows. Empty, as without a filter, means all."""
    if not filter_key:
        return []
    for item in usable_filters(actor, account):
        if fold(item.key) == fold(filter_key):
            return list(item.fields.get("transfer_types", ()))
    message = gettext(
        "None of your products gives you a payment filter {name} for this account.",
        name=quoted(filter_key),
    )
    raise Denied("not_granted", message)
