"""An edit in words: each field with its old and its new value."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from webapp.catalog.directory import Directory
from webapp.catalog.entities import ROLES, Cohort, Entity, Group, Item, Period, Product
from webapp.catalog.kinds import SetKind
from webapp.catalog.lists.types import LISTS
from webapp.catalog.registry import catalog_of
from webapp.catalog.values import ProductValues
from webapp.changes.planning.draft import Edit
from webapp.network.calendar import format_period
from webapp.text.messages import gettext, listed
from webapp.text.names import without_direction_controls
from webapp.users.records import Login, User

# Longer lists are cut short in words. The images keep them whole.
MOST_NAMES = 40


class Difference(NamedTuple):
    field: str
    label: str
    old: str
    new: str
    # For a list, `old` and `new` hold only what was removed and what was added.
    is_list: bool = False

    @property
    def movement(self) -> str:
        if self.is_list:
            parts = (("removed", self.old), ("added", self.new))
            return "; ".join(f"{verb} {names}" for verb, names in parts if names)
        if self.old and self.field.startswith("periods."):
            # "To" between two periods would read as part of either.
            if not self.new:
                return gettext("none (was: {old})", old=self.old)
            return gettext("{new} (was: {old})", new=self.new, old=self.old)
        return f"{self.old} to {self.new or 'nothing'}" if self.old else self.new

    def __str__(self) -> str:
        return f"{self.label}: {self.movement}"


def noun_of(subject: Entity | User) -> str:
    if isinstance(subject, Item):
        return LISTS[subject.collection].noun
    if isinstance(subject, Group):
        return "group set" if subject.is_set else "group"
    return "product" if isinstance(subject, Product) else "user"


def title_of(subject: Entity | User) -> str:
    name = subject.username if isinstance(subject, User) else subject.name
    return f"{noun_of(subject)} {without_direction_controls(name)}"


def heading_of(subject: Entity | User) -> str:
    title = title_of(subject)
    return title[0].upper() + title[1:]


def entity_differences(edit: Edit[Entity], before: Directory, after: Directory) -> list[Difference]:
    old, new = _fields(edit.before, before), _fields(edit.after, after)
    found = list(_compare(old, new, before, after))
    owner = edit.subject
    if not isinstance(owner, Item) and owner.type in ROLES:
        all_product_values = (
            ProductValues(
                directory, catalog_of(directory).forms[owner.type], getattr(side, "settings", {})
            )
            for side, directory in zip(edit, (before, after), strict=True)
        )
        found += setting_differences(*all_product_values)
    return found


def setting_differences(old: ProductValues, new: ProductValues) -> Iterator[Difference]:
    # A custom setting may be on one form only, or have other options there.
    for key, setting in {**old.form.settings, **new.form.settings}.items():
        kind, was, now = setting.kind, old.values.get(key), new.values.get(key)
        old_kind = old.form.settings.get(key, setting).kind
        if was == now:
            continue
        if isinstance(kind, SetKind):
            removed = old_kind.describe(kind.members(was) - kind.members(now), old)
            added = kind.describe(kind.members(now) - kind.members(was), new)
            names = listed(removed, MOST_NAMES), listed(added, MOST_NAMES)
            yield Difference(f"settings.{key}", setting.label, *names, is_list=True)
        else:
            words = kind.describe_stored(was, old)[0], kind.describe_stored(now, new)[0]
            yield Difference(f"settings.{key}", setting.label, *words)


def cohort_differences(
    old: Cohort | None, new: Cohort | None, before: Directory, after: Directory
) -> list[Difference]:
    return list(_compare(_cohort_fields(old, before), _cohort_fields(new, after), before, after))


def user_differences(edit: Edit[User], before: Directory, after: Directory) -> list[Difference]:
    """All but the brokers, whose names a purge may erase: see `broker_differences`."""
    old, new = _user_fields(edit.before, before), _user_fields(edit.after, after)
    found = list(_compare(old, new, before, after))
    if edit.after:
        found += _login_differences(edit.before.login if edit.before else Login(), edit.after.login)
    return found


def broker_differences(
    old: Iterable[int], new: Iterable[int], names: Mapping[int, str]
) -> Iterator[Difference]:
    was, now = ([names.get(each, "a deleted user") for each in side] for side in (old, new))
    removed, added = [n for n in was if n not in now], [n for n in now if n not in was]
    if removed or added:
        yield Difference("brokers", "Brokers", ", ".join(removed), ", ".join(added), is_list=True)
    if was and now and was[0] != now[0]:
        yield Difference("brokers", "Main broker", was[0], now[0])


# By field: its label, and its value as words or as a set of ids.
_Fields = dict[str, tuple[str, Any]]


def _compare(
    old: _Fields, new: _Fields, before: Directory, after: Directory
) -> Iterator[Difference]:
    for field, (label, sample) in (old | new).items():
        blank: Any = "" if isinstance(sample, str) else type(sample)()
        was, now = (side[field][1] if field in side else blank for side in (old, new))
        if was == now:
            continue
        if field.startswith("periods."):
            product_id = int(field.partition(".")[2])
            was, now = (
                words or ("always" if product_id in side.get("products", ("", ()))[1] else "")
                for words, side in ((was, old), (now, new))
            )
        if isinstance(sample, frozenset):
            removed, added = before.names(was - now), after.names(now - was)
            yield Difference(
                field, label, listed(removed, MOST_NAMES), listed(added, MOST_NAMES), True
            )
        else:
            yield Difference(field, label, _short(was), _short(now))


def _short(text: str) -> str:
    return text if len(text) <= 400 else text[:400] + "…"


def _fields(entity: Entity | None, directory: Directory) -> _Fields:
    if entity is None:
        return {}
    fields: _Fields = {"name": ("Name", entity.name), "key": ("Internal name", entity.key)}
    if isinstance(entity, Item):
        fields["enabled"] = ("Enabled", "Yes" if entity.enabled else "No")
        for field in LISTS[entity.collection].fields:
            if field.key in entity.fields and not any(field.errors(entity, directory)):
                fields[field.key] = (field.label, field.describe(entity, directory))
    elif isinstance(entity, Product):
        fields["type"] = ("Type", entity.type)
        fields["description"] = ("Description", entity.description)
        fields["channels"] = ("Limited to channels", entity.channels)
        fields["methods"] = ("Limited to identification methods", entity.methods)
    else:
        fields["type"] = ("Type", "" if entity.is_set else entity.type)
        fields["set_id"] = ("Group set", "".join(directory.names([entity.set_id or 0])))
        fields["products"] = ("Products", entity.products)
        fields |= _period_fields(entity.periods, directory)
    return fields


def _cohort_fields(cohort: Cohort | None, directory: Directory) -> _Fields:
    if cohort is None:
        return {}
    return {
        "group_id": ("Group", "".join(directory.names([cohort.group_id]))),
        "products": ("Individual products", cohort.products),
        **_period_fields(cohort.periods, directory),
    }


def _period_fields(periods: frozenset[Period], directory: Directory) -> _Fields:
    return {
        f"periods.{each.product_id}": (
            f"Period of {''.join(directory.names([each.product_id]))}",
            format_period(each),
        )
        for each in sorted(periods, key=lambda period: period.product_id)
    }


def _user_fields(user: User | None, directory: Directory) -> _Fields:
    if user is None:
        return {}
    known = (int(each) for each in user.profile if int(each) in directory.entities)
    return {
        "username": ("User name", user.username),
        "name": ("Full name", user.name),
        "email": ("Email", user.email),
        **{
            f"profile.{id_}": (directory.entities[id_].name, user.profile[str(id_)])
            for id_ in known
        },
        "status": ("Status", user.status),
        **_cohort_fields(user.cohort, directory),
    }


def _login_differences(old: Login, new: Login) -> Iterator[Difference]:
    if old.password_hash != new.password_hash:
        what = "reset" if new.password_temporary else "changed" if old.password_hash else "set"
        yield Difference("password", "Password", "", what if new.password_hash else "erased")
    if old.password_disabled != new.password_disabled:
        yield Difference(
            "password", "Password", "", "disabled" if new.password_disabled else "enabled"
        )
    if old.totp_secret != new.totp_secret:
        yield Difference(
            "totp", "Two-step login", "", "turned on" if new.totp_secret else "turned off"
        )
