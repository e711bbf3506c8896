"""Searching the history.

A present name finds all of a subject's entries. A former name finds those made under that name.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.access.word_search import ids_by_username_words
from webapp.catalog.entities import BROKER
from webapp.changes.history.reading import is_visible
from webapp.models import BrokeringRow, ChangeRow, EntryRow, UserRow, db, is_in
from webapp.models.database import is_sqlite, looked_up, unindexed
from webapp.text.names import search_form

_MOST_WORDS = 8
_MAX_BROKERS = 50
_FEW_CHANGES = 1000
# Each former name adds a condition, and one letter can match the names of thousands of entities.
_MOST_FORMER_NAMES = 50


class FormerName(NamedTuple):
    subject_id: int
    # In search form.
    name: str
    # The changes that gave the name, or else 0, and that replaced it.
    since: int
    until: int


class Term(NamedTuple):
    """A word of a query, with all that it stands for."""

    word: str
    # The entities that have it in their name: those that the actor may see, and hidden groups.
    entity_ids: list[int]
    hidden_group_ids: list[int]
    former_entity_names: list[FormerName]
    broker_ids: list[int]
    author_ids: list[int]
    former_authors: list[FormerName]

    def condition(self) -> sa.ColumnElement[bool]:
        """The word must stand in the subject, the differences, the comment or the author's name."""
        in_text = EntryRow.folded_text.contains(self.word, autoescape=True)
        if self.hidden_group_ids:
            # The page leaves a hidden group's name out of an entry, so it must not find one.
            in_text &= ~_points_at(self.hidden_group_ids) | _points_at(self.entity_ids)
        return sa.or_(
            in_text,
            EntryRow.folded_subject.contains(self.word, autoescape=True),
            self._is_in_change(),
            has_username_with(self.word, EntryRow.subject_id),
            _names_broker(self.broker_ids),
            is_in(EntryRow.subject_id, self.entity_ids),
            *map(_mentions_under_former_name, self.former_entity_names),
        )

    def _is_in_change(self) -> sa.ColumnElement[bool]:
        by_former_author = (
            (ChangeRow.actor_id == former.subject_id)
            & ChangeRow.id.between(former.since + 1, former.until)
            for former in self.former_authors
        )
        matches = sa.or_(
            ChangeRow.folded_comment.contains(self.word, autoescape=True),
            is_in(ChangeRow.actor_id, self.author_ids),
            is_in(ChangeRow.approver_id, self.author_ids),
            *by_former_author,
        )
        return is_of_change(matches)


def has_username_with(word: str, user_id: Any) -> sa.ColumnElement[bool]:
    is_named = UserRow.search_username.contains(word, autoescape=True)
    return looked_up(sa.select(UserRow.id).where(UserRow.id == user_id, is_named))


def is_of_change(*conditions: sa.ColumnElement[bool]) -> sa.ColumnElement[bool]:
    matching = sa.select(ChangeRow.id).where(*conditions)
    is_own = looked_up(matching.where(ChangeRow.id == EntryRow.change_id))
    if is_sqlite():
        return is_own
    # PostgreSQL ignores the index of a short table, and would read all of it for each entry.
    is_listed = EntryRow.change_id.in_(matching.where(ChangeRow.id <= _FEW_CHANGES))
    return sa.case((EntryRow.change_id <= _FEW_CHANGES, is_listed), else_=is_own)


def read_terms(
    query: str, actor: Actor, former_usernames: list[tuple[int, str]] | None = None
) -> list[Term]:
    """Given `former_usernames`, the authors' entries need not be searched for renames."""
    words = search_form(query).split()[:_MOST_WORDS]
    if not words:
        return []
    authors = sa.select(UserRow.id, UserRow.search_username).where(
        UserRow.id.in_(ids_by_username_words(words))
    )
    present_authors = [
        (user_id, name) for user_id, name in db.session.execute(authors) if _is_in(name, words)
    ]
    former_authors = _former_authors(words, actor, former_usernames)
    entities = [
        (entity, search_form(f"{entity.name} {entity.key}"))
        for entity in actor.network.entities.values()
    ]
    terms = []
    for word in words:
        matching = [entity for entity, names in entities if word in names]
        visible_ids = [entity.id for entity in matching if actor.may_see(entity)]
        terms.append(
            Term(
                word,
                visible_ids,
                [entity.id for entity in matching if entity.id in actor.hidden_groups],
                _former_entity_names(word, visible_ids),
                _broker_ids(word, actor),
                [user_id for user_id, name in present_authors if word in name.split()],
                [former for former in former_authors if word in former.name.split()],
            )
        )
    return terms


def _is_in(name: str, words: list[str]) -> bool:
    """An author is found by their whole user name, which may be several words of the query."""
    return f" {name} " in f" {' '.join(words)} "


def _broker_ids(word: str, actor: Actor) -> list[int]:
    """Entries hold brokers by id, so their names are looked up among the present brokers."""
    groups = (group.id for group in actor.network.groups if group.type == BROKER)
    has_members = sa.exists().where(BrokeringRow.broker_id == UserRow.id)
    brokers = sa.select(UserRow.sort_key, UserRow.id).where(
        is_in(UserRow.group_id, groups),
        unindexed(UserRow.search_username.contains(word, autoescape=True), has_members),
    )
    return [user_id for _, user_id in sorted(db.session.execute(brokers))[:_MAX_BROKERS]]


def _names_broker(ids: list[int]) -> sa.ColumnElement[bool]:
    if not ids:
        return sa.false()
    pattern = f"[^0-9]({'|'.join(map(str, ids))})[^0-9]"
    lists = (sa.cast(image["brokers"], sa.Text) for image in (EntryRow.before, EntryRow.after))
    return sa.or_(*(sa.func.coalesce(text, "").regexp_match(pattern) for text in lists))


def _former_authors(
    words: list[str], actor: Actor, former_usernames: list[tuple[int, str]] | None
) -> list[FormerName]:
    """The former user names in the query, taken only from renames that the actor may read."""
    # Read first, so that the entries are found by the index of subjects.
    ids: Iterable[int | None]
    if former_usernames is None:
        ids = db.session.scalars(sa.select(ChangeRow.actor_id).distinct())
    else:
        ids = (user_id for user_id, name in former_usernames if _is_in(name, words))
    authors = is_in(EntryRow.subject_id, filter(None, ids))
    mentioned = sa.or_(*(EntryRow.folded_text.contains(word, autoescape=True) for word in words))
    former_names = _former_names("username", authors & unindexed(mentioned, is_visible(actor)))
    return [former for former in former_names if _is_in(former.name, words)][-_MOST_FORMER_NAMES:]


def _former_entity_names(word: str, ids: list[int]) -> list[FormerName]:
    former = _former_names("name", is_in(EntryRow.subject_id, ids)) if ids else []
    return [each for each in former if word not in each.name][-_MOST_FORMER_NAMES:]


def _mentions_under_former_name(former: FormerName) -> sa.ColumnElement[bool]:
    """Entries about others, such as a user who was given the product before it was renamed."""
    return sa.and_(
        EntryRow.change_id.between(former.since, former.until),
        EntryRow.folded_text.contains(former.name, autoescape=True),
        # Something else may have had the same words in its name.
        _points_at([former.subject_id]),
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
