"""A table of users as a change: new ones are created, known ones updated by their filled cells."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from webapp.catalog.text import Invalid, fold, quoted, read_line, read_name, read_word, suggestion
from webapp.catalog.things import GROUPS, PRODUCTS, Assignments, Cohort, Period
from webapp.changes import operations
from webapp.changes.draft import Draft
from webapp.changes.problems import Problem
from webapp.files.tables import as_text, read_table, unreadable
from webapp.models import UserRow, among
from webapp.network.actor import Actor
from webapp.network.profile import read_email
from webapp.network.users import ACTIVE, GONE, STATUSES, User, users_where
from webapp.progress import tracked

_HEADINGS = {
    heading: field
    for field, others in {
        "username": "user, login, login name, user id",
        "name": "full name, display name",
        "email": "email address, mail",
        "group": "group name",
        "products": "product, individual products",
        "broker": "brokers, main broker",
        "status": "",
    }.items()
    for heading in (field, *filter(None, others.split(", ")))
}
_FIELDS = {"group_id": "group", "brokers": "broker"}
_MOST_FAULTS = 1000


class UserImport:
    """Raises Invalid if the file cannot be read as a table at all."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        try:
            self._table = table = read_table(data, _HEADINGS)
            self._rows = list(tracked(table.rows, "Reading rows"))
        except Invalid as fault:
            raise Invalid(f"{name}: {fault}") from None
        # Without a column of user names, the name is the user name.
        self._columns = dict(table.columns)
        if "username" not in self._columns and "name" in self._columns:
            self._columns["username"] = self._columns.pop("name")
        if "username" not in self._columns or not self._rows:
            lacking = (
                "There are no rows below the header."
                if "username" in self._columns
                else "It needs a column “username” or “name”."
            )
            raise Invalid(f"{name}: {lacking}")
        self._faults: list[tuple[int, str]] = []
        self._row_of: dict[int, int] = {}

    def __call__(self, draft: Draft) -> None:
        self._faults, self._row_of = [], {}
        mentioned = {fold(self._cell(cells, "username")) for _, cells in self._rows}
        mentioned |= {
            fold(each)
            for cell in {self._cell(cells, "broker") for _, cells in self._rows}
            for each in (cell, *_parts(cell))
        }
        known = {
            fold(user.username): user
            for user in users_where(
                among(UserRow.folded_username, filter(str.isprintable, mentioned))
            )
        }
        ids, rows = {name: user.id for name, user in known.items()}, self._identified()
        ids |= {name: draft.new_id() for name in rows if name not in known}
        readers = _readers(draft.actor, ids)
        for name, (number, cells) in tracked(rows.items(), "Checking users", len(rows)):
            values = {
                field: self._read(number, cells, field, reader) for field, reader in readers.items()
            }
            if user := self._user(number, values, known.get(name), ids[name], draft):
                self._row_of[user.id] = number
                draft.put_user(known.get(name), user)
                if self._cell(cells, "broker"):
                    draft.brokers_stated.add(user.id)
        draft.side_effects += self._table.notes
        draft.problems += [Problem(message) for _, message in self._faults]

    def messages(self, problems: Iterable[Problem]) -> list[str]:
        """A plan's problems and the file's own faults, by row and column."""
        found, own = list(self._faults), {message for _, message in self._faults}
        for problem in problems:
            if number := self._row_of.get(problem.subject_id or 0):
                found.append(
                    (
                        number,
                        self._placed(
                            number, _FIELDS.get(problem.field, problem.field), problem.message
                        ),
                    )
                )
            elif problem.message not in own:
                found.append((2**31, f"{self.name}: {problem}"))
        # A misspelt heading may be the cause of them all.
        notes = [f"{self.name}: {note}" for note in self._table.notes if found]
        return [message for _, message in sorted(found)] + notes

    def _identified(self) -> dict[str, tuple[int, list[str]]]:
        rows: dict[str, tuple[int, list[str]]] = {}
        for number, cells in self._rows:
            name = fold(self._cell(cells, "username"))
            if unreadable(cells) or len(cells) > self._table.width:
                self._fail(
                    number,
                    "",
                    unreadable(cells)
                    or (
                        "It has more cells than the header. Put quotation marks around a cell "
                        "that holds the separator."
                    ),
                )
            elif not name:
                self._fail(number, "username", "It is empty.")
            elif name in rows:
                self._fail(
                    number,
                    "username",
                    f"The same user is in row {rows[name][0]}; letter case does not count.",
                )
            else:
                rows[name] = number, cells
        return rows

    def _user(
        self, number: int, values: dict[str, Any], stored: User | None, user_id: int, draft: Draft
    ) -> User | None:
        if _FAULTY in values.values():
            return None
        if stored is None and values["group"] is None:
            self._fail(number, "group", "A new user needs a group.")
            return None
        if stored and not self._may_compare(number, values, stored, draft.actor):
            return None
        name = values["username"]
        user = stored or User(
            user_id,
            name,
            name,
            Cohort(values["group"]),
            status=ACTIVE,
            registered_by=draft.actor.id,
        )
        cohort = user.cohort._replace(group_id=values["group"] or user.group_id)
        if values["products"] is not None:
            # A product that stays keeps its period.
            cohort = cohort.holding(
                Assignments.of(
                    user.assigned.entries.get(each) or Period(each) for each in values["products"]
                )
            )
        user = replace(
            user,
            cohort=cohort,
            name=values["name"] or user.name,
            email=values["email"] or user.email,
            brokers=values["broker"] or user.brokers,
        )
        if values["status"] in GONE and not (stored and stored.status == values["status"]):
            self._fail(number, "status", "An import cannot remove or purge a user.")
            return None
        return operations.with_status(user, values["status"] or user.status)

    def _may_compare(self, number: int, values: dict[str, Any], user: User, actor: Actor) -> bool:
        """The guard judges only changes, so a row that changes nothing could confirm a guess."""
        if user.id != actor.id and not actor.reach.includes(user):
            self._fail(number, "", "That user is beyond your reach.")
            return False
        hidden = [
            field
            for field in ("name", "email")
            if values[field]
            and not actor.may_field("visible", actor.network.find("profile_fields", field), user)
        ]
        for field in hidden:
            self._fail(number, field, "You may not see this field of that user. Leave it empty.")
        return not hidden

    def _cell(self, cells: list[str], field: str) -> str:
        place = self._columns[field][0] if field in self._columns else len(cells)
        return cells[place] if place < len(cells) else ""

    def _read(self, number: int, cells: list[str], field: str, reader: Callable[[str], Any]) -> Any:
        try:
            return reader(as_text(cell)) if (cell := self._cell(cells, field)) else None
        except Invalid as fault:
            self._fail(number, field, str(fault))
            return _FAULTY

    def _fail(self, number: int, field: str, message: str) -> None:
        if len(self._faults) < _MOST_FAULTS:
            self._faults.append((number, self._placed(number, field, message)))

    def _placed(self, number: int, field: str, message: str) -> str:
        column = f", column {quoted(self._columns[field][1])}" if field in self._columns else ""
        return f"{self.name}: row {number}{column}: {message}"


_FAULTY = object()


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in re.split(r"[,;|\n]", cell) if part.strip()]


def _readers(actor: Actor, user_ids: dict[str, int]) -> dict[str, Callable[[str], Any]]:
    network = actor.network

    @cache
    def find(shelf: str, name: str) -> int | Invalid:
        try:
            return network.lookup(shelf, name).id
        except Invalid:
            # Only what the importer may see is suggested.
            names = (
                each
                for thing in network.shelf(shelf)
                if actor.sees(thing) and not getattr(thing, "is_set", False)
                for each in (thing.name, thing.key)
            )
            return Invalid(
                f"There is no {shelf.removesuffix('s')} {quoted(name)}.{suggestion(name, names)}"
            )

    def thing(shelf: str, name: str) -> int:
        if isinstance(found := find(shelf, name), Invalid):
            raise Invalid(*found.args)
        return found

    def products(cell: str) -> list[int]:
        # A product's own name may hold a comma.
        parts = [cell] if isinstance(find(PRODUCTS, cell), int) else _parts(cell)
        return [thing(PRODUCTS, part) for part in parts]

    def brokers(cell: str) -> tuple[int, ...]:
        names = [cell] if fold(cell) in user_ids else _parts(cell)
        if unknown := [name for name in names if fold(name) not in user_ids]:
            raise Invalid(
                f"There is no user {quoted(unknown[0])}. Name a broker by their user name."
            )
        return tuple(user_ids[fold(name)] for name in names)

    return {
        "username": read_name,
        "name": read_line,
        "email": read_email,
        "group": lambda cell: thing(GROUPS, cell),
        "products": products,
        "broker": brokers,
        "status": lambda cell: read_word(cell, STATUSES),
    }
