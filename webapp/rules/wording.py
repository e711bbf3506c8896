"""A breach in words: the rule, the people, and the products that combine to break it."""

from collections.abc import Sequence
from typing import NamedTuple

from webapp.access.actor import Actor
from webapp.catalog.directory import Directory
from webapp.catalog.entities import Group, StoredRight
from webapp.network.calendar import format_seconds
from webapp.rules.checking import Breach
from webapp.rules.rights import describe_right
from webapp.text.message_codes import gettext_noop, ngettext_noop
from webapp.text.messages import Joined, Message, gettext, listed, ngettext, quoted, sentences
from webapp.text.names import sort_key

MAX_NAMED_USERS = 8

_ADDED = {
    True: gettext_noop("This would break the rule {rule}: {users} would hold {rights}."),
    False: gettext_noop("This would break the rule {rule}: {users} would lack {rights}."),
}
# By whether the clause is a `never`, and whether the breach begins later.
_EXISTING = {
    (True, False): ngettext_noop(
        "The rule {rule} is broken: {users} holds {rights}.",
        "The rule {rule} is broken: {users} hold {rights}.",
    ),
    (False, False): ngettext_noop(
        "The rule {rule} is broken: {users} lacks {rights}.",
        "The rule {rule} is broken: {users} lack {rights}.",
    ),
    (True, True): gettext_noop("The rule {rule} will be broken: {users} will hold {rights}."),
    (False, True): gettext_noop("The rule {rule} will be broken: {users} will lack {rights}."),
}


class People(NamedTuple):
    """Those who are in a breach, as far as an actor may know."""

    # The first few user names.
    names: Sequence[str]
    # How many there are within the actor's reach.
    total: int
    goes_beyond_reach: bool = False


def describe_breach(
    breach: Breach,
    people: People,
    moment: float,
    actor: Actor,
    directory: Directory,
    *,
    is_added: bool = False,
) -> str:
    """`moment` is when it first begins. With `is_added`, it is worded as what blocks a change."""
    clause = breach.clause
    template = _ADDED[clause.is_never] if is_added else _EXISTING[clause.is_never, breach.is_later]
    rights = (_describe_right(right, actor, directory) for right in clause.rights)
    parameters: dict[str, str | int] = {
        "rule": quoted(directory.entities[clause.rule_id].name),
        "users": _describe_people(people),
        "rights": Joined(map(quoted, rights), ", "),
        "count": people.total + 2 * people.goes_beyond_reach,
    }
    return sentences(
        Message(template, parameters),
        _describe_sources(breach, actor, directory),
        _describe_start(moment) if breach.is_later else "",
    )


def _describe_right(right: StoredRight, actor: Actor, directory: Directory) -> str:
    is_visible = all(actor.may_see(directory.entities[key]) for key in right.entity_ids)
    return describe_right(right, directory, with_item=is_visible)


def _describe_people(people: People) -> str:
    if not people.total:
        return gettext("users beyond your reach")
    names: str = Joined(people.names, ", ")
    if unnamed := people.total - len(people.names):
        names = ngettext(
            "{names} and {count} more", "{names} and {count} more", unnamed, names=names
        )
    if people.goes_beyond_reach:
        return gettext("{names}, and users beyond your reach", names=names)
    return names


def _describe_sources(breach: Breach, actor: Actor, directory: Directory) -> str:
    names: set[str] = set()
    for source_id in breach.source_ids:
        # A product that the change deletes is still in the actor's network.
        source = directory.entities.get(source_id) or actor.network.entities[source_id]
        if not actor.may_see(source):
            names.add(gettext("a product that you may not see"))
        elif isinstance(source, Group):
            names.add(gettext("the permissions of {group}", group=source.name))
        else:
            names.add(source.name)
    if not names:
        return ""
    products = listed(sorted(names, key=sort_key))
    if breach.clause.is_never:
        return gettext("That comes from: {products}.", products=products)
    return gettext("Until then it comes from: {products}.", products=products)


def _describe_start(moment: float) -> str:
    return gettext("It begins at {moment}, with a timed assignment.", moment=format_seconds(moment))
