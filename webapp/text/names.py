"""How names are compared, searched, sorted and shown.

The database stores these forms, so a change to `fold`, `identity`, `search_form` or `sort_key`
needs a migration.
"""

import re
import unicodedata
from functools import lru_cache

START_ISOLATE, END_ISOLATE = "\u2068", "\u2069"

UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

# Hangul fillers, the Braille blank, the object replacement mark and the null notehead.
_BLANKS = "\u115f\u1160\u2800\u3164\uffa0\ufffc\U0001d159"
# Unicode's default-ignorable code points, but for the format characters, which `fold` drops.
_IGNORABLE = (
    "\u034f\u17b4\u17b5\u180b-\u180f\u2065\ufe00-\ufe0f\ufff0-\ufff8\U000e0000-\U000e0fff"
    # The Khitan filler, which is invisible although Unicode does not list it.
    "\U00016fe4"
)
_BLANK = re.compile(f"[{_BLANKS}]")
_INVISIBLE = re.compile(f"[{_BLANKS}{_IGNORABLE}]")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")

# Accents, Hebrew points, and Arabic vowel marks and stretching. Other scripts' marks are letters.
_ACCENT = re.compile(
    "[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe20-\ufe2f"
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0640\u064b-\u065f\u0670]"
)
_PUNCTUATION = {
    **dict.fromkeys("`\u2018\u2019\u201b\u2032\u02b9\u02bb\u02bc\u02bd\u02be\u02bf", "'"),
    **dict.fromkeys("\u05f3\ua78c", "'"),
    **dict.fromkeys("\u201c\u201d\u201e\u05f4", '"'),
    **dict.fromkeys("\u2010\u2012\u2013\u2014\u2212\u05be", "-"),
    # The dot of the Catalan l·l.
    "\u00b7": "",
}
# Latin letters whose Unicode name does not contain the letters that people type for them.
_TYPED_AS = {
    "ALPHA": "a",
    "DELTA": "d",
    "ENG": "n",
    "ESH": "s",
    "ETH": "d",
    "EZH": "z",
    "GAMMA": "g",
    "IOTA": "i",
    "KRA": "k",
    "SCHWA": "e",
    "THORN": "th",
    "UPSILON": "u",
    "WYNN": "w",
    "YOGH": "y",
}
# Keeps a sort key within what PostgreSQL can index.
_SORTED_LENGTH = 200

_DIRECTION_CONTROL = re.compile("[\u202a-\u202e\u2066-\u2069]")
_RIGHT_TO_LEFT = (
    "\u0590-\u08ff\u200f\ufb1d-\ufdff\ufe70-\ufefc\U00010800-\U00010fff\U0001e800-\U0001efff"
)
_HAS_RIGHT_TO_LEFT = re.compile(f"[{_RIGHT_TO_LEFT}]")
_OTHER_LETTER = re.compile(rf"[^\W\d_{_RIGHT_TO_LEFT}]")
_ISOLATED = re.compile("(\u2068[^\u2066-\u2069]*\u2069)")
# What stands in quotation marks, or else right-to-left words up to the next separator of a list.
_PHRASE = re.compile(
    "(?<=“)[^“”]+(?=”)"
    rf"|[{_RIGHT_TO_LEFT}](?:(?:(?![,;:] )[^\w“”\n{_RIGHT_TO_LEFT}]|_){{0,5}}[\d{_RIGHT_TO_LEFT}])*"
)


def fold(name: str) -> str:  # not a message
    """The key under which a name is stored: letter case, Unicode form and spacing ignored."""
    if name.isascii():
        return " ".join(name.lower().split())
    caseless = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return " ".join(
        "".join(
            character for character in caseless if unicodedata.category(character) != "Cf"
        ).split()
    )


def identity(name: str) -> str:
    """The form in which equal names match: `fold`, without any invisible character.

    A new name needs an identity of its own. Names stored by release 0.1.0 may share one, so a
    look-up tries `fold` first, and then the identity if only one name has it.
    """
    return fold(name) if name.isascii() else _visible(fold(name))


def is_storable(name: str) -> bool:
    """Whether both databases accept the name as text. Every stored name passes."""
    return name.isprintable() or not _UNSTORABLE.search(name)


def blank_character_in(name: str) -> str | None:
    """The code point of the first character that looks like a space without being one."""
    blank = _BLANK.search(name)
    return _code_points(blank[0]) if blank else None


def unaccented(text: str) -> str:
    """The identity without accents, and with Latin letters and punctuation as in ASCII."""
    return _unaccented(fold(text))


def search_form(text: str) -> str:
    """What a search compares, of the query and of the text alike. Apostrophes do not count."""
    folded = fold(text)
    if folded.isascii() and "'" not in folded and "`" not in folded:
        return folded
    # A query must not shrink to nothing, which would match everything.
    return " ".join(_unaccented(folded).replace("'", "").split()) or folded


def sort_key(name: str) -> str:
    """A key that sorts alphabetically when compared by code point. Accents only break ties."""
    return sort_key_of_folded(fold(name))


def sort_key_of_folded(folded: str) -> str:
    """The sort key of a name that is folded already, such as a paging cursor."""
    return folded if folded.isascii() else f"{_unaccented(folded)[:_SORTED_LENGTH]}\x01{folded}"


def without_direction_controls(text: str) -> str:
    return text if text.isascii() else _DIRECTION_CONTROL.sub("", text)


def isolated(name: str) -> str:
    """The name wrapped so that its writing direction does not affect the text around it.

    A wholly invisible name is shown as its code points.
    """
    if name.isascii():
        return name
    if name.strip() and not identity(name):
        return f"[{_code_points(name)}]"
    name = without_direction_controls(name)
    return f"{START_ISOLATE}{name}{END_ISOLATE}" if _HAS_RIGHT_TO_LEFT.search(name) else name


def with_names_isolated(text: str) -> str:
    """Isolates the names in a finished sentence or list, recognising them by their script."""
    if text.isascii():
        return text
    has_other_words = _OTHER_LETTER.search(_BLANK.sub("", text)) or ", " in text
    if START_ISOLATE not in text and not has_other_words:
        return isolated(text)
    # The odd parts are the names that are isolated already, and the even ones the text between.
    parts = _ISOLATED.split(text)
    parts[1::2] = [isolated(part[1:-1]) for part in parts[1::2]]
    parts[::2] = [
        _PHRASE.sub(lambda phrase: isolated(phrase[0]), without_direction_controls(part))
        for part in parts[::2]
    ]
    return "".join(parts)


def _visible(folded: str) -> str:
    # An invisible character may have stood between a letter and its accent.
    return " ".join(unicodedata.normalize("NFKC", _INVISIBLE.sub("", folded)).split())


def _unaccented(folded: str) -> str:
    if folded.isascii():
        return folded.replace("`", "'")
    # An acute accent typed for an apostrophe is folded to a space and a combining accent.
    visible = _visible(folded.replace(" \u0301", "'"))
    return " ".join("".join(map(_base_letters, visible)).split())


@lru_cache(maxsize=20_000)
def _base_letters(character: str) -> str:
    if character in _PUNCTUATION:
        return _PUNCTUATION[character]
    # The short i is a letter of the Cyrillic alphabets in its own right.
    if character == "\u0439":
        return character
    bare = unicodedata.normalize("NFC", _ACCENT.sub("", unicodedata.normalize("NFD", character)))
    name = unicodedata.name(bare, "") if len(bare) == 1 else ""
    if name.startswith("LATIN "):
        # As in LATIN SMALL LETTER L WITH STROKE, and LATIN SMALL LIGATURE OE.
        for word in name.partition(" WITH ")[0].split():
            if len(word) <= 2 or word in _TYPED_AS:
                return _TYPED_AS.get(word, word.lower())
    return bare


def _code_points(text: str) -> str:
    return " ".join(f"U+{ord(character):04X}" for character in text)
