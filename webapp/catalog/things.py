"""The immutable things that a network is configured from. All draw ids from one sequence."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

MEMBER = "member"
BROKER = "broker"
ADMINISTRATOR = "administrator"
GROUP_SET = "set"
ROLES = (ADMINISTRATOR, MEMBER, BROKER)

PRODUCTS = "products"
GROUPS = "groups"
NETWORK_ADMINS = "network_admins"
ACCOUNT_KEY = "user_account"

# The types of product that count for a role, or may be assigned to a group set.
PRODUCT_TYPES_OF = {
    MEMBER: (MEMBER,),
    BROKER: (MEMBER, BROKER),
    ADMINISTRATOR: (ADMINISTRATOR,),
    GROUP_SET: (MEMBER, BROKER),
}


@dataclass(frozen=True, slots=True)
class Item:
    """An entry of a list: a currency, a transfer type, a profile field."""

    id: int
    key: str
    name: str
    shelf: str
    enabled: bool = True
    fields: Mapping[str, Any] = field(default_factory=dict)
    parent_id: int | None = None
    builtin: bool = False
    revision: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Product:
    id: int
    key: str
    name: str
    type: str = MEMBER
    description: str = ""
    channels: frozenset[int] = frozenset()
    methods: frozenset[int] = frozenset()
    settings: Mapping[str, Any] = field(default_factory=dict)
    revision: int = field(default=0, compare=False)

    shelf = PRODUCTS
    enabled = True
    builtin = False
    parent_id = None

    @property
    def account_id(self) -> int | None:
        return self.settings.get(ACCOUNT_KEY)


@dataclass(frozen=True, slots=True)
class Group:
    """A group, or a group set. They share names, because a list of groups may hold either."""

    id: int
    key: str
    name: str
    type: str = MEMBER
    set_id: int | None = None
    products: frozenset[int] = frozenset()
    settings: Mapping[str, Any] = field(default_factory=dict)
    builtin: bool = False
    revision: int = field(default=0, compare=False)

    shelf = GROUPS
    enabled = True
    parent_id = None

    @property
    def is_set(self) -> bool:
        return self.type == GROUP_SET


Thing = Item | Product | Group


class Cohort(NamedTuple):
    """A group plus individual products. All users of a cohort have the same active product."""

    group_id: int
    products: frozenset[int] = frozenset()
