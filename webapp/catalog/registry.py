"""The settings of one installation: the built-in ones and its custom ones."""

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from webapp.catalog.caching import cached
from webapp.catalog.directory import Directory
from webapp.catalog.entities import CUSTOM_ROWS, CUSTOM_SETTINGS, PRODUCT_TYPES_OF
from webapp.catalog.forms import FORMS
from webapp.catalog.kinds import Checks, Choice, Column, Flag, Grid, Kind, Level, Maximum
from webapp.catalog.options import Options
from webapp.catalog.setting import Form, Section, Setting
from webapp.catalog.settings import SETTINGS
from webapp.text.messages import gettext, quoted, sentences
from webapp.text.reading import Invalid, as_word, read_scalar
from webapp.text.suggestions import suggestion

BUILTIN_PREFIX = "builtin."


class _CustomSetting(NamedTuple):
    setting: Setting
    # The internal name, which files and the API use.
    name: str
    product_types: list[str]


class Catalog:
    """Every setting by key and by name, and the form of each type of product.

    A custom setting's key is made from its id, so no later built-in setting can take over its
    stored values. If the two have the same name, the custom one keeps it and the built-in one is
    called `builtin.NAME`.
    """

    def __init__(self, declarations: tuple[str, ...]) -> None:
        customs = [_custom_setting(declaration) for declaration in declarations]
        self.settings: Mapping[str, Setting] = SETTINGS | {
            custom.setting.key: custom.setting for custom in customs
        }
        taken = {as_word(custom.name) for custom in customs}
        self.names = {key: BUILTIN_PREFIX + key if key in taken else key for key in SETTINGS}
        self.names |= {custom.setting.key: custom.name for custom in customs}
        self.by_name = {name: self.settings[key] for key, name in self.names.items()}
        self.by_name |= {BUILTIN_PREFIX + key: setting for key, setting in SETTINGS.items()}
        self._by_word = {as_word(name): setting for name, setting in self.by_name.items()}
        self.forms = {role: _with_custom_section(form, customs) for role, form in FORMS.items()}
        # By role, the settings that have a merged value.
        self.settings_of = {
            role: {
                key: setting
                for product_type in product_types
                for key, setting in self.forms[product_type].settings.items()
                if not setting.auxiliary
            }
            for role, product_types in PRODUCT_TYPES_OF.items()
        }

    def lookup(self, raw: Any) -> Setting:
        name = read_scalar(raw)
        if setting := self.by_name.get(name) or self._by_word.get(as_word(name)):
            return setting
        error = gettext("There is no setting {name}.", name=quoted(name))
        raise Invalid(sentences(error, suggestion(name, self.names.values())))


@cached
def catalog_of(directory: Directory) -> Catalog:
    # Declarations are JSON so that they are hashable: directories with equal ones share a catalog.
    items = directory.items(CUSTOM_SETTINGS)
    declarations = (json.dumps([item.id, item.key, item.name, item.fields]) for item in items)
    return _shared_catalog(tuple(declarations))


def custom_key_errors(key: str) -> Iterator[tuple[str, str]]:
    """Checks a new key. An existing key stays valid when a later release has it built in."""
    if as_word(key) in SETTINGS or as_word(key).startswith(BUILTIN_PREFIX):
        yield "key", gettext("{key} is the key of a built-in setting.", key=quoted(key))


_shared_catalog = lru_cache(16)(Catalog)


@lru_cache(4096)
def _custom_setting(declaration: str) -> _CustomSetting:
    item_id, name, label, fields = json.loads(declaration)
    rows = Options(CUSTOM_ROWS, gettext("only its own rows"), parent_id=item_id)
    kinds: dict[str, Kind] = {
        "flag": Flag(),
        "level": Level(),
        "maximum": Maximum(),
        "checks": Checks([Choice(word, word) for word in fields.get("options", ())]),
        "grid": Grid(rows, [Column(word, word) for word in fields.get("columns", ())]),
    }
    help_text = fields.get("help", gettext("A setting of this installation's own."))
    setting = Setting(f"custom-{item_id}", label, kinds[fields["kind"]], help_text)
    return _CustomSetting(setting, name, fields["types"])


def _with_custom_section(form: Form, customs: list[_CustomSetting]) -> Form:
    settings = tuple(custom.setting for custom in customs if form.type in custom.product_types)
    if not settings:
        return form
    section = Section("custom", gettext("Custom settings"), settings, {})
    return Form(form.type, (*form.sections, section))
