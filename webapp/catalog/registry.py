"""The settings of one installation: the built-in ones, and its own."""

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from webapp.catalog.directory import Directory
from webapp.catalog.forms import FORMS
from webapp.catalog.kinds import Checks, Choice, Column, Flag, Grid, Kind, Level, Maximum
from webapp.catalog.options import Options
from webapp.catalog.setting import Form, Section, Setting
from webapp.catalog.settings import SETTINGS
from webapp.catalog.text import Invalid, as_word, quoted, read_scalar, suggestion
from webapp.catalog.things import CUSTOM_ROWS, CUSTOM_SETTINGS, PRODUCT_TYPES_OF

BUILTIN_PREFIX = "builtin."


class Catalog:
    """Products store a custom setting under its id, so no later built-in one can take its place.

    Files and the API use names. Where a custom setting and a later built-in one have the same
    name, the custom one keeps it.
    """

    def __init__(self, declarations: tuple[str, ...]) -> None:
        custom = [_custom_setting(each) for each in declarations]
        self.settings: Mapping[str, Setting] = SETTINGS | {each.key: each for each, _, _ in custom}
        own_names = {each.key: name for each, name, _ in custom}
        taken = {as_word(name) for name in own_names.values()}
        self.names = {key: BUILTIN_PREFIX * (key in taken) + key for key in SETTINGS} | own_names
        self.by_name = {name: self.settings[key] for key, name in self.names.items()}
        self.by_name |= {BUILTIN_PREFIX + key: setting for key, setting in SETTINGS.items()}
        self._by_word = {as_word(name): setting for name, setting in self.by_name.items()}
        self.forms = {
            role: _extended(form, tuple(each for each, _, types in custom if role in types))
            for role, form in FORMS.items()
        }
        self.settings_of = {
            role: {
                key: each
                for own in types
                for key, each in self.forms[own].settings.items()
                if not each.auxiliary
            }
            for role, types in PRODUCT_TYPES_OF.items()
        }

    def lookup(self, raw: Any) -> Setting:
        name = read_scalar(raw)
        if setting := self.by_name.get(name) or self._by_word.get(as_word(name)):
            return setting
        raise Invalid(f"There is no setting {quoted(name)}.{suggestion(name, self.names.values())}")


def catalog_of(directory: Directory) -> Catalog:
    if "catalog" not in directory.derived:
        items = directory.items(CUSTOM_SETTINGS)
        declarations = (json.dumps([item.id, item.key, item.name, item.fields]) for item in items)
        directory.derived["catalog"] = _catalog(tuple(declarations))
    catalog: Catalog = directory.derived["catalog"]
    return catalog


def custom_key_faults(key: str) -> Iterator[tuple[str, str]]:
    """For a new key. One that a later release also gives to a built-in setting stays good."""
    if as_word(key) in SETTINGS or as_word(key).startswith(BUILTIN_PREFIX):
        yield "key", f"{quoted(key)} is the key of a built-in setting."


_catalog = lru_cache(16)(Catalog)


@lru_cache(4096)
def _custom_setting(declaration: str) -> tuple[Setting, str, list[str]]:
    item_id, name, label, fields = json.loads(declaration)
    rows = Options(CUSTOM_ROWS, "its own rows", parent_id=item_id)
    kinds: dict[str, Kind] = {
        "flag": Flag(),
        "level": Level(),
        "maximum": Maximum(),
        "checks": Checks([Choice(word, word) for word in fields.get("options", ())]),
        "grid": Grid(rows, [Column(word, word) for word in fields.get("columns", ())]),
    }
    help_ = fields.get("help", "A setting of this installation's own.")
    return Setting(f"custom-{item_id}", label, kinds[fields["kind"]], help_), name, fields["types"]


def _extended(form: Form, custom: tuple[Setting, ...]) -> Form:
    return (
        Form(form.type, (*form.sections, Section("custom", "Custom settings", custom, {})))
        if custom
        else form
    )
