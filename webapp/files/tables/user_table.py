"""Reads a table as plain data about users. Nothing here edits the network."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from webapp.access.actor import Actor
from webapp.files.decoding import guess_note
from webapp.files.tables.columns import Columns, ImportFields, detect_columns, find_column
from webapp.files.tables.headings import (
    FIELD_LABELS,
    NAME_PARTS,
    PROFILE_PREFIX,
    is_password,
    is_standard,
    meaning_of,
)
from webapp.files.tables.reading import no_header_message, read_table
from webapp.files.tables.rows import Cell, DoubtfulCell, Row
from webapp.garbage import collecting_garbage_rarely
from webapp.models import UserRow, is_in
from webapp.text.messages import gettext, listed, ngettext, quoted, sentences
from webapp.text.names import fold, is_storable
from webapp.text.reading import Invalid
from webapp.text.suggestions import did_you_mean
from webapp.users.records import count_users

_SAMPLES = 3
_SAMPLED_ROWS = 200
_MOST_COLUMNS_NAMED = 5
_MOST_CELLS_NAMED = 10
_NO_LOGIN = gettext(
    "It needs a column of user names or of e-mail addresses. Choose one (--column "
    "username=HEADER, in a command)."
)
_TOTAL = re.compile(r"((sub|grand )?total|summe|gesamt|totaal|totale)\b", re.IGNORECASE)
# A comment, a count of rows, a page number, or a date among words.
_FOOTER = re.compile(
    r"^(#|//) |^\(?\d+ \w+\)?$|^\w+ \d+ \w+ \d+$|\s\d{1,4}[-./]\d{1,2}[-./]\d{2,4}\b"
)


class UserRecord(NamedTuple):
    row: int
    # The filled cells, by field.
    values: dict[str, str]


class RowProblem(NamedTuple):
    row: int
    field: str
    message: str


class UserList(NamedTuple):
    """All that an import needs of a file, as plain data."""

    file_name: str
    records: list[UserRecord]
    errors: list[RowProblem]
    # By field: the heading of its column.
    headings: dict[str, str]
    default_group: str
    # Says what serves as the login, unless a column of user names does.
    login_note: str
    notes: list[str]


class Column(NamedTuple):
    """A column as the importer is shown it."""

    heading: str
    field: str
    samples: list[str]
    is_password: bool


class UserTable:
    """A file, and which of its columns holds what. Raises Invalid if it is no table at all."""

    @collecting_garbage_rarely()
    def __init__(
        self,
        data: bytes,
        importer: Actor,
        *,
        encoding: str = "",
        named_columns: Sequence[tuple[str, str]] = (),
    ) -> None:
        """`named_columns` pairs fields with headings. An empty heading leaves the field unread."""
        self.fields = fields = ImportFields(importer)
        asked = [heading for _, heading in named_columns]
        self.table = read_table(data, lambda cells: fields.header_score(cells, asked), encoding)
        chosen: dict[str, int | None] = {}
        for typed, heading in named_columns:
            if (field := fields.field_named(typed)) in chosen:
                raise Invalid(gettext("Two columns are chosen for {field}.", field=quoted(typed)))
            chosen[field] = place = find_column(heading, self.table) if heading else None
            if place is not None and self._is_password(place):
                raise Invalid(
                    gettext(
                        "The column {column} holds passwords, and is never read. If it holds "
                        "something else, give it another heading.",
                        column=quoted(heading),
                    )
                )
        self._columns, self.conflicts = detect_columns(self.table, fields, chosen, _are_users)
        self._field_by_place = {place: field for field, place in self._columns.items()}

    def choose(self, fields: Mapping[int, str]) -> None:
        """Replaces the detected columns with the chosen field of each column."""
        self._columns = {}
        self.conflicts = []
        self._field_by_place = {
            place: field
            for place, field in fields.items()
            if field in self.fields.labels
            and place < len(self.table.headings)
            and not self._is_password(place)
        }
        for place, field in self._field_by_place.items():
            if self._columns.setdefault(field, place) != place:
                label = quoted(self.fields.labels[field])
                self.conflicts.append(
                    gettext("Two columns are chosen for {label}. Keep one.", label=label)
                )

    @property
    def columns(self) -> list[Column]:
        valid_rows = [row for row in self.table.rows[:_SAMPLED_ROWS] if not row.error]
        columns = []
        for place, heading in enumerate(self.table.headings):
            is_secret = self._is_password(place)
            texts = () if is_secret else (str(row.cell(place))[:60] for row in valid_rows)
            samples = list(islice(filter(None, dict.fromkeys(texts)), _SAMPLES))
            columns.append(Column(heading, self._field_by_place.get(place, ""), samples, is_secret))
        return columns

    @collecting_garbage_rarely()
    def users(self, file_name: str, default_group: str = "") -> UserList:
        """The table's users. Raises Invalid if no column identifies them."""
        columns = self._columns_read()
        records, errors, left_out = [], [], []
        for row in self.table.rows:
            if error := row.error or self._not_a_user_error(row):
                errors.append(RowProblem(row.number, "", error))
                continue
            values = {}
            errors_before = len(errors)
            for field, place in columns.items():
                try:
                    if cell := row.cell(place):
                        values[field] = _text_of(
                            cell, field, is_address=place == columns.get("email")
                        )
                except Invalid as invalid:
                    problem = RowProblem(row.number, field, invalid.message)
                    # A bad profile value, such as a phone number, must not block the whole import.
                    if field.startswith(PROFILE_PREFIX):
                        left_out.append(problem)
                    else:
                        errors.append(problem)
            if len(errors) == errors_before:
                records.append(UserRecord(row.number, values))
        headings = {field: self._title(place) for field, place in columns.items()}
        notes = [*self._ignored_notes(), *self.table.notes, *self._guess_notes(columns)]
        if len(parts := [quoted(headings[part]) for part in NAME_PARTS if part in headings]) > 1:
            notes.append(gettext("Names are joined from {columns}.", columns=listed(parts)))
        notes += _left_out_notes(left_out, headings)
        return UserList(
            file_name, records, errors, headings, default_group, self._login_note(columns), notes
        )

    def _columns_read(self) -> Columns:
        columns = dict(self._columns)
        if self.conflicts:
            raise Invalid(*self.conflicts)
        if "username" not in columns and "email" in columns:
            columns["username"] = columns["email"]
        if "username" not in columns:
            is_known = self.table.is_recognised
            raise Invalid(_NO_LOGIN if is_known else sentences(no_header_message(), _NO_LOGIN))
        if not self.table.rows:
            raise Invalid(gettext("There are no rows below the header."))
        # "First name" may be both part of the name and a profile field.
        for place in [columns[part] for part in NAME_PARTS if part in columns]:
            field = self.fields.profile_field(self.table.headings[place])
            if field and field in self.fields.profile:
                columns.setdefault(field, place)
        return columns

    def _not_a_user_error(self, row: Row) -> str:
        if len(self.table.headings) > 1 and (error := comment_or_total_error(row)):
            return error
        if len(row.cells) > 1 and is_standard(str(row.cell(0))):
            if all(is_standard(str(cell)) for cell in row.cells) and len(set(row.cells)) > 1:
                return gettext("It is a second header. Import each table from a file of its own.")
        return ""

    def _is_password(self, place: int) -> bool:
        heading = self.table.headings[place]
        return is_password(heading) and not self.fields.meaning(heading)

    def _title(self, place: int) -> str:
        return self.table.headings[place] or f"#{place + 1}"

    def _login_note(self, columns: Columns) -> str:
        place = columns["username"]
        column = quoted(self._title(place))
        if place == columns.get("email"):
            return gettext(
                "E-mail addresses serve as logins: the column {column} is the user name.",
                column=column,
            )
        meaning = meaning_of(self.table.headings[place])
        if not meaning or meaning.field != "name":
            return ""
        return gettext(
            "Names serve as logins: the column {column} is the user name, so a row changes "
            "whoever logs in by that name. If that is wrong, choose another column "
            "(--column username=HEADER, in a command).",
            column=column,
        )

    def _ignored_notes(self) -> Iterator[str]:
        ignored = []
        for place, heading in enumerate(self.table.headings):
            if place in self._field_by_place or not (
                heading or next(self.table.values(place), None)
            ):
                continue
            if self._is_password(place):
                yield gettext(
                    "The column {column} is never read: no password is imported.",
                    column=quoted(heading),
                )
            else:
                ignored.append(self._title(place))
        unused = FIELD_LABELS.keys() - self._columns.keys() - {*NAME_PARTS}
        hints = {
            title: "" if meaning_of(title) else did_you_mean(title, unused) for title in ignored
        }
        noted_singly = [
            title for title in ignored if hints[title] or len(ignored) <= _MOST_COLUMNS_NAMED
        ]
        yield from (
            sentences(
                gettext("The column {column} is ignored.", column=quoted(title)), hints[title]
            )
            for title in noted_singly
        )
        if others := [quoted(title) for title in ignored if title not in noted_singly]:
            yield gettext(
                "These columns are ignored: {columns}.", columns=listed(others, most=len(others))
            )

    def _guess_notes(self, columns: Columns) -> list[str]:
        """A note on a guessed encoding. Its sample is from an imported column, never a password."""
        if not self.table.guess:
            return []
        for row in self.table.rows:
            if row.error:
                continue
            for place in columns.values():
                if not (text := str(row.cell(place))).isascii():
                    return [guess_note(self.table.guess, row.number, text)]
        return []


def comment_or_total_error(row: Row) -> str:
    first = str(row.cell(0))
    others = "".join(map(str, row.cells[1:]))
    is_total = _TOTAL.match(first) and not any(map(str.isalpha, others))
    is_footer = not others and _FOOTER.search(first)
    if is_total or is_footer or re.fullmatch("[-=+: ]{3,}", first + others):
        return gettext("It looks like a comment or a total, not a user. Delete the row.")
    return ""


def _left_out_notes(cells: list[RowProblem], headings: Mapping[str, str]) -> Iterator[str]:
    for row, field, reason in cells[:_MOST_CELLS_NAMED]:
        yield gettext(
            "The cell in row {row}, column {column} is left out. {reason}",
            row=str(row),
            column=quoted(headings[field]),
            reason=reason,
        )
    if more := len(cells[_MOST_CELLS_NAMED:]):
        yield ngettext("{count} more cell is left out.", "{count} more cells are left out.", more)


def _text_of(cell: Cell, field: str, *, is_address: bool) -> str:
    is_profile = field.startswith(PROFILE_PREFIX)
    if isinstance(cell, DoubtfulCell):
        if cell.is_date and is_profile:
            return cell.shown
        raise Invalid(cell.reason)
    if is_address:
        # Google Contacts puts a person's further addresses behind the first.
        return cell.partition(" ::: ")[0].removeprefix("mailto:")
    if "\n" in cell and is_profile:
        return ", ".join(filter(None, (line.strip(" ,") for line in cell.split("\n"))))
    # With a separator in it, a name of several lines may be rows behind a stray quotation mark.
    if "\n" in cell and field in ("name", *NAME_PARTS) and not re.search("[,;|\t]", cell):
        return " ".join(cell.split())
    return cell


def _are_users(names: Iterable[str]) -> bool:
    folded = set(map(fold, names))
    if not folded:
        return False
    return count_users(is_in(UserRow.folded_username, filter(is_storable, folded))) == len(folded)
