"""A page of the users who match a filter, read in a way that suits how many they are.

Few matches are collected from their cohorts, and sorted. Many are read in the order of their
names, until the page is full. Left to itself, a planner often reads all users.
"""

from collections.abc import Sequence

import sqlalchemy as sa

from webapp.access import user_search
from webapp.access.actor import Actor
from webapp.access.field_search import FieldAccess
from webapp.access.filter_counts import Counted, count_matches, groups_of, is_countable
from webapp.access.user_search import UserFilter, few_ids, first_matching_ids, in_groups
from webapp.access.word_search import WordSearch
from webapp.catalog.entities import BROKER
from webapp.models import CohortProductRow, UserRow, db, is_in
from webapp.models.database import is_in_selected, looked_up, select_numbers, unindexed
from webapp.network.paging import PAGE_SIZE, Page, counted_page, read_id_page, row_limit
from webapp.users.records import count_users

_MOST_COUNTED = 20_000
# How many more names are read than should hold a page, since matches are not spread evenly.
_MARGIN = 1.5
# The order of names, in a form that keeps the planner off the index of all names.
_SORTED_LATER = UserRow.sort_key + ""


def read_filter_page(user_filter: UserFilter, actor: Actor, number: int) -> Page[int]:
    words = WordSearch.by_keywords(user_filter.text, FieldAccess(actor))
    condition = user_filter.without_text(actor)
    is_few = actor.role == BROKER or bool(user_filter.broker)
    is_group_alone = user_filter == UserFilter(group_id=user_filter.group_id)
    if not is_few and is_group_alone and len(groups_of(user_filter, actor)) == 1:
        return read_id_page(number, _in_order(user_filter, actor, condition), UserRow.id)
    if not is_few and user_filter._replace(text="") != UserFilter():
        counted = count_matches(user_filter, actor) if is_countable(user_filter, actor) else None
        if counted and not words.words:
            return _read_counted(number, user_filter, actor, condition, counted)
        few = _few_matches(user_filter, actor, condition, counted)
        if few is not None:
            condition, is_few = few, True
        elif not words.words or _is_smaller_than_words(user_filter, actor, words, counted):
            matches = sa.and_(condition, *map(words.user_has, words.words))
            more_than = 0 if words.words else user_search.FEW_USERS
            return _read_without_counting(number, _in_order(user_filter, actor, matches), more_than)
    query = first_matching_ids(condition, words, row_limit(number), is_few=is_few)
    return read_id_page(number, query, UserRow.id)


def _few_matches(
    user_filter: UserFilter,
    actor: Actor,
    condition: sa.ColumnElement[bool],
    counted: Counted | None,
) -> sa.ColumnElement[bool] | None:
    """A condition that leads straight to the matches, or None if they are many."""
    if counted is None:
        ids = few_ids(sa.select(UserRow.id).where(condition))
    elif counted.users <= user_search.FEW_USERS:
        ids = few_ids(sa.select(UserRow.id).where(_in_cohorts(user_filter, actor, counted)))
    else:
        ids = None
    return None if ids is None else is_in(UserRow.id, ids)


def _in_cohorts(user_filter: UserFilter, actor: Actor, counted: Counted) -> sa.ColumnElement[bool]:
    """The matches, from the index of cohorts and statuses."""
    statuses = [user_filter.status] if user_filter.status else actor.reach.statuses
    has_status = UserRow.status.in_(statuses)
    in_cohorts = is_in_selected(UserRow.cohort_id, select_numbers(counted.cohort_ids()))
    return in_cohorts & (has_status if user_filter.status else unindexed(has_status))


def _read_counted(
    number: int,
    user_filter: UserFilter,
    actor: Actor,
    condition: sa.ColumnElement[bool],
    counted: Counted,
) -> Page[int]:
    """Since the number of matches is known, only the page itself is read."""
    skipped = (number - 1) * PAGE_SIZE
    if skipped >= counted.users:
        number, skipped = 1, 0
    is_few = counted.users <= user_search.FEW_USERS
    ids = _among_first_names(user_filter, actor, condition, counted, skipped)
    if len(ids) < PAGE_SIZE and counted.users:
        if is_few:
            matches = sa.select(UserRow.id).where(_in_cohorts(user_filter, actor, counted))
            query = matches.order_by(_SORTED_LATER)
        else:
            query = _in_order(user_filter, actor, condition)
        ids = db.session.scalars(query.offset(skipped).limit(PAGE_SIZE)).all()
    if is_few or counted.users - skipped < PAGE_SIZE + 2:
        return counted_page(number, ids, skipped, counted.users - skipped)
    return Page(ids, number, max(user_search.FEW_USERS, skipped + PAGE_SIZE + 1), is_exact=False)


def _among_first_names(
    user_filter: UserFilter,
    actor: Actor,
    condition: sa.ColumnElement[bool],
    counted: Counted,
    skipped: int,
) -> Sequence[int]:
    """The page, or a part of it, from the start of the alphabet. Empty if that would not pay.

    Only the groups that can match are read, each up to a name that should leave enough matches.
    """
    share = _MARGIN * (skipped + PAGE_SIZE) / max(counted.users, 1)
    if share * counted.in_groups >= counted.users:
        return []
    names = sa.select(UserRow.sort_key).order_by(UserRow.sort_key).limit(1).correlate(None)
    # With both ends given, PostgreSQL expects few rows, and starts no parallel workers.
    is_early = UserRow.sort_key.between(
        names.scalar_subquery(), names.offset(int(share * counted.in_network)).scalar_subquery()
    )
    if user_filter.individually and not user_filter.product_id:
        # Looked up for each user, since PostgreSQL would first list all cohorts that have any.
        own = sa.select(CohortProductRow.product_id).filter_by(cohort_id=UserRow.cohort_id)
        others = user_filter._replace(individually=False).without_text(actor)
        condition = others & looked_up(own.limit(1))
    query = sa.select(UserRow.id).where(is_early, unindexed(condition))
    if 2 * counted.in_groups < counted.in_network:
        query = query.where(in_groups(groups_of(user_filter, actor))).order_by(_SORTED_LATER)
    else:
        query = query.order_by(UserRow.sort_key)
    return db.session.scalars(query.offset(skipped).limit(PAGE_SIZE)).all()


def _is_smaller_than_words(
    user_filter: UserFilter, actor: Actor, words: WordSearch, counted: Counted | None
) -> bool:
    """Whether it is one group, with fewer users than any of the words has."""
    groups = groups_of(user_filter, actor)
    if len(groups) != 1:
        return False
    size = counted.in_groups if counted else count_users(in_groups(groups), most=_MOST_COUNTED)
    return size < _MOST_COUNTED and all(words.frequency(word, size) == size for word in words.words)


def _in_order(
    user_filter: UserFilter, actor: Actor, condition: sa.ColumnElement[bool]
) -> sa.Select[int]:
    """The matches, read from an index that is in the order of names."""
    query = sa.select(UserRow.id).where(unindexed(condition)).order_by(UserRow.sort_key)
    if len(groups := groups_of(user_filter, actor)) == 1:
        return query.where(in_groups(groups))
    return query.where(UserRow.status == user_filter.status) if user_filter.status else query


def _read_without_counting(number: int, query: sa.Select[int], more_than: int) -> Page[int]:
    """`more_than` is what is known of the number of matches already."""
    skipped = (number - 1) * PAGE_SIZE
    ids = db.session.scalars(query.offset(skipped).limit(PAGE_SIZE + 2)).all()
    if len(ids) < PAGE_SIZE + 2:
        return read_id_page(number, query, UserRow.id)
    return Page(ids[:PAGE_SIZE], number, max(more_than, skipped + PAGE_SIZE + 1), is_exact=False)
