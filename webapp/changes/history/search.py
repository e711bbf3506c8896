"""Searching the history.

A present name finds all of a subject's entries. A former name finds those made under that name.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.changes.history.reading import is_visible
from webapp.models import BrokeringRow, ChangeRow, EntryRow, UserRow, db, is_in
from webapp.text.names import search_form

_MOST_WORDS = 8
_MAX_BROKERS = 50
# Each former name adds a condition, and one letter can match the names of thousands of entities.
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
    entities = [
        (entity, search_form(f"{entity.name} {entity.key}"))
        for entity in actor.network.entities.values()
    ]
    conditions = []
    for word in words:
        matching = [entity for entity, names in entities if word in names]
        visible_ids = [entity.id for entity in matching if actor.may_see(entity)]
        hidden = [entity.id for entity in matching if entity.id in actor.hidden_groups]
        subject_matches = sa.exists().where(
            UserRow.id == EntryRow.subject_id,
            UserRow.search_username.contains(word, autoescape=True),
        )
        in_text = EntryRow.folded_text.contains(word, autoescape=True)
        if hidden:
            # The page leaves a hidden group's name out of an entry, so it must not find one.
            in_text &= ~_points_at(hidden) | _points_at(visible_ids)
        conditions.append(
            sa.or_(
                in_text,
                EntryRow.folded_subject.contains(word, autoescape=True),
                EntryRow.change_id.in_(_changes_with(word, words, authors)),
                subject_matches,
                _names_broker(word),
                is_in(EntryRow.subject_id, visible_ids),
                *_mentions_under_former_names(word, visible_ids),
            )
        )
    return conditions


def _names_broker(word: str) -> sa.ColumnElement[bool]:
    """Entries hold brokers by id, so their names are looked up among the present brokers."""
    is_broker = sa.exists().where(BrokeringRow.broker_id == UserRow.id)
    brokers = sa.select(UserRow.id).where(
        is_broker, UserRow.search_username.contains(word, autoescape=True)
    )
    ids = db.session.scalars(brokers.order_by(UserRow.sort_key).limit(_MAX_BROKERS)).all()
    if not ids:
        return sa.false()
    pattern = f"[^0-9]({'|'.join(map(str, ids))})[^0-9]"
    lists = (sa.cast(image["brokers"], sa.Text) for image in (EntryRow.before, EntryRow.after))
    return sa.or_(*(sa.func.coalesce(text, "").regexp_match(pattern) for text in lists))


def _changes_with(word: str, words: list[str], authors: list[FormerName]) -> sa.Select[int]:
    """An author is found by their whole user name, which may be several words of the query."""
    names = {
        " ".join(words[start:end])
        for start in range(len(words))
        for end in range(start + 1, len(words) + 1)
        if word in words[start:end]
    }
    present = sa.select(UserRow.id).where(is_in(UserRow.search_username, names))
    former = (
        (ChangeRow.actor_id == former_name.subject_id)
        & ChangeRow.id.between(former_name.since + 1, former_name.until)
        for former_name in authors
        if former_name.name in names
    )
    in_comment = ChangeRow.folded_comment.contains(word, autoescape=True)
    return sa.select(ChangeRow.id).where(
        sa.or_(
            in_comment, ChangeRow.actor_id.in_(present), ChangeRow.approver_id.in_(present), *former
        )
    )


def _former_authors(words: list[str], actor: Actor) -> list[FormerName]:
    """The former user names in the query, taken only from renames that the actor may read."""
    # Read first, so that the entries are found by the index of subjects.
    ids = db.session.scalars(sa.select(ChangeRow.actor_id).distinct())
    authors = is_in(EntryRow.subject_id, filter(None, ids))
    mentioned = sa.or_(*(EntryRow.folded_text.contains(word, autoescape=True) for word in words))
    query = " ".join(words)
    former_names = _former_names("username", authors & mentioned & is_visible(actor))
    in_query = [former for former in former_names if f" {former.name} " in f" {query} "]
    return in_query[-_MOST_FORMER_NAMES:]


def _mentions_under_former_names(word: str, ids: list[int]) -> Iterator[sa.ColumnElement[bool]]:
    """Entries about others, such as a user who was given the product before it was renamed."""
    former = _former_names("name", is_in(EntryRow.subject_id, ids)) if ids else []
    unmatched = [former_name for former_name in former if word not in former_name.name]
    for former_name in unmatched[-_MOST_FORMER_NAMES:]:
        yield sa.and_(
            EntryRow.change_id.between(former_name.since, former_name.until),
            EntryRow.folded_text.contains(former_name.name, autoescape=True),
            # Something else may have had the same words in its name.
            _points_at([former_name.subject_id]),
        )


def _points_at(ids: list[int]) -> sa.ColumnElement[bool]:
    """Whether one of the ids stands anywhere in the entry's images."""
    if not ids:
        return sa.false()
    pattern = f"[^0-9]({'|'.join(map(str, ids))})[^0-9]"
    images = (sa.cast(image, sa.Text) for image in (EntryRow.before, EntryRow.after))
    return sa.or_(*(sa.func.coalesce(image, "").regexp_match(pattern) for image in images))


def _former_names(field: str, entries: sa.ColumnElement[bool]) -> list[FormerName]:
    """The names that the selected entries replaced, the oldest first."""
    old, new = EntryRow.before[field].as_string(), EntryRow.after[field].as_string()
    renames = sa.select(EntryRow.subject_id, old, EntryRow.change_id).where(entries, old != new)
    former_names = []
    since: dict[int, int] = {}
    for subject_id, name, change_id in db.session.execute(renames.order_by(EntryRow.change_id)):
        former_names.append(
            FormerName(subject_id, search_form(name), since.get(subject_id, 0), change_id)
        )
        since[subject_id] = change_id
    return former_names
