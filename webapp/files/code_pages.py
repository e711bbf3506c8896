"""Guessing the code page of a file that is not Unicode.

A list of names is too little text for a detector, which alone takes a third of short Western
tables for something else. So the code pages are first narrowed to those under which the fewest
words look garbled, and chardet chooses among these. Windows-1252 wins a tie.
"""

import re
import unicodedata
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from webapp.text.messages import gettext


class CodePage(NamedTuple):
    name: str
    label: str


WESTERN = "cp1252"
# By Python's name for the codec.
CODE_PAGES = {
    WESTERN: CodePage("Windows-1252", gettext("Western European (Windows-1252)")),
    "cp1250": CodePage("Windows-1250", gettext("Central European (Windows-1250)")),
    "cp1251": CodePage("Windows-1251", gettext("Cyrillic (Windows-1251)")),
    "cp1253": CodePage("Windows-1253", gettext("Greek (Windows-1253)")),
    "cp1254": CodePage("Windows-1254", gettext("Turkish (Windows-1254)")),
    "cp1255": CodePage("Windows-1255", gettext("Hebrew (Windows-1255)")),
    "cp1256": CodePage("Windows-1256", gettext("Arabic (Windows-1256)")),
    "cp1257": CodePage("Windows-1257", gettext("Baltic (Windows-1257)")),
    "mac-roman": CodePage(gettext("Mac Roman"), gettext("Western European (Mac Roman)")),
    "cp850": CodePage("CP850", gettext("Western European (DOS, CP850)")),
    "cp932": CodePage("Shift-JIS", gettext("Japanese (Shift-JIS)")),
    "gb18030": CodePage("GBK", gettext("Simplified Chinese (GBK)")),
    "cp950": CodePage("Big5", gettext("Traditional Chinese (Big5)")),
    "cp949": CodePage("EUC-KR", gettext("Korean (EUC-KR)")),
    "cp874": CodePage("Windows-874", gettext("Thai (Windows-874)")),
}
_SAMPLED_WORDS = 500
# The second byte of a two-byte character may be any from "@" on.
_WORD_BYTES = re.compile(rb"(?<![@-\xff])[@-\x7f]*+[\x80-\xff][@-\xff]*+")
# The letters beyond ASCII of each language. A real word uses those of one language only.
_ALPHABETS = [
    set(letters)
    for letters in [
        "àâæçéèêëîïôœùûüÿ",
        "äöüßé",
        "áéíóúüñ",
        "áàâãçéêíóôõúü",
        "àèéìíîòóùú",
        "àçèéíïòóúü",
        "áéèëíïóöúü",
        "åäöéüšž",
        "æøåéèóòô",
        "áæðéíóöúýþ",
        "áæðíóøúý",
        "äöõüšž",
        "ąćęłńóśźż",
        "áčďéěíňóřšťúůýž",
        "áäčďéíĺľňóôŕšťúýž",
        "áéíóöőúüű",
        "čćđšž",
        "ăâîşţ",
        "âçğıîöşûü",
        "āčēģīķļņšūž",
        "ąčęėįšųūž",
    ]
]
# Signs that may stand within a word, before it and after it.
_JOINERS = re.compile("[\xa0\xad’‘´·•–—…×°ºª]")  # noqa: RUF001
_OPENERS = "«»‹›“”„‚¿¡©§€µ"  # noqa: RUF001
_CLOSERS = "«»‹›“”®™©²€"  # noqa: RUF001
_AMOUNT = re.compile("[£¼½¾][a-z£]{0,2}|[a-z]{1,2}³")
# The Hungarian -ő, the Croatian -ić, the Turkish ş and the Lithuanian -čius, in Windows-1252.
_NOT_WESTERN = re.compile("(..õ|iæ|þ|èius)$|þ[b-dfghk-npstz]")
# The ranges of KS X 1001 and GB 2312, with ASCII and punctuation.
_EVERYDAY_HANGUL = re.compile(rb"(?:[@-\x7f]|[\xa1\xa3\xb0-\xc8][\xa1-\xfe])*")
_EVERYDAY_HANZI = re.compile(rb"(?:[@-\x7f]|[\xa1\xa3\xb0-\xf7][\xa1-\xfe])*")
_SCRIPT_OF = {"HIRAGANA": "CJK", "KATAKANA": "CJK", "KATAKANA-HIRAGANA": "CJK"}


def sampled_words(data: bytes) -> list[bytes]:
    """The first words that have a byte beyond ASCII, each once."""
    words = (match[0][:200] for match in _WORD_BYTES.finditer(data))
    return list(dict.fromkeys(islice(words, _SAMPLED_WORDS)))


def guess_code_page(data: bytes) -> str | None:
    """The codec of the likeliest code page. None if most words look garbled in all of them."""
    words = sampled_words(data)
    garbled_counts: dict[str, int] = {}
    for codec in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            data.decode(codec)
            garbled_counts[codec] = sum(
                _has_rare_characters(word, codec) or is_garbled(word.decode(codec, "ignore"))
                for word in words
            )
    fewest = min(garbled_counts.values())
    if WESTERN in garbled_counts and garbled_counts[WESTERN] <= 2 * fewest:
        return WESTERN
    if fewest > len(words) / 2:
        return None
    # Imported here, since it is slow to load and seldom needed.
    import chardet

    likely = [codec for codec, count in garbled_counts.items() if count == fewest]
    detected = chardet.detect(
        b" ".join(words), include_encodings=likely, no_match_encoding=likely[0], compat_names=False
    )["encoding"]
    return detected if detected in likely else likely[0]


def _has_rare_characters(word: bytes, codec: str) -> bool:
    """For EUC-KR and GBK, which decode nearly any bytes: names use only everyday characters."""
    if codec == "cp949":
        return not _EVERYDAY_HANGUL.fullmatch(word)
    return codec == "gb18030" and not _EVERYDAY_HANZI.fullmatch(word)


def is_garbled(text: str) -> bool:
    parts = re.split(r"[@\[-`{-\x7f\u3000]", _JOINERS.sub("_", text))
    return any(_is_garbled_word(part.lstrip(_OPENERS).rstrip(_CLOSERS)) for part in parts)


def _is_garbled_word(word: str) -> bool:
    # A lone sign, such as £ or ½, is ordinary.
    if word.isascii() or (len(word) == 1 and word < "\u2200"):
        return False
    if _AMOUNT.fullmatch(word):
        return False
    if _NOT_WESTERN.search(word) or any(
        unicodedata.category(letter)[0] not in "LM" for letter in word
    ):
        return True
    # An accented capital within a word of small letters, as in "JosŽ".
    inner = re.sub("^(Mc|Mac|O|D)(?=[ÁÉÍÓÚ])|ß", "", word)[1:]
    if any(map(str.islower, word.replace("ß", ""))) and any(
        letter.isupper() and not letter.isascii() for letter in inner
    ):
        return True
    scripts = {_script(letter) for letter in word}
    if scripts != {"LATIN"}:
        return len(scripts) > 1 or scripts == {"HALFWIDTH"} or not word[0].isalpha()
    accented = [letter for letter in word.replace("İ", "i").lower() if not letter.isascii()]
    is_all_accented = len(word) > 2 and len(accented) == len(word)
    if is_all_accented or re.search(r"[^\x00-\x7f]{5}", word):
        return True
    return not any(alphabet.issuperset(accented) for alphabet in _ALPHABETS)


def _script(letter: str) -> str:
    first_word = unicodedata.name(letter, "CJK").partition(" ")[0]
    return _SCRIPT_OF.get(first_word, first_word)
