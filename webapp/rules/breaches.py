"""The breaches that exist in the stored network."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.models import UserRow, db, is_in
from webapp.network.cohorts import CohortCount, count_by_cohort
from webapp.rules.checking import Breach, RuleChecker, clauses_of
from webapp.rules.wording import MAX_NAMED_USERS, People, describe_breach
from webapp.text.names import sort_key
from webapp.users.records import REMOVED_STATUSES


class StoredBreach(NamedTuple):
    breach: Breach
    # When it first begins.
    moment: float
    cohorts: list[CohortCount]

    @property
    def users(self) -> int:
        return sum(cohort.users for cohort in self.cohorts)

    def describe(self, actor: Actor) -> str:
        in_cohorts = is_in(UserRow.cohort_id, (cohort.cohort_id for cohort in self.cohorts))
        query = sa.select(UserRow.username).where(in_cohorts, _is_counted(actor))
        names = db.session.scalars(query.order_by(UserRow.sort_key).limit(MAX_NAMED_USERS)).all()
        people = People(names, self.users)
        return describe_breach(self.breach, people, self.moment, actor, actor.network)


def stored_breaches(actor: Actor) -> list[StoredBreach]:
    """The breaches among the users whose rights the actor may see, by the rule's name."""
    network = actor.network
    if not network.rules or not actor.has("user_view_permissions"):
        return []
    checker = RuleChecker(network, clauses_of(network.rules))
    breaches_of = cache(lambda cohort: list(checker.first_breaches(cohort)))
    cohorts: dict[Breach, list[CohortCount]] = defaultdict(list)
    moments: dict[Breach, float] = {}
    for count in count_by_cohort(_is_counted(actor)):
        for breach, moment in breaches_of(count.cohort.only(checker.relevant_products)):
            cohorts[breach].append(count)
            moments[breach] = min(moment, moments.get(breach, moment))
    found = [StoredBreach(breach, moments[breach], cohorts[breach]) for breach in cohorts]
    return sorted(
        found,
        key=lambda stored: (
            sort_key(network.entities[stored.breach.clause.rule_id].name),
            stored.breach.is_later,
            -stored.users,
        ),
    )


def _is_counted(actor: Actor) -> sa.ColumnElement[bool]:
    return actor.reach.condition() & UserRow.status.not_in(REMOVED_STATUSES)
