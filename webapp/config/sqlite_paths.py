"""Between the path of a SQLite file and its URL, in which ? and % have a meaning."""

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
    """Release 0.1.0 read a path as part of a URL. This is the file that it then used, if any."""
    misread = Path(unquote(str(path).partition("?")[0]))
    return misread if misread != path and _holds_data(misread) else None


def read_sqlite_url(location: str) -> str:
    """`location` follows `sqlite:///`. It may be a plain path or a percent-encoded one."""
    parts = _PATH_AND_OPTIONS.fullmatch(location)
    typed, options = parts.groups("") if parts else (location, "")
    # Flask-SQLAlchemy would put a relative path inside the virtual environment.
    literal, decoded = read_path(typed), read_path(unquote(typed, errors="surrogateescape"))
    candidates = dict.fromkeys([decoded, literal, misplaced_database(literal)])
    used = [path for path in candidates if path and _holds_data(path)]
    if len(used) > 1:
        raise Invalid(
            gettext(
                "This could mean {first} or {second}, and both exist. Move away the one "
                "that is not this installation's database.",
                first=str(used[0]),
                second=str(used[1]),
            )
        )
    is_literal = literal.parent != decoded.parent and literal.parent.is_dir()
    return sqlite_url(used[0] if used else literal if is_literal else decoded) + options


def _holds_data(path: Path) -> bool:
    # The file is not opened: closing it would drop the locks that this process holds on it.
    try:
        return path.is_file() and path.stat().st_size > 0
    except OSError:
        return False
