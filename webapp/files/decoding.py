"""From the bytes that editors and spreadsheets save, to text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from webapp.files.code_pages import (
    CODE_PAGES,
    WESTERN,
    guess_code_page,
    is_garbled,
    sampled_words,
)
from webapp.text.messages import gettext, quoted, sentences
from webapp.text.reading import Invalid, as_word

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODEC_NAMED = {as_word(page.name): codec for codec, page in CODE_PAGES.items()}
# Python has these codecs, but no file is saved in them.
_NOT_FOR_FILES = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape")
_ADVICE = gettext("Save the file as UTF-8, or choose its encoding (--encoding, in a command).")


class WrongEncoding(Invalid):
    """Choosing another encoding may help."""


class Decoded(NamedTuple):
    text: str
    # The name of the code page, if it is a guess.
    guess: str = ""


@contextmanager
def errors_in_file(name: str) -> Iterator[None]:
    """Puts the file's name before the message of any input error."""
    try:
        yield
    except Invalid as error:
        raise type(error)(*(in_file(name, message) for message in error.args)) from None


def in_file(name: str, message: str) -> str:
    return gettext("{file}: {message}", file=name, message=message)


def refuse_past(size: int, limit: int) -> None:
    if size > limit:
        raise Invalid(
            gettext(
                "The file is larger than the limit of {megabytes} MB.", megabytes=limit // 2**20
            )
        )


def codec_named(name: str) -> str:
    with suppress(LookupError, ValueError):
        codec = _CODEC_NAMED.get(as_word(name)) or codecs.lookup(name).name
        # Raises LookupError for a codec that is not for text, such as base64.
        "a".encode(codec)
        if codec not in _NOT_FOR_FILES:
            return codec
    raise Invalid(
        gettext(
            "There is no encoding {name}. Use a name such as windows-1250 or utf-8.",
            name=quoted(name),
        )
    )


def decode(data: bytes, encoding: str = "") -> Decoded:
    """A byte-order mark decides, then `encoding`. Without either: UTF-16, UTF-8, or a guess."""
    stated = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    stated = stated or (encoding and codec_named(encoding))
    codec, guess = stated or _unmarked(data), ""
    try:
        text = data.decode(codec)
    except UnicodeError as error:
        guessed = _guess(data) if codec == "utf-8" and not stated else None
        if guessed is None:
            line = data[: getattr(error, "start", 0)].count(b"\n") + 1
            name = CODE_PAGES[codec].name if codec in CODE_PAGES else codec.upper()
            message = sentences(
                gettext(
                    "Line {line} is not valid {encoding}.",
                    line=str(line),
                    encoding=name.removesuffix("-SIG"),
                ),
                _ADVICE,
            )
            raise WrongEncoding(message) from None
        text, guess = data.decode(guessed), CODE_PAGES[guessed].name
    if "\x00" in text:
        raise Invalid(gettext("This is not a text file."))
    # Old DOS tools end a file with Ctrl-Z, and joining files can double the mark.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return Decoded(_unfenced(text.replace("\r\n", "\n").replace("\r", "\n")), guess)


def guess_note(guess: str, line: int, sample: str) -> str:
    return gettext(
        "The encoding is a guess: read as {guess}, line {line} has {sample}. If that is "
        "garbled, choose another encoding (--encoding, in a command).",
        guess=guess,
        line=str(line),
        sample=quoted(sample),
    )


def guess_notes(decoded: Decoded) -> list[str]:
    """A sample for checking, where the encoding is a guess."""
    sample = decoded.guess and re.search(r"\w{0,30}[^\x00-\x7f]\S{0,30}", decoded.text)
    if not sample:
        return []
    return [guess_note(decoded.guess, decoded.text.count("\n", 0, sample.start()) + 1, sample[0])]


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


def _guess(data: bytes) -> str | None:
    """None for a file that is partly UTF-8, which any one code page would misread."""
    if b"\x00" in data:
        raise Invalid(gettext("This is not a text file."))
    guessed = guess_code_page(data)
    if data.decode("utf-8", "ignore").isascii():
        return guessed
    # In other scripts, a few short words are valid UTF-8 by chance.
    words = sampled_words(data)
    in_utf8 = [word for word in words if _is_utf8_word(word)]
    is_mixed = len(in_utf8) > len(words) / 4 or any(re.search(rb"[A-Za-z]{2}", w) for w in in_utf8)
    return None if is_mixed or guessed == WESTERN else guessed


def _is_utf8_word(word: bytes) -> bool:
    try:
        return not is_garbled(word.decode())
    except UnicodeDecodeError:
        return False
