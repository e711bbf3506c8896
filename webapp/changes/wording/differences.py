"""An edit in words: each field with its old and its new value."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from webapp.catalog.directory import Directory
from webapp.catalog.entities import (
    DEFAULT_INITIAL_STATUS,
    ROLES,
    Cohort,
    DirectoryGroup,
    Entity,
    Group,
    Item,
    NetworkRule,
    Period,
    Product,
)
from webapp.catalog.kinds import SetKind
from webapp.catalog.lists.types import LISTS
from webapp.catalog.registry import catalog_of
from webapp.catalog.values import ProductValues
from webapp.changes.planning.bulk_moves import OWN_DATE
from webapp.changes.planning.draft import Edit
from webapp.network.calendar import format_period
from webapp.rules.rights import describe_rights
from webapp.text.message_codes import from_json, to_json
from webapp.text.messages import Joined, gettext, listed, pgettext, yes_or_no
from webapp.text.names import without_direction_controls
from webapp.text.quantities import read_span
from webapp.users.labels import STORED_WORDS
from webapp.users.records import DirectoryRecord, Login, User

# Longer lists are cut short in words. The images keep them whole.
MOST_NAMES = 40
_MAX_TEXT_LENGTH = 400
# Stored as their field alone, since an import records them for every user.
_USER_LABELS = {
    "username": gettext("User name"),
    "name": gettext("Full name"),
    "email": gettext("Email"),
    "private_fields": gettext("Private fields"),
    "status": gettext("Status"),
    "group_id": gettext("Group"),
    "products": gettext("Individual products"),
    "directory_groups": gettext("Directory groups"),
}
_FIELDS_WITH_STORED_WORDS = ("status", "initial_status", "type")
_DIRECTORY_LABELS = {
    "external_id": gettext("External id"),
    "given_name": gettext("Given name in the directory"),
    "family_name": gettext("Family name in the directory"),
    "formatted_name": gettext("Full name in the directory"),
    "display_name": gettext("Display name in the directory"),
    "emails": gettext("Addresses in the directory"),
    "is_deleted": gettext("Deleted in the directory"),
}


class Difference(NamedTuple):
    field: str
    label: str
    old: str
    new: str
    # For a list, `old` and `new` hold only what was removed and what was added.
    is_list: bool = False

    def to_json(self) -> list[Any]:
        label = None if self.label is _USER_LABELS.get(self.field) else to_json(self.label)
        return [self.field, label, to_json(self.old), to_json(self.new), self.is_list]

    @classmethod
    def from_json(cls, stored: list[Any]) -> "Difference":
        """Also reads the plain texts that release 0.1.0 stored."""
        field, label, old, new, is_list = stored
        label = _USER_LABELS[field] if label is None else from_json(label)
        return cls(field, label, from_json(old), from_json(new), is_list)

    @property
    def search_text(self) -> str:
        # An import has several first values for every user, which need no message.
        movement = self.movement if self.old or self.is_list else self.new
        return f"{self.label}: {movement}"  # not a message

    @property
    def movement(self) -> str:
        if self.is_list:
            if self.old and self.new:
                return gettext("removed {old}; added {new}", old=self.old, new=self.new)
            if self.old:
                return gettext("removed {names}", names=self.old)
            return gettext("added {names}", names=self.new) if self.new else ""
        if self.old and self.field.startswith("periods."):
            # "To" between two periods would read as part of either.
            if not self.new:
                return gettext("none (was: {old})", old=self.old)
            return gettext("{new} (was: {old})", new=self.new, old=self.old)
        old, new = self.old, self.new
        if self.field in _FIELDS_WITH_STORED_WORDS:
            old, new = STORED_WORDS.get(old, old), STORED_WORDS.get(new, new)
        if not old:
            return new
        if not new:
            return gettext("{old} to nothing", old=old)
        return gettext("{old} to {new}", old=old, new=new)

    def __str__(self) -> str:
        return gettext("{label}: {value}", label=self.label, value=self.movement)


def mention_of(subject: Entity | User) -> str:
    """The subject as a member of a list within a sentence, such as "product Basics"."""
    if isinstance(subject, User):
        return gettext("user {name}", name=subject.username)
    if isinstance(subject, Item):
        return gettext(
            "{name} ({kind})", name=subject.name, kind=LISTS[subject.collection].singular
        )
    if isinstance(subject, NetworkRule):
        return gettext("rule {name}", name=subject.name)
    if isinstance(subject, DirectoryGroup):
        return gettext("directory group {name}", name=subject.name)
    if not isinstance(subject, Group):
        return gettext("product {name}", name=subject.name)
    if subject.is_set:
        return gettext("group set {name}", name=subject.name)
    return gettext("group {name}", name=subject.name)


def heading_of(subject: Entity | User) -> str:
    """Such as "Product Basics"."""
    if isinstance(subject, User):
        return gettext("User {name}", name=without_direction_controls(subject.username))
    name = without_direction_controls(subject.name)
    if isinstance(subject, Item):
        return gettext("{kind} {name}", kind=LISTS[subject.collection].singular, name=name)
    if isinstance(subject, NetworkRule):
        return gettext("Rule {name}", name=name)
    if isinstance(subject, DirectoryGroup):
        return gettext("Directory group {name}", name=name)
    if not isinstance(subject, Group):
        return gettext("Product {name}", name=name)
    if subject.is_set:
        return gettext("Group set {name}", name=name)
    return gettext("Group {name}", name=name)


def entity_differences(edit: Edit[Entity], before: Directory, after: Directory) -> list[Difference]:
    is_update = bool(edit.before and edit.after)
    old = _fields(edit.before, before, with_defaults=is_update)
    new = _fields(edit.after, after, with_defaults=is_update)
    differences = list(_compare(old, new, before, after))
    owner = edit.subject
    if isinstance(owner, Product | Group) and owner.type in ROLES:
        differences += setting_differences(
            _product_values(edit.before, owner.type, before),
            _product_values(edit.after, owner.type, after),
        )
    return differences


def _product_values(owner: Entity | None, role: str, directory: Directory) -> ProductValues:
    settings = owner.settings if isinstance(owner, Product | Group) else {}
    return ProductValues(directory, catalog_of(directory).forms[role], settings)


def setting_differences(old: ProductValues, new: ProductValues) -> Iterator[Difference]:
    # A custom setting may be on one form only, or have other options there.
    for key, setting in {**old.form.settings, **new.form.settings}.items():
        kind = setting.kind
        old_value, new_value = old.values.get(key), new.values.get(key)
        old_kind = old.form.settings.get(key, setting).kind
        if old_value == new_value:
            continue
        if isinstance(kind, SetKind):
            removed = old_kind.describe(kind.members(old_value) - kind.members(new_value), old)
            added = kind.describe(kind.members(new_value) - kind.members(old_value), new)
            names = listed(removed, MOST_NAMES), listed(added, MOST_NAMES)
            yield Difference(f"settings.{key}", setting.label, *names, is_list=True)
        else:
            descriptions = (
                kind.describe_stored(old_value, old)[0],
                kind.describe_stored(new_value, new)[0],
            )
            yield Difference(f"settings.{key}", setting.label, *descriptions)


def cohort_differences(
    old: Cohort | None, new: Cohort | None, before: Directory, after: Directory
) -> list[Difference]:
    return list(_compare(_cohort_fields(old, before), _cohort_fields(new, after), before, after))


def user_differences(edit: Edit[User], before: Directory, after: Directory) -> list[Difference]:
    """All but the brokers, whose names a purge may erase: see `broker_differences`."""
    old, new = _user_fields(edit.before, before), _user_fields(edit.after, after)
    differences = list(_compare(old, new, before, after))
    if edit.after:
        differences += _login_differences(
            edit.before.login if edit.before else Login(), edit.after.login
        )
    return differences


def broker_differences(
    old: Iterable[int], new: Iterable[int], names: Mapping[int, str]
) -> Iterator[Difference]:
    deleted = gettext("a deleted user")
    old_names = [names.get(broker_id, deleted) for broker_id in old]
    new_names = [names.get(broker_id, deleted) for broker_id in new]
    removed = [name for name in old_names if name not in new_names]
    added = [name for name in new_names if name not in old_names]
    if removed or added:
        yield Difference(
            "brokers", gettext("Brokers"), Joined(removed, ", "), Joined(added, ", "), is_list=True
        )
    if old_names and new_names and old_names[0] != new_names[0]:
        yield Difference("brokers", gettext("Main broker"), old_names[0], new_names[0])


# By field: its label, and its value as words or as a set of ids.
_Fields = dict[str, tuple[str, Any]]


def _compare(
    old: _Fields, new: _Fields, before: Directory, after: Directory
) -> Iterator[Difference]:
    for field, (label, sample) in (old | new).items():
        blank: Any = "" if isinstance(sample, str) else type(sample)()
        old_value = old[field][1] if field in old else blank
        new_value = new[field][1] if field in new else blank
        if old_value == new_value:
            continue
        if field.startswith("periods."):
            product_id = int(field.partition(".")[2])
            old_value = old_value or _describe_missing_period(product_id, old)
            new_value = new_value or _describe_missing_period(product_id, new)
        if isinstance(sample, frozenset):
            removed, added = before.names(old_value - new_value), after.names(new_value - old_value)
            yield Difference(
                field, label, listed(removed, MOST_NAMES), listed(added, MOST_NAMES), True
            )
        else:
            yield Difference(field, label, _truncate(old_value), _truncate(new_value))


def _describe_missing_period(product_id: int, fields: _Fields) -> str:
    """A product without a period is either assigned permanently or not assigned at all."""
    _label, product_ids = fields.get("products", ("", ()))
    return gettext("always") if product_id in product_ids else ""


def _truncate(text: str) -> str:
    is_whole = len(text) <= _MAX_TEXT_LENGTH or isinstance(text, Joined)
    return text if is_whole else text[:_MAX_TEXT_LENGTH] + "…"


def _fields(entity: Entity | None, directory: Directory, *, with_defaults: bool) -> _Fields:
    if entity is None:
        return {}
    if isinstance(entity, DirectoryGroup):
        return {
            "name": (gettext("Name"), entity.name),
            "external_id": (gettext("External id"), entity.external_id),
            "products": (gettext("Linked products"), entity.products),
            "group_id": (gettext("Linked group"), directory.name_of(entity.group_id)),
        }
    fields: _Fields = {
        "name": (gettext("Name"), entity.name),
        "key": (gettext("Internal name"), entity.key),
    }
    if isinstance(entity, Item):
        fields["enabled"] = (gettext("Enabled"), yes_or_no(entity.enabled))
        for field in LISTS[entity.collection].fields:
            if field.key in entity.fields and not any(field.errors(entity, directory)):
                fields[field.key] = (field.label, field.describe(entity, directory))
    elif isinstance(entity, Product):
        fields["type"] = (gettext("Type"), entity.type)
        fields["description"] = (gettext("Description"), entity.description)
        fields["channels"] = (gettext("Limited to channels"), entity.channels)
        fields["methods"] = (gettext("Limited to identification methods"), entity.methods)
        if entity.requestable or with_defaults:
            fields["requestable"] = (gettext("Can be asked for"), yes_or_no(entity.requestable))
        period = entity.max_request_period and read_span(entity.max_request_period).describe()
        fields["max_request_period"] = (gettext("Longest period of a request"), period)
    elif isinstance(entity, NetworkRule):
        fields["groups"] = (gettext("Limited to groups"), entity.groups)
        fields["never"] = (gettext("Never at once"), describe_rights(entity.never, directory))
        fields["always"] = (gettext("Always"), describe_rights(entity.always, directory))
    else:
        fields["type"] = (gettext("Type"), "" if entity.is_set else entity.type)
        fields["set_id"] = (gettext("Group set"), directory.name_of(entity.set_id))
        if entity.initial_status != DEFAULT_INITIAL_STATUS or with_defaults:
            fields["initial_status"] = (gettext("Initial status"), entity.initial_status)
        fields["products"] = (gettext("Products"), entity.products)
        fields |= _period_fields(entity.periods, directory)
    if isinstance(entity, Product | Group) and (entity.needs_approval or with_defaults):
        fields["needs_approval"] = (gettext("Needs approval"), yes_or_no(entity.needs_approval))
    return fields


def _cohort_fields(cohort: Cohort | None, directory: Directory) -> _Fields:
    if cohort is None:
        return {}
    return {
        "group_id": (_USER_LABELS["group_id"], directory.name_of(cohort.group_id)),
        "products": (_USER_LABELS["products"], cohort.products),
        **_period_fields(cohort.periods, directory),
        "directory_groups": (_USER_LABELS["directory_groups"], cohort.directory_groups),
    }


def _period_fields(periods: frozenset[Period], directory: Directory) -> _Fields:
    return {
        f"periods.{period.product_id}": (
            gettext("Period of {product}", product=directory.name_of(period.product_id)),
            _describe_period(period),
        )
        for period in sorted(periods, key=lambda period: period.product_id)
    }


def _describe_period(period: Period) -> str:
    if OWN_DATE not in period:
        return format_period(period)
    if not period.starts:
        return gettext("until each user's own date")
    return gettext("each user's own dates") if period.ends else gettext("from each user's own date")


def _user_fields(user: User | None, directory: Directory) -> _Fields:
    if user is None:
        return {}
    field_ids = (int(key) for key in user.profile if int(key) in directory.entities)
    return {
        "username": (_USER_LABELS["username"], user.username),
        "name": (_USER_LABELS["name"], user.name),
        "email": (_USER_LABELS["email"], user.email),
        **{
            f"profile.{field_id}": (directory.entities[field_id].name, user.profile[str(field_id)])
            for field_id in field_ids
        },
        "private_fields": (_USER_LABELS["private_fields"], user.private_fields),
        "status": (_USER_LABELS["status"], user.status),
        **_cohort_fields(user.cohort, directory),
        **_directory_fields(user.directory_record),
    }


def _directory_fields(record: DirectoryRecord) -> _Fields:
    values = record.to_json()
    if record.emails:
        values["emails"] = ", ".join(email.value for email in record.emails)
    if record.is_deleted:
        values["is_deleted"] = yes_or_no(True)
    return {
        f"directory_record.{name}": (_DIRECTORY_LABELS[name], value)
        for name, value in values.items()
        if name in _DIRECTORY_LABELS
    }


def _login_differences(old: Login, new: Login) -> Iterator[Difference]:
    if old.password_hash != new.password_hash:
        yield Difference("password", gettext("Password"), "", _describe_password(old, new))
    if old.password_disabled != new.password_disabled:
        yield Difference(
            "password",
            gettext("Password"),
            "",
            gettext("disabled") if new.password_disabled else gettext("enabled"),
        )
    if old.totp_secret != new.totp_secret:
        yield Difference(
            "totp",
            gettext("Two-step login"),
            "",
            gettext("turned on") if new.totp_secret else gettext("turned off"),
        )


def _describe_password(old: Login, new: Login) -> str:
    if not new.password_hash:
        return pgettext("password", "erased")
    if new.password_temporary:
        return pgettext("password", "reset")
    return pgettext("password", "changed") if old.password_hash else pgettext("password", "set")
