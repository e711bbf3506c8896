"""The settings editor, shared by products and by administrator groups' own permissions."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from flask import Response, abort, flash, request, url_for

from webapp.catalog import validation
from webapp.catalog.entities import Group, Product
from webapp.catalog.registry import catalog_of
from webapp.catalog.setting import Section, Setting
from webapp.catalog.values import ProductValues
from webapp.changes.commands.settings import SaveSettings
from webapp.changes.history.reading import changes_since
from webapp.text.messages import listed
from webapp.text.reading import matches
from webapp.web.common.access import actor
from webapp.web.common.rendering import arg, is_swap, page, searchable
from webapp.web.editor.fields import SettingField
from webapp.web.forms.form import Form
from webapp.web.forms.saving import save


class SettingsForm(Form):
    """Plain fields, if any, and then settings."""

    def __init__(
        self,
        settings: Iterable[Setting],
        product_values: ProductValues,
        owner: Product | Group,
        plain: Mapping[str, Any] | None = None,
        stored: Mapping[str, Any] | None = None,
    ) -> None:
        own = {setting.key: SettingField(setting, actor()) for setting in settings}
        super().__init__(
            {**(plain or {}), **own}, {**product_values.values, **(stored or {})}, owner.revision
        )
        self.product_values, self.owner = product_values, owner
        self.settings = [field for field in self if isinstance(field, SettingField)]
        self._settle()

    def is_ready(self) -> bool:
        is_ready = super().is_ready()
        if self.conflicts:
            self._settle()
        elif self.is_posted and "redraw" not in request.form and not is_ready:
            self._add_broken_rules()
        return is_ready

    @property
    def values(self) -> dict[str, Any]:
        return {field.name: field.data for field in self.settings if not field.kind.fixed}

    def _settle(self) -> None:
        values = dict(self.product_values.values)
        self.typed = self.product_values.with_values(values)
        controllers = {key for field in self.settings for key in field.setting.depends_on}
        for field in self.settings:
            field.settle(self.typed)
            values.pop(field.name, None)
            if field.data is not None:
                values[field.name] = field.data
        for field in self.settings:
            setting = field.setting
            # Only now, since a feature may stand after the maximum that it needs.
            if (is_swap() or "redraw" in request.form) and field.offer_value():
                values[field.name] = field.data
            field.live = (
                field.name in controllers
                or bool(setting.needed_by)
                or setting.kind.default_removes_limit
            )
            if field.is_shown:
                field.warning = validation.warning(setting, self.typed, self.owner.id, actor().sees)

    def _add_broken_rules(self) -> None:
        """So that one look at the page shows every fault, not just the unreadable values."""
        for key, message in validation.errors(
            self.product_values.with_values(validation.normalized_values(self.typed))
        ):
            if key in self and not self[key].errors:
                self.reject(key, message)


class Hit(NamedTuple):
    setting: Setting
    section: Section
    url: str
    hidden_until: str


def section_url(owner: Product | Group, key: str) -> str:
    """The address of a setting's row in the editor."""
    form = catalog_of(actor().network).forms[owner.type]
    slug = form.section_of.get(key, form.sections[0]).slug
    return url_for(_endpoint(owner), id=owner.id, slug=slug, _anchor=f"row-{key}")


def side_list(owner: Product | Group) -> list[tuple[Section, str, int]]:
    """Each section, its address, and how many of its settings grant something."""
    product_values = actor().network.product_values(owner)
    return [
        (
            section,
            url_for(_endpoint(owner), id=owner.id, slug=section.slug),
            sum(
                s.key in product_values.values and validation.grants(s, product_values)
                for s in section.settings
            ),
        )
        for section in product_values.form.sections
    ]


def section_page(owner: Product | Group, slug: str, *, editable: bool, **context: Any) -> Response:
    product_values = actor().network.product_values(owner)
    section = product_values.form.section(slug) or abort(404)
    if request.method == "POST" and not editable:
        abort(403, "You may see these permissions, but not change them.")
    form = SettingsForm(section.settings, product_values, owner)
    if request.method == "POST" and is_swap():
        return page("editor/swap.html", form=form)
    if form.is_ready():
        saved = save(
            SaveSettings(owner_id=owner.id, revision=owner.revision, values=form.values),
            f"{section.title} of {owner.name} is saved.",
            request.script_root + request.path,
            form=form,
            subject_id=owner.id,
        )
        if saved:
            _tell_of_rival_edits(owner, form, saved)
            return saved
    return page(
        "editor/section.html",
        form.status,
        owner=owner,
        section=section,
        form=form,
        editable=editable,
        **context,
    )


def _tell_of_rival_edits(owner: Product | Group, form: Form, saved: Response) -> None:
    if saved.status_code == 303 and form.started_revision < owner.revision:
        lines = changes_since(owner.id, form.started_revision, owner.revision, actor())
        flash(
            f"Meanwhile, in other sections: {listed(lines, 4, '; ')[:1000]}. That was kept.",
            "warning",
        )


def find_page(owner: Product | Group, **context: Any) -> Response:
    product_values, query = actor().network.product_values(owner), arg("q")
    hits = [
        _hit(owner, setting, product_values)
        for setting in product_values.form.settings.values()
        if query and matches(query, setting.label, setting.key, setting.help)
    ]
    hits.sort(key=lambda hit: not matches(query, hit.setting.label))
    return searchable(
        "editor/find.html", "editor/hits.html", "hits", owner=owner, hits=hits, **context
    )


def _hit(owner: Product | Group, setting: Setting, product_values: ProductValues) -> Hit:
    # A hidden row cannot be scrolled to, so lead to the field that would reveal it.
    target = setting
    while target.when and not product_values.shows(target):
        target = product_values.form.settings[target.when.keys[0]]
    condition = (
        setting.when.describe(product_values.form) if setting.when and target is not setting else ""
    )
    return Hit(
        setting,
        product_values.form.section_of[setting.key],
        section_url(owner, target.key),
        condition,
    )


def _endpoint(owner: Product | Group) -> str:
    return "products.section" if isinstance(owner, Product) else "groups.section"
