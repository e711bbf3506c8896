"""From the bytes that editors and spreadsheets save, to text."""

import codecs
import re

from webapp.catalog.text import Invalid, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def refuse_past(size: int, limit: int) -> None:
    if size > limit:
        raise Invalid(f"The file is larger than the limit of {limit // 2**20} MB.")


def decode(data: bytes) -> tuple[str, list[str]]:
    """The text, and a note if its encoding is a guess.

    Obeys a byte-order mark. Without one: UTF-16 if it looks so, UTF-8, then Windows-1252.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked(data))
    try:
        text, is_guess = data.decode(encoding), False
    except UnicodeDecodeError as error:
        text, is_guess = _as_windows_1252(data, encoding, error), True
    if "\x00" in text:
        raise Invalid("This is not a text file.")
    # Old DOS tools end a file with Ctrl-Z, and joining files can double the mark.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    text = _unfenced(text.replace("\r\n", "\n").replace("\r", "\n"))
    return text, _guess_notes(text) if is_guess else []


def _guess_notes(text: str) -> list[str]:
    """Another code page decodes as Windows-1252 too, so a sample is shown for checking."""
    sample = re.search(r"\w{0,30}[^\x00-\x7f]\S{0,30}", text)
    if not sample:
        return []
    line = text.count("\n", 0, sample.start()) + 1
    return [
        f"The file is read as Windows-1252, so that line {line} has {quoted(sample[0])}. "
        "If that is garbled, save it as UTF-8."
    ]


def _unfenced(text: str) -> str:
    """Without a Markdown fence around the whole. Line numbers stay."""
    fence = re.match(r"\s*```\w* *\n", text)
    if not fence or not text.rstrip().endswith("\n```"):
        return text
    return "\n" * fence[0].count("\n") + text[fence.end() :].rstrip().removesuffix("```")


def _unmarked(data: bytes) -> str:
    start = data[:200]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) / 4 else "utf-8"


def _as_windows_1252(data: bytes, tried: str, error: UnicodeDecodeError) -> str:
    # A file with good UTF-8 letters as well is damaged or mixed, and would be misread.
    has_utf8_letters = not data.decode("utf-8", "ignore").isascii()
    if tried == "utf-8" and not has_utf8_letters:
        try:
            return data.decode("cp1252")
        except UnicodeDecodeError:
            pass
    line = data[: error.start].count(b"\n") + 1
    raise Invalid(
        f"Line {line} is not valid {tried.removesuffix('-sig').upper()}. Save the file as UTF-8."
    )
