"""Which cohorts lack what a right of theirs needs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from webapp.catalog.kinds import Scope
from webapp.catalog.needs import Need
from webapp.catalog.settings import SETTINGS
from webapp.decisions.classes.assignees import Assignees
from webapp.decisions.classes.dominance import Dominance
from webapp.decisions.classes.splitting import Distinctions, classes_of
from webapp.decisions.classes.user_class import UserClass
from webapp.decisions.unmet_needs import NeedChecker
from webapp.network.bitsets import union


def classes_by_need(
    checker: NeedChecker,
    assignees: Assignees,
    bits: int,
    given: Distinctions | None = None,
    open_for_all: Iterable[Need] = (),
) -> Iterator[tuple[Need, UserClass]]:
    """Each need with the classes among `bits` that may lack it.

    A need that the group meets, and that each further product meets by itself, is met.
    `open_for_all` are those that a product or a group which they are about to get leaves open.
    """
    network, population = assignees.network, assignees.population
    given = given or Distinctions()
    open_for: dict[Need, list[int]] = defaultdict(list)
    for need in open_for_all:
        open_for[need].append(bits)
    for group_id in sorted(population.groups_among(bits & assignees.headcount.everyone)):
        for need in checker.needs_left_open_in(group_id):
            open_for[need].append(population.of(group_id))
    for product in network.products:
        if holders := assignees.personally([product.id]) & bits:
            for need in checker.needs_left_open_by(product.id):
                open_for[need].append(holders)
    for need in filter(open_for.__contains__, checker.needs):
        asks_scope = any(isinstance(SETTINGS[key].kind, Scope) for key in need.keys)
        wanted = replace(
            given,
            products=(checker.products_bearing_on(need) & network.entities.keys()) | given.products,
            ranking=Dominance(network, need.keys),
            groups=None if asks_scope else given.groups,
        )
        for user_class in classes_of(assignees, bits & union(open_for[need]), wanted):
            yield need, user_class
