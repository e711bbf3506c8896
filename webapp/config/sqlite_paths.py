"""Converts between the path of a SQLite file and its URL, in which ? and % are special."""

import re
from pathlib import Path
from urllib.parse import unquote

from webapp.text.messages import gettext, quoted
from webapp.text.reading import Invalid

_PATH_AND_OPTIONS = re.compile(r"(.*?)(\?\w+=[^/?]*)?", re.DOTALL)


def read_path(text: str) -> Path:
    try:
        return Path(text).expanduser().resolve()
    except (RuntimeError, ValueError):
        raise Invalid(
            gettext("Cannot tell where {path} is. Give a full path.", path=quoted(text))
        ) from None


def sqlite_url(path: Path) -> str:
    return "sqlite:///" + str(path).replace("%", "%25").replace("?", "%3F")


def misplaced_database(path: Path) -> Path | None:
    """The file, if any, that release 0.1.0 used because it read this path as part of a URL."""
    misread = Path(unquote(str(path).partition("?")[0]))
    return misread if misread != path and _has_data(misread) else None


def read_sqlite_url(location: str) -> str:
    """The URL for what follows `sqlite:///`, which is a plain or a percent-encoded path."""
    parts = _PATH_AND_OPTIONS.fullmatch(location)
    typed, options = parts.groups("") if parts else (location, "")
    # Flask-SQLAlchemy would put a relative path inside the virtual environment.
    literal = read_path(typed)
    decoded = read_path(unquote(typed, errors="surrogateescape"))
    candidates = dict.fromkeys([decoded, literal, misplaced_database(literal)])
    used = [path for path in candidates if path and _has_data(path)]
    if len(used) > 1:
        raise Invalid(
            gettext(
                "This could mean {first} or {second}, and both exist. Move away the one "
                "that is not this installation's database.",
                first=str(used[0]),
                second=str(used[1]),
            )
        )
    if used:
        return sqlite_url(used[0]) + options
    is_literal = literal.parent != decoded.parent and literal.parent.is_dir()
    return sqlite_url(literal if is_literal else decoded) + options


def _has_data(path: Path) -> bool:
    # The file is not opened: closing it would drop the locks that this process holds on it.
    try:
        return path.is_file() and path.stat().st_size > 0
    except OSError:
        return False
