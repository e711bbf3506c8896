"""Searching the history. A present name finds all of it, a former one what was done under it."""

from collections.abc import Iterator
from typing import NamedTuple

import sqlalchemy as sa

from webapp.catalog.names import search_form
from webapp.catalog.text import matches
from webapp.changes.history import is_visible
from webapp.models import ChangeRow, EntryRow, UserRow, among, db
from webapp.network.actor import Actor

_MOST_WORDS = 8
# Each former name adds a condition, and one letter can match the names of thousands of things.
_MOST_FORMER_NAMES = 50


class FormerName(NamedTuple):
    subject_id: int
    # In search form.
    name: str
    # The changes that gave the name, or else 0, and that replaced it.
    since: int
    until: int


def mentioning(query: str, actor: Actor) -> list[sa.ColumnElement[bool]]:
    """Each word must stand in the subject, the differences, the comment or the author's name."""
    words = search_form(query).split()[:_MOST_WORDS]
    if not words:
        return []
    authors = _former_authors(words, actor)
    return [
        sa.or_(
            EntryRow.folded_text.contains(word, autoescape=True),
            EntryRow.folded_subject.contains(word, autoescape=True),
            EntryRow.change_id.in_(_changes_with(word, words, authors)),
            EntryRow.subject_id.in_(
                sa.select(UserRow.id).where(UserRow.search_username.contains(word, autoescape=True))
            ),
            *_about_things_called(word, actor),
        )
        for word in words
    ]


def _changes_with(word: str, words: list[str], authors: list[FormerName]) -> sa.Select[int]:
    """An author is found by their whole user name, which may be several words of the query."""
    names = {
        " ".join(words[start:end])
        for start in range(len(words))
        for end in range(start + 1, len(words) + 1)
        if word in words[start:end]
    }
    present = sa.select(UserRow.id).where(among(UserRow.search_username, names))
    former = (
        (ChangeRow.actor_id == each.subject_id) & ChangeRow.id.between(each.since + 1, each.until)
        for each in authors
        if each.name in names
    )
    in_comment = ChangeRow.folded_comment.contains(word, autoescape=True)
    return sa.select(ChangeRow.id).where(
        sa.or_(in_comment, ChangeRow.actor_id.in_(present), *former)
    )


def _former_authors(words: list[str], actor: Actor) -> list[FormerName]:
    """Only from renames that the actor may read, since nothing else tells of a former name."""
    authors = EntryRow.subject_id.in_(sa.select(ChangeRow.actor_id))
    mentioned = sa.or_(*(EntryRow.folded_text.contains(word, autoescape=True) for word in words))
    query = " ".join(words)
    found = _former_names("username", authors & mentioned & is_visible(actor))
    return [each for each in found if f" {each.name} " in f" {query} "][-_MOST_FORMER_NAMES:]


def _about_things_called(word: str, actor: Actor) -> Iterator[sa.ColumnElement[bool]]:
    """Their own entries, and those of whoever was given them under a former name."""
    ids = [
        thing.id
        for thing in actor.network.things.values()
        if matches(word, thing.name, thing.key) and actor.sees(thing)
    ]
    if not ids:
        return
    yield among(EntryRow.subject_id, ids)
    former = _former_names("name", among(EntryRow.subject_id, ids))
    for each in [each for each in former if word not in each.name][-_MOST_FORMER_NAMES:]:
        # The id tells it from anything else whose name holds the same words.
        has_id = (
            sa.cast(image, sa.Text).regexp_match(f"[^0-9]{each.subject_id}[^0-9]")
            for image in (EntryRow.before, EntryRow.after)
        )
        yield sa.and_(
            EntryRow.change_id.between(each.since, each.until),
            EntryRow.folded_text.contains(each.name, autoescape=True),
            sa.or_(*has_id),
        )


def _former_names(field: str, entries: sa.ColumnElement[bool]) -> list[FormerName]:
    """The oldest first."""
    old, new = EntryRow.before[field].as_string(), EntryRow.after[field].as_string()
    renames = sa.select(EntryRow.subject_id, old, EntryRow.change_id).where(entries, old != new)
    found, since = [], dict[int, int]()
    for subject_id, name, change_id in db.session.execute(renames.order_by(EntryRow.change_id)):
        found.append(FormerName(subject_id, search_form(name), since.get(subject_id, 0), change_id))
        since[subject_id] = change_id
    return found
