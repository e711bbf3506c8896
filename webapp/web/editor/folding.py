"""Which rows of the editor are folded away, where an installation asks for that."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from webapp.catalog.setting import Form, Section
from webapp.catalog.settings import SETTINGS
from webapp.config import current_config
from webapp.web.common.rendering import query_arg
from webapp.web.editor.fields import SettingField


class SectionLayout(NamedTuple):
    # Subheadings, by the key of the first unfolded setting under each.
    headings: Mapping[str, str]
    folded: Sequence[SettingField]
    is_open: bool


def folded_keys(form: Form) -> frozenset[str]:
    """The answered-only settings, but for those that an enforced one depends on.

    Custom settings stay, since the installation added them in order to use them.
    """
    if not current_config().fold_answered_only:
        return frozenset()
    kept: set[str] = set()
    # A field follows those that it depends on, so one backward pass finds whole chains.
    for key, setting in reversed(list(form.settings.items())):
        if setting.enforced or key in kept or key not in SETTINGS:
            kept |= {key, *setting.depends_on}
    return frozenset(form.settings.keys() - kept)


def section_layout(form: Form, section: Section, fields: Sequence[SettingField]) -> SectionLayout:
    keys = folded_keys(form)
    folded = [field for field in fields if field.name in keys]
    is_open = len(folded) == len(fields) or any(
        field.errors or field.name == query_arg("open") for field in folded
    )
    return SectionLayout(_headings_without(keys, section), folded, is_open)


def _headings_without(folded: frozenset[str], section: Section) -> dict[str, str]:
    headings = {}
    waiting = None
    for setting in section.settings:
        waiting = section.headings.get(setting.key, waiting)
        if waiting and setting.key not in folded:
            headings[setting.key] = waiting
            waiting = None
    return headings
