"""Gathers the cases of every enforced*.py in this folder.

A file has a dict CASES, from a setting's key to its cases. They run on the market, unless the file
sets ON_THE_EXAMPLE. Several files may have cases for one setting.
"""

from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from webapp.catalog.forms import FORMS


class Gathered(NamedTuple):
    name: str
    key: str
    case: Any
    on_the_example: bool

    @property
    def roles(self):
        on_forms = [role for role, form in FORMS.items() if self.key in form.settings]
        return sorted(self.case.roles or on_forms, reverse=True)

    @property
    def options(self):
        """The options, steps or columns that the case has when it works, and lacks when not."""
        return _words(self.case.value) - _words(self.case.lesser)


def _words(value):
    if isinstance(value, dict):
        return {column for columns in value.values() for column in columns}
    return set(value) if isinstance(value, list) else {value}


def _gather():
    for path in sorted(Path(__file__).parent.glob("enforced*.py")):
        module = import_module(f"tests.access.{path.stem}")
        on_the_example = path.stem == "enforced" or getattr(module, "ON_THE_EXAMPLE", False)
        for key, cases in module.CASES.items():
            for number, case in enumerate(cases):
                yield Gathered(f"{path.stem}-{key}-{number}", key, case, on_the_example)


ALL_CASES = list(_gather())
