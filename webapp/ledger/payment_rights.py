"""Which transfer types an actor may pay by. A payer of None stands for a system account."""

from collections.abc import Iterator
from enum import Enum, auto

from webapp.access.actor import Actor
from webapp.catalog.entities import Item
from webapp.catalog.kinds import ALL_GROUPS
from webapp.catalog.lists.transfer_types import explain_channel_limit
from webapp.catalog.settings import SETTINGS
from webapp.ledger.accounts import owned_types
from webapp.ledger.money import Currency
from webapp.ledger.transaction import Denied
from webapp.resolver import ActiveProduct, Network
from webapp.text.messages import gettext
from webapp.users.records import ACTIVE, User


class Direction(Enum):
    TO_SYSTEM = auto()
    TO_USERS = auto()
    TO_SELF = auto()


# The setting that grants each direction, by whose money is paid.
_OWN_SETTINGS = {
    Direction.TO_SYSTEM: "payments_to_system",
    Direction.TO_USERS: "payments_to_users",
    Direction.TO_SELF: "payments_to_self",
}
_MANAGED_USER_SETTINGS = {
    Direction.TO_SYSTEM: "user_payments_to_system",
    Direction.TO_USERS: "user_payments_to_users",
    Direction.TO_SELF: "user_payments_to_self",
}
_SYSTEM_SETTINGS = {
    Direction.TO_SYSTEM: "system_to_system_payments",
    Direction.TO_USERS: "system_to_user_payments",
}


def is_system_end(transfer_type: Item, end: str, network: Network) -> bool:
    """Whether the account type at the end "from" or "to" is a system account."""
    return bool(network.item(transfer_type.fields[end]).fields["nature"] == "system")


def usable_types(actor: Actor, payer: User | None) -> list[Item]:
    """The transfer types by which the actor may pay in the payer's name."""
    return [item for item in granted_types(actor, payer) if is_usable(actor, payer, item)]


def is_usable(actor: Actor, payer: User | None, transfer_type: Item) -> bool:
    """Whether a granted transfer type can be used here."""
    return not any(_usage_denials(actor, payer, transfer_type))


def explain_unusable_types(actor: Actor, payer: User | None) -> list[str]:
    """Why each granted transfer type that is not among `usable_types` is left out."""
    return [
        denial.message
        for transfer_type in _listed_types(actor, payer)
        for denial in _usage_denials(actor, payer, transfer_type)
    ]


def _usage_denials(actor: Actor, payer: User | None, transfer_type: Item) -> Iterator[Denied]:
    yield from transfer_type_denials(transfer_type, actor.network)
    yield from channel_denials(actor, payer, transfer_type)


def transfer_type_denials(transfer_type: Item, network: Network) -> Iterator[Denied]:
    """Why nobody can pay by this type, whatever their products grant."""
    for item in disabled_items(transfer_type, network):
        yield Denied("disabled", gettext("{name} is disabled.", name=item.name), "transfer_type")
    yield from needs_authorization_denials(transfer_type)


def needs_authorization_denials(transfer_type: Item) -> Iterator[Denied]:
    if transfer_type.fields["requires_authorization"]:
        message = gettext(
            "{transfer_type} requires authorization, which Grantbook leaves to other applications.",
            transfer_type=transfer_type.name,
        )
        yield Denied("disabled", message, "transfer_type")


def channel_denials(actor: Actor, payer: User | None, transfer_type: Item) -> Iterator[Denied]:
    """A transfer type's channels and identification methods bind only a user's own payments."""
    if payer and payer.id == actor.id:
        channel_id, method_id = actor.rights.context
        if message := explain_channel_limit(transfer_type, channel_id, method_id, actor.network):
            yield Denied("wrong_channel", message, "transfer_type")


def granted_types(actor: Actor, payer: User | None) -> list[Item]:
    """The enabled transfer types that the actor's products list for paying in the payer's name."""
    return [item for item in _listed_types(actor, payer) if not disabled_items(item, actor.network)]


def _listed_types(actor: Actor, payer: User | None) -> list[Item]:
    network = actor.network
    if payer is None:
        account_type_ids = actor.rights.value("system_accounts")
    elif payer.status == ACTIVE and reaches_payer(actor, payer):
        account_type_ids = owned_types(payer, network)
    else:
        return []

    def is_listed(transfer_type: Item) -> bool:
        if transfer_type.fields["from"] not in account_type_ids:
            return False
        directions = [Direction.TO_SYSTEM, Direction.TO_USERS]
        if transfer_type.fields["to"] in account_type_ids:
            directions.append(Direction.TO_SELF)
        return any(is_granted(actor, payer, transfer_type, direction) for direction in directions)

    return [item for item in network.items("transfer_types") if is_listed(item)]


def reaches_payer(actor: Actor, payer: User) -> bool:
    return payer.id == actor.id or actor.reach.includes(payer)


def pays_others(actor: Actor, payer: User | None, transfer_type: Item) -> bool:
    return is_granted(actor, payer, transfer_type, Direction.TO_USERS)


def is_granted(actor: Actor, payer: User | None, transfer_type: Item, direction: Direction) -> bool:
    key = granting_setting(actor, payer, transfer_type, direction)
    if key is None:
        return False
    account_type_id = transfer_type.fields["from"] if SETTINGS[key].per_account else None
    return transfer_type.id in actor.rights.value(key, account_type_id)


def granting_setting(
    actor: Actor, payer: User | None, transfer_type: Item, direction: Direction
) -> str | None:
    """The key of the setting that must list the type; None if the type cannot go that way."""
    goes_to_system = direction is Direction.TO_SYSTEM
    if goes_to_system != is_system_end(transfer_type, "to", actor.network):
        return None
    if payer is None:
        return _SYSTEM_SETTINGS.get(direction)
    if payer.id == actor.id:
        return _OWN_SETTINGS[direction]
    return _MANAGED_USER_SETTINGS[direction]


def disabled_items(transfer_type: Item, network: Network) -> list[Item]:
    """Those of the transfer type, its account types and its currency that are disabled."""
    items = (
        transfer_type,
        network.item(transfer_type.fields["from"]),
        network.item(transfer_type.fields["to"]),
        Currency.of(transfer_type.id, network).item,
    )
    return list({item.id: item for item in items if not item.enabled}.values())


def includes_group_of(rights: ActiveProduct, user: User, key: str = "accessible_groups") -> bool:
    """Whether a setting that lists groups includes the user's group."""
    group_ids = rights.value(key)
    group = rights.directory.group(user.group_id)
    return group.id in group_ids or (ALL_GROUPS in group_ids and group.type != "administrator")
