"""The settings reference in the docs, written from the catalogue. `make docs` prints it there."""

from collections.abc import Iterator

from webapp.catalog.forms import FORMS
from webapp.catalog.setting import Setting
from webapp.catalog.things import ADMINISTRATOR, BROKER, MEMBER

_ORDER = (MEMBER, BROKER, ADMINISTRATOR)
_INTRODUCTION = """\
# Settings

Written from the catalogue by `make docs`. Keys are public, and never change.
[Products and merging](products.md) says how each kind merges and is spelled.

- **On** names the forms that have the setting: Member, Broker, Administrator. It is listed under
  the section where it first stands.
- **Enforced** is "yes" where Grantbook itself obeys the setting, in so far as it has the feature.
  It [answers](decisions.md) for all settings to other applications, which enforce the rest.
"""


def reference() -> str:
    return "\n".join(_lines()) + "\n"


def _lines() -> Iterator[str]:
    yield _INTRODUCTION.rstrip()
    listed: set[str] = set()
    for role in _ORDER:
        for section in FORMS[role].sections:
            if fresh := [each for each in section.settings if each.key not in listed]:
                listed.update(each.key for each in fresh)
                yield f"\n## {role.capitalize()}: {section.title}\n"
                yield "| Key | Setting | Kind and values | On | Enforced |\n|---|---|---|---|---|"
                yield from map(_row, fresh)


def _row(setting: Setting) -> str:
    forms = [FORMS[role] for role in _ORDER if setting.key in FORMS[role].settings]
    conditions = {setting.when.spell(form) for form in forms} if setting.when else set()
    notes = [f"Shown while `{condition}`." for condition in sorted(conditions) if condition]
    notes += ["Required."] * setting.required + ["By account."] * setting.per_account
    notes += ["Over a particular user."] * setting.over_user
    notes += [f"Cut down to `{setting.cut_to}`."] * bool(setting.cut_to)
    cells = (
        f"`{setting.key}`",
        " ".join([f"**{setting.label}**<br>{setting.help}", *notes]),
        "<br>".join(filter(None, (setting.kind.name, setting.kind.reference()))),
        " ".join(form.type[0].upper() for form in forms),
        "yes" * setting.enforced,
    )
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print(reference(), end="")
