"""Finding users, among those whom the actor reaches and by what the actor may know of them."""

from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import VIEW, Actor
from webapp.access.field_search import FieldAccess
from webapp.access.word_search import WordSearch, field_conditions
from webapp.catalog.entities import BROKER, PRODUCT_TYPES_OF, Group, Product
from webapp.models import UserRow, db, is_in
from webapp.network.cohorts import (
    holds_any_individually,
    holds_individually,
    holds_through_directory,
)
from webapp.resolver import Network
from webapp.users.records import brokered_by, user_by_name

# Up to this many users, checking each one's words is faster than reading the word index.
FEW_USERS = 5000
# Profile fields by id, each with the words that it must have.
FieldFilters = tuple[tuple[int, str], ...]


class UserFilter(NamedTuple):
    text: str = ""
    group_id: int | None = None
    status: str = ""
    broker: str = ""
    product_id: int | None = None
    individually: bool = False
    fields: FieldFilters = ()

    def condition(self, actor: Actor) -> sa.ColumnElement[bool]:
        words = WordSearch.by_keywords(self.text, FieldAccess(actor))
        return sa.and_(self.without_text(actor), *words.conditions())

    def without_text(self, actor: Actor) -> sa.ColumnElement[bool]:
        """All filters but the text. One on something hidden from the actor matches nobody."""
        conditions = [actor.reach.condition(), *field_conditions(self.fields, FieldAccess(actor))]
        if self.status:
            conditions.append(UserRow.status == self.status)
        if self.group_id:
            group = actor.network.entities.get(self.group_id)
            is_known = isinstance(group, Group) and may_filter_by(group, actor)
            groups = actor.network.expand([self.group_id]) if is_known else ()
            conditions.append(in_groups(groups))
        if self.broker:
            broker = user_by_name(self.broker) if actor.has("user_brokers", VIEW) else None
            conditions.append(brokered_by(broker.id) if broker else sa.false())
        if self.product_id:
            product = actor.network.entities.get(self.product_id)
            if not isinstance(product, Product) or not actor.has("user_view_permissions"):
                return sa.false()
            individually = holds_individually(product.id)
            conditions.append(individually if self.individually else holds(product, actor.network))
        elif self.individually:
            is_known = actor.has("user_view_permissions")
            conditions.append(holds_any_individually() if is_known else sa.false())
        return sa.and_(*conditions)


def first_matching_ids(
    condition: sa.ColumnElement[bool],
    words: WordSearch,
    most: int,
    *,
    is_few: bool = False,
    may_be_few: bool = False,
) -> sa.Select[int]:
    """A query for the matches by user name. With words, for the first `most` that are found.

    The flags say whether the condition is known, or likely, to leave few users.
    """
    if may_be_few and not is_few:
        ids = few_ids(sa.select(UserRow.id).where(condition))
        if ids is not None:
            condition, is_few = is_in(UserRow.id, ids), True
    if words.words and not is_few:
        condition = is_in(UserRow.id, words.first_matches(condition, most))
    else:
        condition = sa.and_(condition, *map(words.user_has, words.words))
    return sa.select(UserRow.id).where(condition).order_by(UserRow.sort_key)


def few_ids(query: sa.Select[int]) -> Sequence[int] | None:
    """The ids that the query gives, or None if they are many."""
    ids = db.session.scalars(query.limit(FEW_USERS + 1)).all()
    return ids if len(ids) <= FEW_USERS else None


def in_groups(group_ids: frozenset[int] | tuple[()]) -> sa.ColumnElement[bool]:
    # A single group can be read off its index in order.
    return (
        UserRow.group_id == min(group_ids)
        if len(group_ids) == 1
        else is_in(UserRow.group_id, group_ids)
    )


def may_filter_by(group: Group, actor: Actor) -> bool:
    if actor.role == BROKER:
        return actor.may_see_user_groups(sets=group.is_set)
    return actor.may_see(group)


def groups_holding(product: Product, network: Network) -> set[int]:
    """The groups whose users all have the product, through the group or its set."""
    assigned_groups = (group.id for group in network.groups if product.id in group.products)
    return {
        group_id
        for group_id in network.expand(assigned_groups)
        if product.type in PRODUCT_TYPES_OF[network.group(group_id).type]
    }


def holds(product: Product, network: Network) -> sa.ColumnElement[bool]:
    """The users who have the product by any route."""
    by_group = is_in(UserRow.group_id, groups_holding(product, network))
    return by_group | holds_individually(product.id) | holds_by_directory(product, network)


def holds_by_directory(product: Product, network: Network) -> sa.ColumnElement[bool]:
    """A directory group's broker products count only for brokers."""
    through_directory = holds_through_directory([product.id], network)
    if product.type != BROKER:
        return through_directory
    broker_groups = (group.id for group in network.groups if group.type == BROKER)
    return through_directory & is_in(UserRow.group_id, broker_groups)
