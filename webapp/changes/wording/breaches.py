"""A plan's breaches of rules in words, with the people whom the actor may know."""

import sqlalchemy as sa

from webapp.changes.planning.draft import Draft
from webapp.changes.planning.effects.breaches import Breachers, Breaches
from webapp.changes.planning.transitions import drafted_users, other_users
from webapp.models import UserRow, db
from webapp.rules.wording import MAX_NAMED_USERS, People, describe_breach
from webapp.text.messages import ngettext
from webapp.text.names import sort_key
from webapp.users.records import any_user, count_users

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
    others, is_reached = other_users(breachers.transitions, draft), actor.reach.condition()
    total = len(names) + count_users(others, is_reached)
    goes_beyond_reach = len(names) < len(drafted) or any_user(others, ~is_reached)
    query = sa.select(UserRow.username).where(others, is_reached).order_by(UserRow.sort_key)
    names += db.session.scalars(query.limit(most))
    return People(sorted(names, key=sort_key)[:most], total, goes_beyond_reach)
