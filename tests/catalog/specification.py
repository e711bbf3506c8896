"""The specification's table of settings, parsed without using the app's code."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import yaml

HERE = Path(__file__).parent
BUILT_IN = yaml.safe_load((HERE / "built_in_lists.yaml").read_text())
TYPES = {"member": "M", "broker": "B", "administrator": "A"}
DEFAULTS = {
    "account_visibility": "always",
    "account_shown_to_others": "hidden",
    "positive_limit": "unlimited",
}


@dataclass(frozen=True)
class Row:
    key: str
    label: str
    kind: str
    values: str
    per_account: str
    shown_when: str
    lines: str

    @property
    def collection(self):
        return re.match(r"\w+", self.values.removeprefix("one of "))[0]

    @property
    def default(self):
        if self.kind in ("level", "ladder", "scope"):
            return self.words("member")[0]
        return "payment_type" if self.kind == "payment_ceiling" else DEFAULTS.get(self.key)

    def line(self, product_type):
        found = re.search(rf"{TYPES[product_type]}(\d+)", self.lines)
        return found and int(found[1])

    def words(self, product_type):
        """The steps, the options or a grid's columns."""
        if self.kind == "level":
            return ["none", "view", "manage"]
        text = self.values.split(": ", 1)[1] if self.kind == "grid" else self.values
        usual, _, special = text.removesuffix(")").partition(" (")
        special_type, _, words = special.partition(": ")
        if special_type == f"{product_type} also":
            return usual.split() + words.split()
        return (words if special_type == product_type else usual).split()


with open(HERE.parent / "data/settings.tsv", encoding="utf-8") as table:
    ROWS = {row["key"]: Row(**row) for row in csv.DictReader(table, delimiter="\t")}

PLACES = {
    each: sorted((row for row in ROWS.values() if row.line(each)), key=lambda row: row.line(each))
    for each in TYPES
}


def value_of(key, product_type, settings):
    """A value in file format, or its default. None while its field is hidden."""
    row = ROWS[key]
    return settings.get(key, row.default) if is_shown(row, product_type, settings) else None


def is_shown(row, product_type, settings):
    def value(key):
        return value_of(key, product_type, settings)

    match row.shown_when.split():
        case []:
            return True
        case ["messages", "has", "view", "and", *_]:
            ticked = value("messages") or []
            return product_type == "administrator" or ("view" in ticked and len(ticked) > 1)
        case [key, "has", word]:
            return word in (value(key) or [])
        case [key, "or", other]:
            return bool(value(key) or value(other))
        case [key] | [key, "is", "set" | "above", *_] | [key, "is", "not", "empty", *_]:
            return bool(value(key))
        case [key, "is", "not", word]:
            return value(key) not in (None, word)
        case [key, "is", word]:
            return value(key) == word
    raise ValueError(row.shown_when)
