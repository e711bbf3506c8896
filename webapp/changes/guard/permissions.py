"""Which setting each sort of edit needs."""

from collections.abc import Iterator

from webapp.access.actor import MANAGE, Actor
from webapp.catalog.entities import (
    ADMINISTRATOR,
    BROKER,
    Assignments,
    Cohort,
    Entity,
    Group,
    Item,
    Product,
)
from webapp.catalog.lists.types import LISTS
from webapp.catalog.settings import SETTINGS
from webapp.changes.planning.draft import Draft, Edit
from webapp.changes.planning.validation.entities import Errors
from webapp.changes.problems import Problem
from webapp.changes.wording.differences import noun_of, title_of
from webapp.network.cohorts import census
from webapp.users.profile import profile_values
from webapp.users.records import ACTIVE, PENDING, PURGED, User, any_user, users_by_id


def needs(action: str, key: str, step: str = "") -> str:
    right = SETTINGS[key].label + (f": {step.capitalize()}" if step else "")
    return f"To {action} you need “{right}”."


def refusals(draft: Draft, actor: Actor) -> Iterator[Problem]:
    for edit in draft.asked:
        yield from map(Problem, _entity_refusals(edit, actor))
    added = {
        each
        for old, new in draft.asked_of_users
        if new
        for each in new.brokers
        if not old or each not in old.brokers
    }
    created = {edit.subject.id for edit in draft.asked_of_users if edit.before is None}
    brokers = users_by_id(added - created) if added - created else {}
    unknown = {key for key, user in brokers.items() if not actor.knows_broker(user)}
    for before, after in draft.asked_of_users:
        user = Edit(before, after).subject
        found = (
            _user_refusals(before, after, actor) if before else _registration_refusals(user, actor)
        )
        yield from (Problem(message, user.id, field) for field, message in found)
        if after and unknown & (set(after.brokers) - set(before.brokers if before else ())):
            yield Problem("That broker is beyond your reach.", user.id, "brokers")
    if draft.bulk_move:
        if not actor.has("user_bulk_actions", MANAGE):
            yield Problem(needs("change many users at once", "user_bulk_actions", MANAGE))
        if not actor.configures_users and any_user(draft.bulk_condition, ~actor.reach.condition()):
            yield Problem("Some of these users are beyond your reach.")
        for _, cohort, _ in census(draft.bulk_condition):
            yield from (
                Problem(text)
                for _, text in _cohort_refusals(cohort, draft.after_bulk_move(cohort), actor)
            )


def _entity_refusals(edit: Edit[Entity], actor: Actor) -> Iterator[str]:
    before, after = edit
    entity, is_edit = edit.subject, bool(before and after)
    is_hidden = before is not None and not actor.sees(before)
    title = f"a {noun_of(entity)} that you may not see" if is_hidden else f"the {title_of(entity)}"
    action = f"{'change' if is_edit else 'create' if after else 'delete'} {title}"
    if isinstance(entity, Item):
        list_type = LISTS[entity.collection]
        if not (actor.may_item(MANAGE, entity) if is_edit else actor.may_list(MANAGE, list_type)):
            yield needs(action, list_type.required_setting, MANAGE)
    elif isinstance(entity, Product):
        if before and not actor.may_product(MANAGE, entity):
            yield needs(action, "product_management", MANAGE)
        elif not before and not actor.may_all_products(MANAGE, entity.type):
            yield needs(action, "user_configuration", MANAGE)
    elif not actor.configures_users:
        if (
            not (isinstance(before, Group) and isinstance(after, Group))
            or after.with_assignments(before.assigned) != before
        ):
            yield needs(action, "user_configuration", MANAGE)
            return
        for product in _reassigned(before.assigned, after.assigned, actor):
            if not actor.may_assign(product, before):
                yield (
                    f"To assign or unassign {product.name} there, you must manage that product "
                    f"and reach every user of {title}."
                )


def _reassigned(old: Assignments, new: Assignments, actor: Actor) -> list[Product]:
    ids = (old.products ^ new.products) | {each.product_id for each in old.periods ^ new.periods}
    return [p for p in map(actor.network.entities.get, sorted(ids)) if isinstance(p, Product)]


def _registration_refusals(user: User, actor: Actor) -> Errors:
    group = actor.network.entities.get(user.group_id)
    if isinstance(group, Group) and not actor.may_register_in(group):
        yield "group_id", "You may not register users in that group."
    yield from _cohort_refusals(Cohort(user.group_id), user.cohort, actor)
    own_members = (actor.id,) if actor.role == BROKER else ()
    if user.brokers != own_members and not actor.has("user_brokers", MANAGE):
        yield "brokers", needs("give a user brokers", "user_brokers", MANAGE)
    if user.status not in (ACTIVE, PENDING) and not actor.may_change_status(ACTIVE, user.status):
        yield "status", f"You may not register a user as {user.status}."


def _user_refusals(before: User, after: User | None, actor: Actor) -> Errors:
    is_own = before.id == actor.id
    is_reached = actor.reach.includes(before)
    if not is_reached and not is_own:
        yield "", "That user is beyond your reach."
        return
    if after is None:
        gate = "user_pending" if before.status == PENDING else "user_removed"
        if not actor.has(gate, MANAGE):
            yield "status", needs(f"delete a user who is {before.status}", gate, MANAGE)
        return
    standing = [(side.cohort, side.status, side.brokers) for side in (before, after)]
    if not is_reached and standing[0] != standing[1]:
        yield "", "You may not change your own group, products, status or brokers."
    if before.status != after.status and not actor.may_change_status(before.status, after.status):
        yield (
            "status",
            f"You may not change a user's status from {before.status} to {after.status}.",
        )
    yield from _cohort_refusals(before.cohort, after.cohort, actor)
    # Personal data goes with a purge.
    if before.status != after.status == PURGED:
        return
    # An administrator has no brokers, so they go with the move that makes one.
    group = actor.network.entities.get(after.group_id)
    is_promoted = isinstance(group, Group) and group.type == ADMINISTRATOR
    if before.brokers != after.brokers and not is_promoted:
        if not actor.has("user_brokers", MANAGE):
            yield "brokers", needs("change a user's brokers", "user_brokers", MANAGE)
    old, new = (profile_values(side, actor.network) for side in (before, after))
    for field_id in old:
        field = actor.network.entities[field_id]
        if old[field_id] != new[field_id] and not actor.may_field("editable", field, before):
            yield field.key, f"You may not edit “{field.name}” of this profile."
    yield from _login_refusals(before, after, actor)


def _cohort_refusals(old: Cohort, new: Cohort, actor: Actor) -> Errors:
    changed = _reassigned(old.assigned, new.assigned, actor)
    group = actor.network.entities.get(new.group_id)
    if old.group_id != new.group_id and isinstance(group, Group):
        if not actor.has("user_change_group", MANAGE):
            yield "group_id", needs("move a user", "user_change_group", MANAGE)
        elif not actor.may_place_in(group):
            yield "group_id", "That group is not among your accessible groups."
        # Products that the new group's users cannot hold go with the move.
        changed = [
            p
            for p in changed
            if p.id in new.products or group.type == BROKER or p.type == group.type
        ]
    for product in changed:
        if not actor.may_assign_individually(product):
            yield (
                "products",
                needs(f"assign or unassign {product.name}", "user_individual_products"),
            )


def _login_refusals(before: User, after: User, actor: Actor) -> Errors:
    old, new, is_own = before.login, after.login, before.id == actor.id
    needed = []
    if old.password_hash != new.password_hash:
        needed.append("reset" if new.password_temporary else "change")
    if old.password_disabled != new.password_disabled:
        needed.append("enable")
    if old.totp_secret != new.totp_secret and not is_own:
        needed.append("reset")
    for column in needed:
        # Whoever was handed a temporary password must be able to replace it.
        if is_own and column == "change" and old.password_temporary:
            continue
        if not actor.may_password(column, own=is_own):
            yield (
                "password",
                needs(
                    f"{column} this password",
                    "my_passwords" if is_own else "user_passwords",
                    column,
                ),
            )
