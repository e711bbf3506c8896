"""An active product laid out for reading: by section, and by account."""

from collections.abc import Iterator
from typing import NamedTuple

from webapp.catalog.entities import PRODUCT_TYPES_OF
from webapp.catalog.setting import Setting
from webapp.resolver import ActiveProduct, Explanation
from webapp.text.names import sort_key
from webapp.text.reading import matches


class Chapter(NamedTuple):
    title: str
    account_id: int | None
    lines: list[Explanation]


def outline(active: ActiveProduct) -> Iterator[tuple[str, int | None, list[Setting]]]:
    """Every setting of the role once, with the per-account ones once for each account owned."""
    sections: dict[str, tuple[str, list[Setting]]] = {}
    placed = set()
    for product_type in PRODUCT_TYPES_OF[active.role]:
        for section in active.catalog.forms[product_type].sections:
            fresh = [s for s in section.settings if s.key in active.settings and s not in placed]
            placed.update(fresh)
            sections.setdefault(section.slug, (section.title, []))[1].extend(fresh)
    for title, settings in sections.values():
        if per_account := [setting for setting in settings if setting.per_account]:
            for account in sorted(
                map(active.directory.item, active.accounts), key=lambda a: sort_key(a.name)
            ):
                yield f"Account: {account.name}", account.id, per_account
        yield title, None, [setting for setting in settings if not setting.per_account]


def chapters(active: ActiveProduct, *, everything: bool = False, query: str = "") -> list[Chapter]:
    """What is granted or needs a note; with `everything`, the rest after it."""
    found = []
    for title, account_id, settings in outline(active):
        explained = (active.explain(setting.key, account_id) for setting in settings)
        lines = [
            line
            for line in explained
            if (everything or line.granted or line.notes)
            and (not query or _mentions(line, active.catalog.names[line.setting.key], query))
        ]
        if lines:
            found.append(
                Chapter(title, account_id, sorted(lines, key=lambda line: not line.granted))
            )
    return found


def _mentions(line: Explanation, name: str, query: str) -> bool:
    products = (source.assigned_product.source.name for source in line.sources)
    return matches(query, line.setting.label, name, *line.description, *products)
