"""What a new name must meet. A stored name stays valid for as long as it is left as it is."""

from collections.abc import Iterator

import sqlalchemy as sa

from webapp.catalog.entities import Thing
from webapp.changes.planning.draft import Draft
from webapp.changes.problems import Problem
from webapp.changes.wording.differences import heading_of, noun_of
from webapp.models import UserRow, among, db
from webapp.text.names import fold, identity
from webapp.text.reading import new_name_error, quoted

_INVISIBLE = " Characters that draw nothing make no new name."


def username_problems(draft: Draft) -> Iterator[Problem]:
    named = {
        after.id: after
        for before, after in draft.users.values()
        if after and not (before and fold(before.username) == fold(after.username))
    }
    if not named:
        return
    identities = {user_id: identity(user.username) for user_id, user in named.items()}
    deleted = {user_id for user_id, edit in draft.users.items() if not edit.after}
    query = sa.select(UserRow.id, UserRow.username_identity, UserRow.username).where(
        among(UserRow.username_identity, set(identities.values()))
    )
    taken = {
        row.username_identity: row.username
        for row in db.session.execute(query)
        if row.id not in named and row.id not in deleted
    }
    for user_id, user in sorted(named.items()):
        name, other = user.username, taken.get(identities[user_id])
        taken.setdefault(identities[user_id], name)
        message = None if draft.is_undo else new_name_error(name)
        if other is not None and not message:
            message = f"The user name {quoted(name)} is taken.{_why_alike(name, other)}"
        if message:
            yield Problem(message, user_id, "username", heading_of(user))


def thing_name_problems(draft: Draft) -> Iterator[Problem]:
    edited = [edit.after for edit in draft.edits() if edit.after]
    for field in ("key", "name"):
        named = {thing.id: thing for thing in edited if _is_newly_named(thing, field, draft)}
        for shelf in sorted({thing.shelf for thing in named.values()}):
            owners: dict[tuple[object, ...], Thing] = {}
            # Those that keep their name come first, so that the newcomer gets the blame.
            for thing in sorted(draft.network.shelf(shelf), key=lambda t: (t.id in named, t.id)):
                text, scope = getattr(thing, field), noun_of(thing) if field == "name" else ""
                owner = owners.setdefault((scope, thing.parent_id, identity(text)), thing)
                if thing.id not in named:
                    continue
                message = None if draft.is_undo else new_name_error(text)
                if owner is not thing and not message:
                    message = _taken_by(owner, field, text)
                if message:
                    yield Problem(message, thing.id, field, heading_of(thing))


def _is_newly_named(thing: Thing, field: str, draft: Draft) -> bool:
    before = draft.base.things.get(thing.id)
    return (
        before is None
        or (before.parent_id, noun_of(before)) != (thing.parent_id, noun_of(thing))
        or fold(getattr(before, field)) != fold(getattr(thing, field))
    )


def _taken_by(owner: Thing, field: str, text: str) -> str:
    words, other = ("internal name", owner.name) if field == "key" else ("name", owner.key)
    taken = f"The {words} {quoted(text)} is taken by the {noun_of(owner)} {quoted(other)}."
    return taken + _why_alike(text, getattr(owner, field))


def _why_alike(name: str, other: str) -> str:
    return "" if fold(name) == fold(other) else _INVISIBLE
