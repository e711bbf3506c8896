"""Walking a document's mappings, and collecting every error with its line instead of stopping."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from webapp.catalog.directory import Directory
from webapp.catalog.kinds.base import read_each
from webapp.files.network.document import Error, Text, is_null
from webapp.progress import tracked
from webapp.text.messages import gettext, quoted, sentences
from webapp.text.names import fold
from webapp.text.reading import MAX_NAME_LENGTH, Invalid, as_word, read_list, read_name
from webapp.text.suggestions import did_you_mean, suggestion

T = TypeVar("T")
_MAX_SUGGESTIONS = 200


class Entry:
    """One mapping of the file, whose keys are field names."""

    __slots__ = ("errors", "failed", "fields", "key", "line", "path")

    def __init__(
        self, path: str, key: str, line: int, node: Any, known: Collection[str], errors: list[Error]
    ) -> None:
        self.path, self.key, self.line, self.errors = path, key, line, errors
        self.fields: dict[str, tuple[Text, Any]] = {}
        self.failed: tuple[str, ...] = ()
        for name, value in self.pairs(node, ""):
            word = name if name in known else _matching_key(name, known)
            if word not in known:
                hint = suggestion(name, known) if len(errors) < _MAX_SUGGESTIONS else ""
                error = gettext("There is no {name} here.", name=quoted(name))
                errors.append(Error(name.line, path, sentences(error, hint)))
            elif word in self.fields:
                errors.append(
                    Error(name.line, path, gettext("The key {key} stands twice.", key=quoted(name)))
                )
            else:
                self.fields[word] = name, value

    def pairs(self, node: Any, field: str) -> Iterable[tuple[Text, Any]]:
        if isinstance(node, Mapping):
            return node.items()
        if not is_null(node) and node != []:
            self.fail(field, gettext("Expected a mapping here, such as {{name: value}}."))
        return ()

    def raw(self, field: str) -> Any:
        value = self.fields[field][1] if field in self.fields else None
        return None if is_null(value) else value

    def read(self, field: str, reader: Callable[[Any], T], default: T) -> T:
        """The field's value; the default where it is absent, or invalid and so reported."""
        if (raw := self.raw(field)) is None:
            return default
        try:
            return reader(raw)
        except Invalid as invalid:
            self.fail(field, *invalid.args)
            return default

    def fail(self, field: str, *messages: str) -> None:
        self.failed += (field,)
        self.errors.extend(self.error(field, message) for message in messages)

    def error(self, field: str, message: str) -> Error:
        if not field:
            return Error(self.line, self.path, message)
        return Error(self._line_of(field), self._path_of(field), message)

    def part(self, field: str, known: Collection[str]) -> "Entry":
        """A field that is itself a mapping of fields."""
        return Entry(
            self._path_of(field), field, self._line_of(field), self.raw(field), known, self.errors
        )

    def entries(
        self, field: str, known: Collection[str], *, may_be_list: bool = False
    ) -> list["Entry"]:
        """A field that maps internal names to entries, or perhaps just lists the names."""
        node, path = self.raw(field), self._path_of(field)
        is_list = may_be_list and isinstance(node, list) and all(isinstance(n, Text) for n in node)
        by_name: dict[str, Entry] = {}
        for key, value in ((name, None) for name in node) if is_list else self.pairs(node, field):
            try:
                name = read_name(key)
                if fold(name) in by_name:
                    first = by_name[fold(name)]
                    raise Invalid(
                        gettext(
                            "{name} is the same name as {other} on line {line}: letter case and "
                            "spacing do not count.",
                            name=quoted(name),
                            other=quoted(first.key),
                            line=str(first.line),
                        )
                    )
                by_name[fold(name)] = Entry(
                    f"{path}.{name}", name, key.line, value, known, self.errors
                )
            except Invalid as invalid:
                self.errors.append(Error(key.line, path, str(invalid)))
        return list(by_name.values())

    def _line_of(self, field: str) -> int:
        return self.fields[field][0].line if field in self.fields else self.line

    def _path_of(self, field: str) -> str:
        return f"{self.path}.{field}" if self.path else field


def _matching_key(name: str, known: Collection[str]) -> str:
    word = as_word(name)
    return word if word in known else next((key for key in known if as_word(key) == word), word)


def ids_in(directory: Directory, collection: str) -> Callable[[Any], frozenset[int]]:
    """A reader for a list of names."""
    return lambda raw: frozenset(
        read_each(read_list(raw), lambda name: directory.lookup(collection, name).id)
    )


def identify(entries: list[Entry], stored: Callable[[str], T | None]) -> list[T | None]:
    """The entity or user that each entry means, by `renamed_from` or else by its own name."""
    renames = {
        fold(entry.key): old
        for entry in entries
        if (old := entry.read("renamed_from", read_name, ""))
    }
    named = {fold(entry.key) for entry in entries} if renames else set()
    vacated = {fold(old) for old in renames.values()}
    old_name_of: dict[str, str] = {}
    for entry in entries if renames else ():
        key, old = fold(entry.key), fold(renames.get(fold(entry.key), ""))
        if not old or stored(old) is None:
            continue
        if old in old_name_of.values():
            entry.fail("renamed_from", gettext("Another entry is renamed from the same name."))
        elif stored(key) is None or key in vacated:
            old_name_of[key] = old
        elif old not in named:
            entry.fail(
                "renamed_from",
                gettext("Both {old} and {new} exist.", old=quoted(old), new=quoted(entry.key)),
            )
    renamed_away = set(old_name_of.values())

    def match(key: str) -> T | None:
        if key in old_name_of:
            return stored(old_name_of[key])
        return None if key in renamed_away else stored(key)

    return [match(fold(entry.key)) for entry in entries]


def check_unmatched_renames(
    entries: list[Entry],
    matches: Sequence[object],
    unlisted_names: Callable[[], list[str]],
    prune: bool,
) -> list[str]:
    """Returns a note for each entry whose `renamed_from` matches nothing, and so is created.

    That is normal on a new installation. It is an error when the old name looks like a
    misspelling of an unlisted name that is about to be pruned.
    """
    unmatched = [
        (entry, old)
        for entry, stored in zip(entries, matches, strict=True)
        if stored is None and isinstance(old := entry.raw("renamed_from"), str)
    ]
    if not unmatched:
        return []
    # Imported here, since it is slow to load and seldom needed.
    from rapidfuzz import fuzz, process

    notes: list[str] = []
    refused = 0
    names = unlisted_names()
    folded = list(map(fold, names))
    for number, (entry, old) in enumerate(
        tracked(unmatched, gettext("Checking renames"), len(unmatched))
    ):
        hint = ""
        if prune or number < _MAX_SUGGESTIONS:
            # A quick pass over all names, which keeps any that `did_you_mean` could find near.
            near = process.extract(
                fold(old)[:MAX_NAME_LENGTH], folded, scorer=fuzz.ratio, score_cutoff=59, limit=50
            )
            hint = did_you_mean(old, (names[place] for _, _, place in near))
        if not (hint and prune):
            note = gettext(
                "{path} is new, as there is no {name} to rename.", path=entry.path, name=quoted(old)
            )
            notes.append(sentences(note, hint))
            continue
        error = gettext("There is no {name}.", name=quoted(old))
        entry.fail("renamed_from", sentences(error, hint, gettext("That one would be lost.")))
        refused += 1
        # The file is already refused. Further suggestions would only cost time.
        if refused == _MAX_SUGGESTIONS:
            break
    return notes
