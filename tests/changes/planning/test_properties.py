"""For random networks and changes: the preview is the real difference, and undo restores all."""

from itertools import product as pairs
from random import Random

import pytest
import sqlalchemy as sa

from tests.changes.planning.random_changes import MAKERS, random_network
from tests.support.changes import read_preview, undo
from tests.support.examples import scaled
from tests.support.networks import CHANNELS, METHODS
from webapp.catalog.kinds import Restriction
from webapp.catalog.settings import SETTINGS
from webapp.changes.planning.transitions import users_in
from webapp.models import UserRow, db
from webapp.network.snapshot import current_network
from webapp.users.records import users_where

# Each seed tries every kind of change.
SEEDS = range(scaled(2))
CONTEXTS = list(pairs([None, *CHANNELS], [None, *METHODS]))
RESTRICTED = {k: s.kind.of for k, s in SETTINGS.items() if isinstance(s.kind, Restriction)}


def everyones_rights(world):
    """By user: every value that differs from having nothing, in every context."""
    with world.app.app_context():
        network = current_network()
        return {user.username: rights_of(user, network) for user in users_where()}


def rights_of(user, network):
    found = {}
    for context in CONTEXTS:
        active = network.resolve(user.cohort, network.context(*context))
        found |= {("user_account", each, context): True for each in active.accounts}
        keys = {
            key
            for assigned_product in active.assigned_products
            for key in assigned_product.product_values.effective
        }
        for key in keys & active.settings.keys():
            setting = active.settings[key]
            for account in active.accounts if setting.per_account else [None]:
                if (value := active.value(key, account)) != setting.kind.empty_value:
                    found[key, account, context] = value
    return found


def changed_keys(old, new):
    """The changed settings. An account counts once; a restriction lost with its right does not."""
    differing = {place for place in old.keys() | new.keys() if old.get(place) != new.get(place)}
    moved = {account for key, account, _ in differing if key == "user_account"}
    return {
        key
        for key, account, context in differing
        if (key == "user_account" or account not in moved)
        and (key not in RESTRICTED or (RESTRICTED[key], None, context) in new)
    }


def previewed_changes(plan):
    """The users affected, and for each the settings that the preview names."""

    def names(transitions):
        stored = sa.select(UserRow.username).where(users_in(transitions, plan.draft))
        new = (each for t in transitions if t.before is None for each in t.user_ids)
        return {*db.session.scalars(stored), *(plan.draft.users[i].after.username for i in new)}

    assert plan.blockers == []
    keys = {name: set() for name in names(plan.impact.affected)}
    for effect in plan.impact.effects:
        hit = names(effect.transitions)
        assert len(hit) == effect.users
        for name in hit:
            keys[name].add(effect.key)
    assert len(keys) == plan.impact.users_affected
    return keys


@pytest.mark.hypothesis
@pytest.mark.parametrize("seed", SEEDS)
def test_the_preview_is_the_real_difference_and_undo_restores_the_export(empty, seed):
    world, network = empty, random_network(Random(seed))
    world.apply(network)
    export, before, touched = world.export(), everyones_rights(world), 0
    for make in MAKERS:
        change = make(Random(f"{seed}{make.__name__}"), world, network)
        preview = read_preview(world, change, previewed_changes)
        assert world.export() == export, make
        applied, after = world.perform(change), everyones_rights(world)
        real = {name: changed_keys(before.get(name, {}), after[name]) for name in after}
        assert preview.keys() == {name for name in real if real[name]}, make
        for name, keys in preview.items():
            if name not in before:
                assert keys == {""}, make
            elif keys or name not in ("root", "of_office"):
                assert keys == real[name], (make, name)
        touched += bool(preview)
        if applied.change_id:
            undo(world, applied)
        assert world.export() == export, make
    assert touched > len(MAKERS) / 2
