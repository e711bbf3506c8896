"""The declaration of a setting, and the forms that settings appear on."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

from webapp.catalog.conditions import Condition
from webapp.catalog.entities import ACCOUNT_KEY
from webapp.catalog.kinds import Kind
from webapp.text.messages import quoted


@dataclass(frozen=True, eq=False)
class Setting:
    key: str
    label: str
    kind: Kind
    help: str
    _: KW_ONLY
    # Unless this holds, the field is hidden and contributes nothing.
    when: Condition | None = None
    # The editor draws the hidden field disabled, instead of leaving it out.
    greyed_when_hidden: bool = False
    # The field is hidden by a wider right, which then grants all of its options.
    implied_when_hidden: bool = False
    # The field must be filled in while it is shown.
    required: bool = False
    # While this holds, the value must be at least 1.
    positive_when: Condition | None = None
    # Values merge only among products of the same account type.
    per_account: bool = False
    # The value counts whatever the channel and identification method.
    everywhere: bool = False
    # The key of a setting whose merged value limits this one's.
    limited_by: str | None = None
    # The key of a setting that this one must stay below, within one product.
    below: str | None = None
    # A feature that works without this setting, but lacks a part while it is empty. What a right
    # cannot do without is declared in `needs.py`.
    needed_by: Condition | None = None
    # The value that the editor fills in when a feature that draws on this one is switched on.
    proposed_value: Any = None
    # The setting only completes another one, and has no merged value of its own.
    auxiliary: bool = False
    # The setting is a right over one particular user, who must be within reach.
    over_user: bool = False
    # The step of such a right with which a broker reaches all members.
    open_step: str | None = None
    # Grantbook itself obeys the setting. The others are enforced by the applications that ask.
    enforced: bool = False
    # The options, steps or columns of an enforced setting that Grantbook does not obey itself.
    answered_only: tuple[str, ...] = ()
    # For an enforced grid: a sentence that says which of its rows Grantbook does not obey.
    answered_rows: str = ""

    @property
    def enforced_options(self) -> list[str]:
        """The words of the options, steps or columns that Grantbook itself obeys."""
        words = self.kind.option_words if self.enforced else []
        return [word for word in words if word not in self.answered_only]

    @property
    def answered_options(self) -> list[str]:
        """The words of those that Grantbook only answers questions about."""
        enforced = self.enforced_options
        return [word for word in self.kind.option_words if word not in enforced]

    @property
    def merged_with(self) -> frozenset[str]:
        """The settings through which a product can alter this one's merged value."""
        others = [self.limited_by, ACCOUNT_KEY if self.per_account else None, *self.kind.also_reads]
        return frozenset(key for key in (self.key, *others) if key)

    @property
    def depends_on(self) -> frozenset[str]:
        """The settings whose values change how this field is drawn."""
        conditions = (self.when, self.needed_by)
        keys = {key for condition in conditions if condition for key in condition.keys}
        return frozenset(keys | set(self.kind.depends_on))


@dataclass(frozen=True, eq=False)
class Section:
    slug: str
    title: str
    settings: tuple[Setting, ...]
    # Subheadings, by the key of the first setting under each.
    headings: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Form:
    """The sections of one type of product. A field always follows those that it depends on."""

    type: str
    sections: tuple[Section, ...]

    @cached_property
    def settings(self) -> Mapping[str, Setting]:
        return {setting.key: setting for section in self.sections for setting in section.settings}

    @cached_property
    def section_of(self) -> Mapping[str, Section]:
        return {setting.key: section for section in self.sections for setting in section.settings}

    def section(self, slug: str) -> Section | None:
        return next((section for section in self.sections if section.slug == slug), None)

    def setting_name(self, key: str) -> str:
        """The setting's label, quoted for use in a message."""
        return quoted(self.settings[key].label)

    def option_name(self, key: str, word: str) -> str:
        """The label of one of the setting's options, quoted for use in a message."""
        return quoted(self.settings[key].kind.option_label(word))
