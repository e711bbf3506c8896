"""The named changes that pages, commands and the API build."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from webapp.catalog.text import quoted
from webapp.catalog.things import (
    ADMINISTRATOR,
    Assignments,
    Cohort,
    Group,
    Period,
    Product,
    Thing,
)
from webapp.catalog.validation import sheet_of, tidied
from webapp.changes.bulk_moves import ChangeGroup
from webapp.changes.differences import setting_differences, title_of
from webapp.changes.draft import AnyThing, Draft
from webapp.changes.problems import Problem, Refused
from webapp.changes.purging import anonymised
from webapp.changes.repairs import can_broker
from webapp.network.actor import Actor
from webapp.network.users import GONE, PENDING, PURGED, REMOVED, User, user_by_name


def create(draft: Draft, thing: AnyThing) -> AnyThing:
    created = replace(thing, id=draft.new_id())
    draft.put(created)
    return created


def update(draft: Draft, seen: Thing, **fields: Any) -> None:
    draft.put(replace(draft.current(seen, unchanged=True), **fields))


def delete(draft: Draft, seen: Thing) -> None:
    draft.delete(draft.current(seen))


def save_settings(draft: Draft, seen: Product | Group, values: Mapping[str, Any]) -> None:
    """Sets some settings, None for unset. Whatever that hides, in any section, is cleared."""
    owner = draft.current(seen, unchanged=True)
    stored = sheet_of(owner, draft.base.hiding(draft.actor.hidden_groups))
    typed = {key: value for key, value in {**owner.settings, **values}.items() if value is not None}
    kept = tidied(stored.holding(typed))
    draft.put(replace(owner, settings=kept))
    for difference in setting_differences(stored, stored.holding(kept)):
        key = difference.field.removeprefix("settings.")
        if typed.get(key) not in (kept.get(key), stored.form.settings[key].kind.default):
            draft.side_effects.append(f"No longer on offer, and so cleared: {difference}")


def assign(
    draft: Draft,
    holder: Group | User,
    product: Product,
    starts: int | None = None,
    ends: int | None = None,
) -> None:
    """Assigning again replaces the period."""
    current = _current(draft, holder)
    _put_holder(
        draft, current, current.assigned.adding(timed(draft, draft.current(product), starts, ends))
    )


def timed(draft: Draft, product: Product, starts: int | None, ends: int | None) -> Period:
    if ends and ends <= draft.base.moment:
        raise Refused([Problem("That end has already passed.", field="ends")])
    return Period(product.id, starts if starts and starts > draft.base.moment else None, ends)


def unassign(draft: Draft, holder: Group | User, product: Product) -> None:
    current = _current(draft, holder)
    if product.id not in current.products:
        cohort = current.cohort if isinstance(current, User) else Cohort(current.id)
        routes = [title_of(via) for via in draft.base.assigned(cohort).get(product.id, ()) if via]
        hint = (
            f" It comes from the {' and the '.join(routes)}: unassign it there." if routes else ""
        )
        raise Refused([Problem(f"{quoted(product.name)} is not assigned at this level.{hint}")])
    _put_holder(draft, current, current.assigned.without({product.id}))


def _current(draft: Draft, holder: Group | User) -> Group | User:
    return draft.current_user(holder) if isinstance(holder, User) else draft.current(holder)


def _put_holder(draft: Draft, current: Group | User, assigned: Assignments) -> None:
    if isinstance(current, Group):
        draft.put(current.holding(assigned))
    else:
        draft.put_user(current, current.holding(assigned))


def register(draft: Draft, user: User) -> User:
    created = replace(user, id=draft.new_id(), registered_by=draft.actor.id)
    draft.put_user(None, created)
    return created


def update_user(draft: Draft, seen: User, **fields: Any) -> None:
    user = draft.current_user(seen, unchanged=True)
    draft.put_user(user, replace(user, **fields))


def update_login(draft: Draft, seen: User, **fields: Any) -> None:
    user = draft.current_user(seen)
    draft.put_user(user, replace(user, login=user.login._replace(**fields)))


def move(draft: Draft, seen: User, group: Group) -> None:
    move_user(draft, draft.current_user(seen), draft.current(group))


def move_user(draft: Draft, user: User, group: Group) -> None:
    network = draft.network
    cohort = ChangeGroup(group.id).applied_to(user.cohort, network)
    brokers = () if group.type == ADMINISTRATOR else user.brokers
    draft.put_user(user, replace(user, cohort=cohort, brokers=brokers))
    for name in network.names(user.products - cohort.products):
        draft.side_effects.append(
            f"The individual product {name} goes: users of {group.name} cannot hold it."
        )
    if brokers != user.brokers:
        draft.side_effects.append("Their brokers go: an administrator has none.")


def with_status(user: User, status: str) -> User:
    if status == PURGED != user.status:
        return anonymised(user)
    return replace(user, status=status)


def set_status(draft: Draft, seen: User, status: str) -> None:
    user = draft.current_user(seen)
    draft.put_user(user, with_status(user, status))


def discard(draft: Draft, user: User) -> None:
    """Deletes a pending user, and removes any other."""
    if user.status not in GONE:
        draft.put_user(user, None if user.status == PENDING else with_status(user, REMOVED))


def known_broker(actor: Actor, name: str) -> User | None:
    """None for every failure alike, so that naming a broker is no way to learn who exists."""
    broker = user_by_name(name)
    return (
        broker
        if broker and can_broker(broker, actor.network) and actor.knows_broker(broker)
        else None
    )
