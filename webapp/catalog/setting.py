"""The declaration of a setting, and the forms that settings stand on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from webapp.catalog.things import ACCOUNT_KEY

if TYPE_CHECKING:
    from webapp.catalog.conditions import Condition
    from webapp.catalog.kinds import Kind


@dataclass(frozen=True, eq=False)
class Setting:
    key: str
    label: str
    kind: Kind
    help: str
    _: KW_ONLY
    # The field is hidden, and adds nothing, unless this holds.
    when: Condition | None = None
    # While hidden it is drawn, but disabled.
    greyed_when_hidden: bool = False
    # It is hidden by a wider right, which then stands for all of its options.
    implied_when_hidden: bool = False
    # A shown field must be filled in. With `positive_when`, zero does not do either.
    required: bool = False
    positive_when: Condition | None = None
    # It merges only among products of the same account type.
    per_account: bool = False
    # It counts whatever the channel and identification method.
    everywhere: bool = False
    # The merged value is cut down to that of this other setting.
    cut_to: str | None = None
    # In one product, it must stay below this other setting.
    below: str | None = None
    # The feature that is useless while this is empty, and the value then offered for it.
    needed_by: Condition | None = None
    offer: Any = None
    # It only completes another setting, so it has no merged value of its own.
    auxiliary: bool = False
    # It is a right over one particular user, who must be within reach; a broker's `open_step`
    # reaches all members.
    over_user: bool = False
    open_step: str | None = None
    # Grantbook itself obeys it; the others are answered for other applications.
    enforced: bool = False

    @property
    def merged_with(self) -> frozenset[str]:
        """The settings through which a product can alter this one's merged value."""
        others = [self.cut_to, ACCOUNT_KEY if self.per_account else None, *self.kind.also_reads]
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
    # Subheadings, by the key of the setting that each stands above.
    headings: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Form:
    """The sections of one type of product. A field always follows those that it depends on."""

    type: str
    sections: tuple[Section, ...]

    @cached_property
    def settings(self) -> Mapping[str, Setting]:
        return {each.key: each for section in self.sections for each in section.settings}

    @cached_property
    def section_of(self) -> Mapping[str, Section]:
        return {each.key: section for section in self.sections for each in section.settings}

    def section(self, slug: str) -> Section | None:
        return next((section for section in self.sections if section.slug == slug), None)
