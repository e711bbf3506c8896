"""A plan's breaches of rules in words, with the people whom the actor may know."""

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.access.headcount import first_usernames, headcount_within
from webapp.changes.planning.draft import Draft
from webapp.changes.planning.effects.breaches import Breachers, Breaches
from webapp.changes.planning.transitions import drafted_users, other_users
from webapp.decisions.classes.user_class import UserClass, bits_in
from webapp.models import UserRow, db
from webapp.rules.wording import MAX_NAMED_USERS, People, describe_breach
from webapp.text.messages import ngettext
from webapp.text.names import sort_key
from webapp.users.records import HOLDING_STATUSES, any_user, count_users

# Each takes queries for its names, and one change can cause thousands of different ones.
_MAX_DESCRIBED = 20


def describe_added(breaches: Breaches, draft: Draft) -> list[str]:
    return _describe_first(breaches, draft, is_added=True)


def describe_found(breaches: Breaches, draft: Draft) -> list[str]:
    return _describe_first(breaches, draft, is_added=False)


def describe_all(breaches: Breaches, draft: Draft) -> list[str]:
    """Every breach, each with all its users."""
    return [
        describe_breach(
            breach, _people(breachers, draft, None), breachers.moment, draft.actor, draft.network
        )
        for breach, breachers in _in_order(breaches, draft).items()
    ]


def _describe_first(breaches: Breaches, draft: Draft, *, is_added: bool) -> list[str]:
    ordered = list(_in_order(breaches, draft).items())
    lines = [
        describe_breach(
            breach,
            _people(breachers, draft, MAX_NAMED_USERS),
            breachers.moment,
            draft.actor,
            draft.network,
            is_added=is_added,
        )
        for breach, breachers in ordered[:_MAX_DESCRIBED]
    ]
    if others := len(ordered[_MAX_DESCRIBED:]):
        lines.append(
            ngettext("There is {count} more breach.", "There are {count} more breaches.", others)
        )
    return lines


def _in_order(breaches: Breaches, draft: Draft) -> Breaches:
    ordered = sorted(
        breaches,
        key=lambda breach: (
            sort_key(draft.network.entities[breach.clause.rule_id].name),
            breach.is_later,
            breach.clause,
            sorted(breach.source_ids),
        ),
    )
    return {breach: breaches[breach] for breach in ordered}


def _people(breachers: Breachers, draft: Draft, most: int | None) -> People:
    actor = draft.actor
    drafted = drafted_users(breachers.transitions, draft)
    names = [
        user.username
        for user in drafted
        if (before := draft.users[user.id].before) is None
        or before.id == actor.id
        or actor.reach.includes(before)
    ]
    single = [each for each in breachers.transitions if each.cohort_id or each.moved]
    classes = [each.user_class for each in breachers.transitions if each.user_class]
    found = [People(names, len(names), len(names) < len(drafted))]
    if single:
        found.append(_people_where(other_users(single, draft), actor, most))
    if classes:
        found.append(_people_in(classes, actor, most))
    return People(
        sorted((name for people in found for name in people.names), key=sort_key)[:most],
        sum(people.total for people in found),
        any(people.goes_beyond_reach for people in found),
    )


def _people_where(condition: sa.ColumnElement[bool], actor: Actor, most: int | None) -> People:
    is_reached = actor.reach.condition()
    query = sa.select(UserRow.username).where(condition, is_reached).order_by(UserRow.sort_key)
    names = db.session.scalars(query.limit(most)).all()
    return People(names, count_users(condition, is_reached), any_user(condition, ~is_reached))


def _people_in(classes: list[UserClass], actor: Actor, most: int | None) -> People:
    population, bits = classes[0].headcount.population, bits_in(classes)
    reached = headcount_within(population, actor.reach)
    total = reached.users(bits)
    goes_beyond_reach = total < population.headcount(HOLDING_STATUSES).users(bits)
    return People(first_usernames(reached, bits, actor, most), total, goes_beyond_reach)
