"""How many users match a filter, and in which cohorts, known without reading any user."""

from typing import NamedTuple

from webapp.access.actor import Actor
from webapp.access.user_search import UserFilter, groups_holding, may_filter_by
from webapp.catalog.entities import ADMINISTRATOR, PRODUCT_TYPES_OF, Group, Product
from webapp.network.population import Headcount, Population
from webapp.network.population_cache import current_population
from webapp.resolver import Network


class Counted(NamedTuple):
    """The users who pass all filters but the text."""

    users: int
    # All users of their groups, and of the network, whatever their status.
    in_groups: int
    in_network: int
    headcount: Headcount
    cohorts: int

    def cohort_ids(self) -> list[int]:
        return self.headcount.cohort_ids(self.cohorts)


def is_countable(user_filter: UserFilter, actor: Actor) -> bool:
    """Whether a user's cohort and status alone decide, apart from the text."""
    return actor.role == ADMINISTRATOR and not (user_filter.broker or user_filter.fields)


def groups_of(user_filter: UserFilter, actor: Actor) -> frozenset[int]:
    """The groups that a match can be in."""
    reached = frozenset(actor.reach.group_ids)
    if not user_filter.group_id:
        return reached
    group = actor.network.entities.get(user_filter.group_id)
    is_known = isinstance(group, Group) and may_filter_by(group, actor)
    return reached & actor.network.expand([user_filter.group_id] if is_known else [])


def count_matches(user_filter: UserFilter, actor: Actor) -> Counted:
    """The same users as `UserFilter.without_text` selects."""
    population = current_population()
    everyone = population.headcount()
    is_any_group = actor.reach.is_everywhere and not user_filter.group_id
    in_groups = (
        everyone.everyone if is_any_group else population.of_any(groups_of(user_filter, actor))
    )
    cohorts = in_groups
    if user_filter.product_id or user_filter.individually:
        cohorts &= _by_product(user_filter, actor, population)
    headcount = population.headcount(
        status for status in actor.reach.statuses if user_filter.status in ("", status)
    )
    return Counted(
        headcount.users(cohorts),
        everyone.users(in_groups),
        everyone.users(everyone.everyone),
        headcount,
        cohorts,
    )


def _by_product(user_filter: UserFilter, actor: Actor, population: Population) -> int:
    network = actor.network
    if not actor.has("user_view_permissions"):
        return 0
    if not user_filter.product_id:
        return population.of_any(product.id for product in network.products)
    product = network.entities.get(user_filter.product_id)
    if not isinstance(product, Product):
        return 0
    individually = population.of(product.id)
    if user_filter.individually:
        return individually
    by_group = population.of_any(groups_holding(product, network))
    return individually | by_group | _by_directory(product, network, population)


def _by_directory(product: Product, network: Network, population: Population) -> int:
    """A directory group's products never count for administrators, and some only for brokers."""
    giving = network.directory_groups_giving([product.id])
    if not giving:
        return 0
    counting = (
        group.id
        for group in network.groups
        if group.type != ADMINISTRATOR and product.type in PRODUCT_TYPES_OF[group.type]
    )
    return population.of_any(giving) & population.of_any(counting)
