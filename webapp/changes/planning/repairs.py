"""Edits that follow from those asked for, so that nothing is left pointing at nothing."""

from collections.abc import Set
from dataclasses import replace

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import BROKER, Group, Item, Thing
from webapp.catalog.forms import FORMS
from webapp.catalog.lists.fields import ItemField
from webapp.catalog.lists.types import LISTS
from webapp.catalog.validation import repaired, sheet_of
from webapp.changes.planning.draft import Draft, Edit
from webapp.changes.wording.differences import heading_of, thing_differences
from webapp.models import BrokeringRow, UserRow, among
from webapp.resolver import Network
from webapp.text.reading import counted
from webapp.users.records import GONE, User, user_by_name, users_where


def repair_things(draft: Draft) -> None:
    """Clears what other things say of deleted ones, and choices that a filter now leaves out."""
    edits = draft.edits()
    deleted = {edit.subject.id for edit in edits if edit.after is None}
    if not deleted and not any(edit.before and isinstance(edit.before, Item) for edit in edits):
        return
    for thing in draft.network.things.values():
        if thing.parent_id in deleted and thing.id not in draft.things:
            draft.delete(thing)
    network, has_unseen = draft.network, False
    for thing in network.things.values():
        mended = thing if thing.id in draft.things else _mended(thing, deleted, network)
        if mended == thing:
            continue
        draft.put(mended)
        if draft.actor.sees(thing):
            differences = thing_differences(Edit(thing, mended), draft.base, network)
            draft.side_effects += [f"{heading_of(thing)}, {each}" for each in differences]
        else:
            has_unseen = True
    if has_unseen:
        draft.side_effects.append(
            "It is also cleared from products or groups that you may not see."
        )


def _mended(thing: Thing, deleted: Set[int], network: Network) -> Thing:
    if isinstance(thing, Item):
        fields = LISTS[thing.shelf].fields
        optional = {
            each.key for each in fields if isinstance(each, ItemField) and not each.required
        }
        kept = {k: v for k, v in thing.fields.items() if not (k in optional and v in deleted)}
        return replace(thing, fields=kept)
    if thing.settings and thing.type in FORMS:
        thing = replace(thing, settings=repaired(sheet_of(thing, network)))
    if isinstance(thing, Group):
        return thing.holding(thing.assigned.without(deleted))
    # An emptied limit would mean "everywhere", so the last one stays and is refused.
    return replace(
        thing,
        channels=thing.channels - deleted or thing.channels,
        methods=thing.methods - deleted or thing.methods,
    )


def can_broker(user: User | None, network: Network) -> bool:
    group = network.things.get(user.group_id) if user and user.status not in GONE else None
    return isinstance(group, Group) and group.type == BROKER


def known_broker(actor: Actor, name: str) -> User | None:
    """None for every failure alike, so that naming a broker is no way to learn who exists."""
    broker = user_by_name(name)
    if broker and can_broker(broker, actor.network) and actor.knows_broker(broker):
        return broker
    return None


def repair_users(draft: Draft) -> None:
    """Ends the brokerings of those who stop being brokers. The next broker becomes the main one."""
    network = draft.network
    lapsed = {
        edit.before.id
        for edit in draft.users.values()
        if edit.before
        and can_broker(edit.before, draft.base)
        and not can_broker(edit.after, network)
    }
    if lapsed:
        theirs = sa.select(BrokeringRow.member_id).where(among(BrokeringRow.broker_id, lapsed))
        stored = {m.id: m for m in users_where(UserRow.id.in_(theirs.correlate(None)))}
        current = (
            draft.users[key].after if key in draft.users else member
            for key, member in stored.items()
            if key not in draft.brokers_stated
        )
        members = [m for m in current if m and not lapsed.isdisjoint(m.brokers)]
        for member in members:
            brokers = tuple(each for each in member.brokers if each not in lapsed)
            draft.put_user(member, replace(member, brokers=brokers))
        reached = sum(draft.actor.may_count(stored[each.id].group_id) for each in members)
        if reached:
            draft.side_effects.append(f"The brokering of {counted(reached, 'member')} ends.")
        if reached < len(members):
            draft.side_effects.append("The brokering of members beyond your reach ends.")
    deleted = {key for key, thing in draft.things.items() if thing is None}
    for before, user in list(draft.users.values()) if deleted else ():
        if user and user.products & deleted:
            draft.put_user(before, user.holding(user.assigned.without(deleted)))
