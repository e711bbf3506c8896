"""An active product laid out for reading: by section, and by account."""

from collections.abc import Iterator
from typing import NamedTuple

from webapp.catalog.entities import PRODUCT_TYPES_OF
from webapp.catalog.setting import Setting
from webapp.resolver import ActiveProduct, Explanation
from webapp.text.messages import gettext
from webapp.text.names import sort_key
from webapp.text.reading import matches


class SettingSection(NamedTuple):
    title: str
    account_id: int | None
    settings: list[Setting]


class ExplainedSection(NamedTuple):
    title: str
    account_id: int | None
    lines: list[Explanation]


def outline(active: ActiveProduct) -> Iterator[SettingSection]:
    """Every setting of the role once, with the per-account ones once for each account owned."""
    sections: dict[str, SettingSection] = {}
    placed: set[Setting] = set()
    for product_type in PRODUCT_TYPES_OF[active.role]:
        for section in active.catalog.forms[product_type].sections:
            merged = sections.setdefault(section.slug, SettingSection(section.title, None, []))
            for setting in section.settings:
                if setting.key in active.settings and setting not in placed:
                    placed.add(setting)
                    merged.settings.append(setting)
    accounts = sorted(
        map(active.directory.item, active.accounts), key=lambda account: sort_key(account.name)
    )
    for title, _, settings in sections.values():
        if per_account := [setting for setting in settings if setting.per_account]:
            for account in accounts:
                account_title = gettext("Account: {name}", name=account.name)
                yield SettingSection(account_title, account.id, per_account)
        yield SettingSection(
            title, None, [setting for setting in settings if not setting.per_account]
        )


def explained_sections(
    active: ActiveProduct, *, everything: bool = False, query: str = ""
) -> list[ExplainedSection]:
    """The settings that are granted or have a note. With `everything`, the rest follow them."""
    sections = []
    for title, account_id, settings in outline(active):
        explained = (active.explain(setting.key, account_id) for setting in settings)
        lines = [
            line
            for line in explained
            if (everything or line.granted or line.notes)
            and (not query or _mentions(line, active.catalog.names[line.setting.key], query))
        ]
        if lines:
            lines.sort(key=lambda line: not line.granted)
            sections.append(ExplainedSection(title, account_id, lines))
    return sections


def _mentions(line: Explanation, name: str, query: str) -> bool:
    products = (source.assigned_product.source.name for source in line.sources)
    return matches(query, line.setting.label, name, *line.description, *products)
