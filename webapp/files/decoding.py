"""Decodes the files that editors and spreadsheets save."""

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

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODECS_BY_NAME = {as_word(page.name): codec for codec, page in CODE_PAGES.items()}
# Python has these codecs, but no file is saved in them.
_NOT_FOR_FILES = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape")
_ADVICE = gettext("Save the file as UTF-8, or choose its encoding (--encoding, in a command).")


class WrongEncoding(Invalid):
    """A decoding error that choosing another encoding may fix."""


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


def check_file_size(size: int, limit: int) -> None:
    if size > limit:
        raise Invalid(
            gettext(
                "The file is larger than the limit of {megabytes} MB.", megabytes=limit // 2**20
            )
        )


def codec_named(name: str) -> str:
    with suppress(LookupError, ValueError):
        codec = _CODECS_BY_NAME.get(as_word(name)) or codecs.lookup(name).name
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
    """Decodes by the byte-order mark, or else `encoding`, or else as UTF-16, UTF-8 or a guess."""
    stated = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "")
    if encoding and not stated:
        stated = codec_named(encoding)
    codec = stated or _codec_without_mark(data)
    guess = ""
    try:
        text = data.decode(codec)
    except UnicodeError as error:
        guessed = _guess_codec(data) if codec == "utf-8" and not stated else None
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
        text = data.decode(guessed)
        guess = CODE_PAGES[guessed].name
    if "\x00" in text:
        raise Invalid(gettext("This is not a text file."))
    # Old DOS tools end a file with Ctrl-Z, and joining files can repeat the byte-order mark.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return Decoded(_strip_markdown_fence(text.replace("\r\n", "\n").replace("\r", "\n")), guess)


def guess_note(guess: str, line: int, sample: str) -> str:
    return gettext(
        "The encoding is a guess: read as {guess}, line {line} has {sample}. If that is "
        "garbled, choose another encoding (--encoding, in a command).",
        guess=guess,
        line=str(line),
        sample=quoted(sample),
    )


def guess_notes(decoded: Decoded) -> list[str]:
    """A note with a sample to check, if the encoding is a guess."""
    if not decoded.guess:
        return []
    sample = re.search(r"\w{0,30}[^\x00-\x7f]\S{0,30}", decoded.text)
    if not sample:
        return []
    return [guess_note(decoded.guess, decoded.text.count("\n", 0, sample.start()) + 1, sample[0])]


def _strip_markdown_fence(text: str) -> str:
    """Removes a Markdown code fence around the whole text, and keeps line numbers."""
    fence = re.match(r"\s*```\w* *\n", text)
    if not fence or not text.rstrip().endswith("\n```"):
        return text
    return "\n" * fence[0].count("\n") + text[fence.end() :].rstrip().removesuffix("```")


def _codec_without_mark(data: bytes) -> str:
    """UTF-16 if many of the even or the odd bytes are zero, and otherwise UTF-8."""
    start = data[:200]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) / 4 else "utf-8"


def _guess_codec(data: bytes) -> str | None:
    """The likeliest code page. None if the file is partly UTF-8, which all would misread."""
    if b"\x00" in data:
        raise Invalid(gettext("This is not a text file."))
    guessed = guess_code_page(data)
    if data.decode("utf-8", "ignore").isascii():
        return guessed
    # In other scripts, a few short words are valid UTF-8 by chance.
    words = sampled_words(data)
    in_utf8 = [word for word in words if _is_utf8_word(word)]
    has_latin_word = any(re.search(rb"[A-Za-z]{2}", word) for word in in_utf8)
    is_mixed = len(in_utf8) > len(words) / 4 or has_latin_word
    return None if is_mixed or guessed == WESTERN else guessed


def _is_utf8_word(word: bytes) -> bool:
    try:
        return not is_garbled(word.decode())
    except UnicodeDecodeError:
        return False
