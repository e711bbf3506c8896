"""The steps that remain before a new network can be used, in an order that works."""

from enum import Enum, auto
from typing import NamedTuple

import sqlalchemy as sa

from webapp.catalog.entities import ADMINISTRATOR, BROKER, MEMBER, Group
from webapp.models import GroupRow, UserRow
from webapp.resolver import Network
from webapp.users.records import count_users

# It takes two to find or pay each other.
_ENOUGH_MEMBERS = 2


class StepType(Enum):
    CURRENCY = auto()
    ACCOUNT_TYPE = auto()
    TRANSFER_TYPE = auto()
    MEMBER_PRODUCT = auto()
    ACCOUNT_PRODUCT = auto()
    GROUP = auto()
    ASSIGNMENT = auto()
    OFFICE = auto()
    BROKER = auto()
    MEMBERS = auto()


class Step(NamedTuple):
    type: StepType
    # The group to take the step in, if there is one already.
    group: Group | None = None


def remaining_steps(network: Network) -> list[Step]:
    """They are read from the network as it is, so nothing has to be ticked off."""
    member_groups = _groups_of(MEMBER, network)
    staff_steps = [
        Step(step_type, groups[0])
        for step_type, role in ((StepType.OFFICE, ADMINISTRATOR), (StepType.BROKER, BROKER))
        if (groups := _groups_of(role, network)) and not _has_users(role, 1)
    ]
    has_members = _has_users(MEMBER, _ENOUGH_MEMBERS)
    if has_members and any(product.type == MEMBER for product in network.products):
        # The network is in use, and what it still lacks is for the health findings to say.
        return staff_steps
    group = member_groups[0] if member_groups else None
    configuration_steps = [Step(step_type, group) for step_type in _missing_configuration(network)]
    member_steps = [] if has_members else [Step(StepType.MEMBERS, group)]
    return [*configuration_steps, *staff_steps, *member_steps]


def _missing_configuration(network: Network) -> list[StepType]:
    """Lists come before products, since a product's account is chosen when it is created."""
    products = [product for product in network.products if product.type == MEMBER]
    has_currency = bool(network.items("currencies"))
    # Whoever made a product before any currency has chosen to do without money.
    is_without_money = bool(products) and not has_currency
    assigned = {product_id for group in network.groups for product_id in group.products}
    has_user_account_type = any(
        item.fields["nature"] == "user" for item in network.items("account_types")
    )
    is_done = {
        StepType.CURRENCY: is_without_money or has_currency,
        StepType.ACCOUNT_TYPE: is_without_money or has_user_account_type,
        StepType.TRANSFER_TYPE: is_without_money or bool(network.items("transfer_types")),
        StepType.MEMBER_PRODUCT: any(not product.account_id for product in products),
        StepType.ACCOUNT_PRODUCT: is_without_money
        or any(product.account_id for product in products),
        StepType.GROUP: bool(_groups_of(MEMBER, network)),
        StepType.ASSIGNMENT: bool(products) and all(product.id in assigned for product in products),
    }
    return [step_type for step_type, done in is_done.items() if not done]


def _groups_of(role: str, network: Network) -> list[Group]:
    return [group for group in network.groups if group.type == role and not group.builtin]


def _has_users(role: str, least: int) -> bool:
    in_groups = sa.select(GroupRow.id).where(GroupRow.type == role, ~GroupRow.builtin)
    return count_users(UserRow.group_id.in_(in_groups), most=least) == least
