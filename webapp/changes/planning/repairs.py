"""Edits that follow from those asked for, so that nothing is left pointing at nothing."""

from collections.abc import Set
from dataclasses import replace

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import BROKER, Entity, Group, Item
from webapp.catalog.forms import FORMS
from webapp.catalog.lists.fields import ItemField
from webapp.catalog.lists.types import LISTS
from webapp.catalog.validation import product_values_of, repaired_values
from webapp.changes.planning.draft import Draft, Edit
from webapp.changes.wording.differences import entity_differences, heading_of
from webapp.models import BrokeringRow, UserRow, among
from webapp.resolver import Network
from webapp.text.reading import counted
from webapp.users.records import GONE, User, user_by_name, users_where


def repair_entities(draft: Draft) -> None:
    """Clears what other things say of deleted ones, and choices that a filter now leaves out."""
    edits = draft.edits()
    deleted = {edit.subject.id for edit in edits if edit.after is None}
    if not deleted and not any(edit.before and isinstance(edit.before, Item) for edit in edits):
        return
    for entity in draft.network.entities.values():
        if entity.parent_id in deleted and entity.id not in draft.entities:
            draft.delete(entity)
    network, has_unseen = draft.network, False
    for entity in network.entities.values():
        mended = entity if entity.id in draft.entities else _mended(entity, deleted, network)
        if mended == entity:
            continue
        draft.put(mended)
        if draft.actor.sees(entity):
            differences = entity_differences(Edit(entity, mended), draft.base, network)
            draft.side_effects += [f"{heading_of(entity)}, {each}" for each in differences]
        else:
            has_unseen = True
    if has_unseen:
        draft.side_effects.append(
            "It is also cleared from products or groups that you may not see."
        )


def _mended(entity: Entity, deleted: Set[int], network: Network) -> Entity:
    if isinstance(entity, Item):
        fields = LISTS[entity.collection].fields
        optional = {
            each.key for each in fields if isinstance(each, ItemField) and not each.required
        }
        kept = {k: v for k, v in entity.fields.items() if not (k in optional and v in deleted)}
        return replace(entity, fields=kept)
    if entity.settings and entity.type in FORMS:
        entity = replace(entity, settings=repaired_values(product_values_of(entity, network)))
    if isinstance(entity, Group):
        return entity.with_assignments(entity.assigned.without(deleted))
    # An emptied limit would mean "everywhere", so the last one stays and is refused.
    return replace(
        entity,
        channels=entity.channels - deleted or entity.channels,
        methods=entity.methods - deleted or entity.methods,
    )


def can_broker(user: User | None, network: Network) -> bool:
    group = network.entities.get(user.group_id) if user and user.status not in GONE else None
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
    deleted = {key for key, entity in draft.entities.items() if entity is None}
    for before, user in list(draft.users.values()) if deleted else ():
        if user and user.products & deleted:
            draft.put_user(before, user.with_assignments(user.assigned.without(deleted)))
