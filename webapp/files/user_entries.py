"""Reading a network file's users into a draft."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import sqlalchemy as sa

from webapp.catalog.kinds.base import read_each
from webapp.catalog.text import (
    Invalid,
    fold,
    quoted,
    read_line,
    read_list,
    read_scalar,
    read_word,
    suggestion,
)
from webapp.catalog.things import GROUPS, Cohort
from webapp.changes import operations
from webapp.changes.draft import Draft
from webapp.changes.purging import PURGED_PREFIX
from webapp.files.assignments import read_assignments
from webapp.files.entries import Entry, identify, renames_in_vain
from webapp.models import UserRow, among, db
from webapp.network.profile import ATTRIBUTES, read_email, read_value, text_fields
from webapp.network.users import ACTIVE, GONE, PENDING, PURGED, STATUSES, User, users_where
from webapp.progress import tracked
from webapp.resolver import Network

_FIELDS = ("name", "renamed_from", "email", "group", "status", "products", "brokers", "profile")
_MOST_NAMES_TO_SUGGEST_FROM = 2000


class UserReader:
    def __init__(self, draft: Draft, top: Entry) -> None:
        self.draft = draft
        self.entries: dict[int, Entry] = {}
        self._listed = top.entries("users", _FIELDS)
        self._known = self._load_mentioned()
        self._stored = identify(self._listed, self._known.get)
        self._ids: dict[str, int] = {}

    def groups_of_removed(self) -> set[int]:
        """The groups that a prune leaves users in, since only pending ones can be deleted."""
        query = sa.select(UserRow.group_id).where(self._unnamed, UserRow.status != PENDING)
        return set(db.session.scalars(query.distinct()))

    def read(self, prune: bool) -> None:
        network, pairs = self.draft.network, list(zip(self._listed, self._stored, strict=True))
        self._ids = {} if prune else {name: user.id for name, user in self._known.items()}
        self.draft.side_effects += renames_in_vain(
            self._listed, self._stored, self._left_over, prune
        )
        for entry, stored in pairs:
            self._ids[fold(entry.key)] = stored.id if stored else self.draft.new_id()
        for entry, stored in tracked(pairs, "Checking users", len(pairs)):
            if user := self._user(entry, stored, network):
                self.entries[user.id] = entry
                self.draft.put_user(stored, user)
                if user.status not in GONE:
                    self.draft.brokers_stated.add(user.id)
        for user in list(users_where(self._unnamed, UserRow.status.not_in(GONE))) if prune else ():
            operations.discard(self.draft, user)

    @cached_property
    def _unnamed(self) -> sa.ColumnElement[bool]:
        return ~among(UserRow.id, (user.id for user in self._stored if user))

    def _left_over(self) -> list[str]:
        query = sa.select(UserRow.username).where(self._unnamed, UserRow.status.not_in(GONE))
        return list(db.session.scalars(query))

    def _load_mentioned(self) -> dict[str, User]:
        names = set()
        for entry in self._listed:
            brokers = entry.raw("brokers")
            mentioned = [
                entry.key,
                entry.raw("renamed_from"),
                *(brokers if isinstance(brokers, list) else [brokers]),
            ]
            names |= {
                fold(name) for name in mentioned if isinstance(name, str) and "\0" not in name
            }
        return {
            fold(user.username): user for user in users_where(among(UserRow.folded_username, names))
        }

    def _user(self, entry: Entry, stored: User | None, network: Network) -> User | None:
        if entry.raw("group") is None:
            entry.fail("group", "Every user needs a group.")
        group_id = entry.read("group", lambda raw: network.lookup(GROUPS, raw).id, 0)
        cohort = Cohort(group_id, *read_assignments(entry, stored, network))
        status = entry.read(
            "status",
            lambda raw: read_word(raw, STATUSES),
            stored.status if stored and entry.raw("status") else ACTIVE,
        )
        start = stored or User(
            self._ids[fold(entry.key)], "", "", cohort, registered_by=self.draft.actor.id
        )
        user = replace(
            start,
            username=entry.key,
            name=entry.read("name", read_line, "") or entry.key,
            email=entry.read("email", read_email, ""),
            cohort=cohort,
            brokers=entry.read(
                "brokers", lambda raw: tuple(read_each(read_list(raw), self._broker)), ()
            ),
            profile=self._profile(entry, start, network),
        )
        if status == PURGED and not stored:
            # Nothing is kept of a purged user but an alias, so an old name has nothing to store.
            is_alias = entry.key.startswith(PURGED_PREFIX)
            return (
                User(user.id, entry.key, entry.key, cohort, status=PURGED, brokers=user.brokers)
                if is_alias and group_id
                else None
            )
        return operations.with_status(user, status) if group_id else None

    def _broker(self, raw: Any) -> int:
        name = read_scalar(raw)
        if fold(name) not in self._ids:
            hint = (
                suggestion(name, self._ids) if len(self._ids) <= _MOST_NAMES_TO_SUGGEST_FROM else ""
            )
            raise Invalid(f"There is no user {quoted(name)}.{hint}")
        return self._ids[fold(name)]

    def _profile(self, entry: Entry, user: User, network: Network) -> Mapping[str, str]:
        # Values of deleted fields are in no file, and are kept in case the deletion is undone.
        values = {key: text for key, text in user.profile.items() if int(key) not in network.things}
        if entry.raw("profile") is not None:
            fields = {f.key: f for f in text_fields(network) if f.key not in ATTRIBUTES}
            part = entry.part("profile", fields)
            read = {
                str(fields[key].id): part.read(key, partial(read_value, key), "")
                for key in part.fields
            }
            values |= {key: text for key, text in read.items() if text}
        return values
