"""Generates docs/settings.md from the catalogue, for `make docs`. The docs are in English only."""

from collections.abc import Iterator

from webapp.catalog.conditions import FileNaming
from webapp.catalog.entities import ADMINISTRATOR, BROKER, MEMBER
from webapp.catalog.forms import FORMS
from webapp.catalog.setting import Form, Setting

_ORDER = (MEMBER, BROKER, ADMINISTRATOR)
_INTRODUCTION = (  # not a message
    """\
# Settings

Written from the catalogue by `make docs`. Keys are public, and never change.
[Products and merging](products.md) says how each kind merges and is spelled.

- **On** names the forms that have the setting: Member, Broker, Administrator. It is listed under
  the section where it first stands.
- **Enforced** is "yes" where Grantbook itself obeys the setting, with all its options, steps and
  columns but those listed as "answered only". Grantbook [answers](decisions.md) for all settings
  to other applications, which enforce whatever is answered only.
"""
)


def reference() -> str:
    return "\n".join(_lines()) + "\n"


def _lines() -> Iterator[str]:  # not a message
    yield _INTRODUCTION.rstrip()
    listed: set[str] = set()
    for role in _ORDER:
        for section in FORMS[role].sections:
            if unlisted := [setting for setting in section.settings if setting.key not in listed]:
                listed.update(setting.key for setting in unlisted)
                yield f"\n## {role.capitalize()}: {section.title}\n"
                yield "| Key | Setting | Kind and values | On | Enforced |\n|---|---|---|---|---|"
                yield from map(_row, unlisted)


def _notes(setting: Setting, forms: list[Form]) -> Iterator[str]:  # not a message
    if when := setting.when:
        types = [form.type for form in forms if when.applies_to(form.type)]
        for condition in sorted({when.describe(FileNaming(type_)) for type_ in types}):
            yield f"Shown while `{condition}`."
    if setting.required:
        yield "Required."
    if setting.per_account:
        yield "By account."
    if setting.over_user:
        yield "Over a particular user."
    if setting.limited_by:
        yield f"Cut down to `{setting.limited_by}`."


def _enforcement(setting: Setting) -> str:  # not a message
    if not setting.enforced:
        return "answered only"
    words = ", ".join(f"`{word}`" for word in setting.answered_options)
    lines = ("yes", f"Answered only: {words}" if words else "", setting.answered_rows)
    return "<br>".join(filter(None, lines))


def _row(setting: Setting) -> str:
    forms = [FORMS[role] for role in _ORDER if setting.key in FORMS[role].settings]
    cells = (
        f"`{setting.key}`",
        " ".join([f"**{setting.label}**<br>{setting.help}", *_notes(setting, forms)]),
        "<br>".join(filter(None, (setting.kind.name, setting.kind.reference()))),
        " ".join(form.type[0].upper() for form in forms),
        _enforcement(setting),
    )
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print(reference(), end="")
