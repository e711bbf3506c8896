"""Reading a network file into a draft: whatever it names is made equal to its entry."""

from collections.abc import Iterable

from webapp.changes.planning.draft import Draft
from webapp.changes.problems import Problem
from webapp.files.decoding import check_file_size, decode, errors_in_file, guess_notes
from webapp.files.network.document import Error, Unreadable, parse
from webapp.files.network.entity_entries import EntityReader
from webapp.files.network.entries import Entry
from webapp.files.network.user_entries import UserReader
from webapp.garbage import collecting_garbage_rarely
from webapp.text.messages import gettext, quoted
from webapp.text.reading import Invalid, read_scalar

FORMAT = 1
MAX_BYTES = 256 * 2**20

_TOP_LEVEL = (
    "format",
    "lists",
    "custom_settings",
    "products",
    "group_sets",
    "groups",
    "rules",
    "users",
)
# The file's key for a problem's field, where they differ. "" is the entry as a whole.
_FILE_FIELDS = {
    "key": "",
    "set_id": "group_set",
    "group_id": "group",
    "methods": "identification_methods",
    "username": "",
}


class NetworkFile:
    """Raises Invalid, with a located message, if the file cannot be parsed at all."""

    @collecting_garbage_rarely()
    def __init__(self, data: bytes, name: str, *, prune: bool = False, encoding: str = "") -> None:
        self.name, self.prune = name, prune
        self._entries: dict[int, Entry] = {}
        self._settings_entries: dict[int, Entry] = {}
        self._errors: dict[Problem, Error] = {}
        with errors_in_file(name):
            check_file_size(len(data), MAX_BYTES)
            decoded = decode(data, encoding)
        # The name of the code page, if it is a guess.
        self.guess = decoded.guess
        self._notes = guess_notes(decoded)
        try:
            self._document = parse(decoded.text)
            _check_format(self._document.root)
        except Unreadable as error:
            raise Invalid(error.error.located(name)) from None
        except Invalid as error:
            raise Invalid(Error(0, "", str(error)).located(name)) from None

    def read_into(self, draft: Draft) -> None:
        errors = list(self._document.errors)
        top = Entry("", "", 1, self._document.root, _TOP_LEVEL, errors)
        entities = EntityReader(draft, top, self.prune)
        users = UserReader(draft, top)
        entities.declare()
        if self.prune:
            entities.prune(still_occupied=users.groups_of_removed())
        entities.fill()
        users.read(prune=self.prune)
        self._entries = entities.entries | users.entries
        self._settings_entries = entities.settings
        draft.side_effects += self._notes
        self._errors = {Problem(error.located(self.name)): error for error in sorted(errors)}
        draft.problems += self._errors

    def messages(self, problems: Iterable[Problem]) -> list[str]:
        """A plan's problems, each with its place in this file where it has one."""
        errors = dict.fromkeys(filter(None, map(self._error_of, problems)))
        in_order = sorted(errors, key=lambda error: (not error.line, error.line))
        return list(dict.fromkeys(error.located(self.name) for error in in_order))

    def _error_of(self, problem: Problem) -> Error | None:
        entry = self._entries.get(problem.subject_id or 0)
        if entry is None:
            return self._errors.get(problem) or Error(0, problem.place, problem.message)
        field = _FILE_FIELDS.get(problem.field, problem.field)
        if field == "name" and "label" in entry.fields:
            field = "label"
        if field.startswith("settings."):
            entry, field = (
                self._settings_entries.get(problem.subject_id or 0, entry),
                field.partition(".")[2],
            )
        # A value that could not be read is reported once, not again as missing.
        return None if field in entry.failed else entry.error(field, problem.message)


def _check_format(root: object) -> None:
    if not isinstance(root, dict):
        raise Invalid(
            gettext("Expected a network file, which starts with “format: {format}”.", format=FORMAT)
        )
    top = Entry("", "", 1, root, _TOP_LEVEL, list[Error]())
    written = top.read("format", read_scalar, "")
    if not written:
        raise Unreadable(
            1,
            gettext(
                "The key “format” is missing. Start the file with “format: {format}”.",
                format=FORMAT,
            ),
        )
    if written not in (str(FORMAT), f"{FORMAT}.0"):
        message = gettext(
            "This release reads format {format}, not {written}.",
            format=FORMAT,
            written=quoted(written),
        )
        raise Unreadable(top.error("format", "").line, message, path="format")
