"""The index by which advertisements are searched: the words of their titles and descriptions."""

import re

import sqlalchemy as sa

from webapp.models.bulk import insert_rows
from webapp.models.holdings import AdRow, AdWordRow
from webapp.text.names import search_form

_MAX_QUERY_WORDS = 12
_MAX_WORD_LENGTH = 100
# Thai, Lao, Burmese, Khmer, Japanese and Chinese are written without spaces, so each of their
# letters is indexed by itself. The index is stored: changing this needs a migration.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|[^\W_{_UNSPACED}]+")
_APOSTROPHE = re.compile("['’]")


def index_ad(ad: AdRow) -> None:
    text = f"{ad.title} {ad.description}"
    # An apostrophe may join (baker's) or separate (l'atelier), so both readings are indexed.
    words = _words(f"{text} {_APOSTROPHE.sub(' ', text)}")
    insert_rows(AdWordRow, ({"word": word, "ad_id": ad.id} for word in words))


def matches_text(text: str) -> sa.ColumnElement[bool]:
    """Selects the ads in which each typed word begins a word. Blank text selects all."""
    words = _words(text)[:_MAX_QUERY_WORDS]
    if text.strip() and not words:
        return sa.false()
    return sa.and_(sa.true(), *map(_has_word_beginning, words))


def _has_word_beginning(prefix: str) -> sa.ColumnElement[bool]:
    begins = (AdWordRow.word >= prefix) & (AdWordRow.word < prefix + "\U0010ffff")
    return AdRow.id.in_(sa.select(AdWordRow.ad_id).where(begins))


def _words(text: str) -> list[str]:
    return list(dict.fromkeys(word[:_MAX_WORD_LENGTH] for word in _WORD.findall(search_form(text))))
