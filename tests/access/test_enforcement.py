"""Whatever the catalogue marks as enforced allows its action, and nothing less does."""

import pytest

from tests.access.gathering import ALL_CASES
from tests.support.actors import create_actor, log_in_new_actor
from tests.support.money import markets
from webapp.catalog.kinds import Scope
from webapp.catalog.settings import SETTINGS

__all__ = ["markets"]


def parameters(*, on_the_example, most_roles=None):
    return [
        pytest.param(gathered.key, gathered.case, role, id=f"{gathered.name}-{role}")
        for gathered in ALL_CASES
        if gathered.on_the_example == on_the_example
        for role in gathered.roles[:most_roles]
    ]


def check(new_world, key, case, role, beside):
    world = new_world()
    if case.prepare:
        case.prepare(world)
    client = log_in_new_actor(
        world, beside | ({} if case.lesser is None else {key: case.lesser}), role
    )
    assert not case.attempt(world, client)

    if case.afresh:
        world = new_world()
        client = log_in_new_actor(world, beside | {key: case.value}, role)
    else:
        create_actor(world, beside | {key: case.value}, role)
    assert case.attempt(world, client)


def test_the_settings_with_a_case_are_those_marked_as_enforced():
    marked = {key for key, setting in SETTINGS.items() if setting.enforced}
    assert {gathered.key for gathered in ALL_CASES if gathered.roles} == marked


def test_the_options_with_a_case_of_their_own_are_those_marked_as_enforced():
    marked = {(key, word) for key, setting in SETTINGS.items() for word in setting.enforced_options}
    tested = {
        (gathered.key, word)
        for gathered in ALL_CASES
        # A case that adds two options at once shows neither to be obeyed.
        if len(gathered.options) == 1
        for word in gathered.options
        if word in SETTINGS[gathered.key].kind.option_words
    }
    with_a_case = {gathered.key for gathered in ALL_CASES}
    tested |= {
        (key, "specific")
        for key, setting in SETTINGS.items()
        if isinstance(setting.kind, Scope) and setting.kind.specific in with_a_case
    }
    assert sorted(marked - tested) == [], "Enforced, but without a case"
    assert sorted(tested - marked) == [], "With a case, but marked as answered only"


def test_only_real_options_of_enforced_settings_are_marked_as_answered_only():
    for key, setting in SETTINGS.items():
        assert set(setting.answered_only) <= set(setting.kind.option_words), key
        if setting.answered_only or setting.answered_rows:
            assert setting.enforced_options, key


@pytest.mark.parametrize(("key", "case", "role"), parameters(on_the_example=True))
def test_an_action_is_refused_without_its_setting_and_allowed_with_it(world, key, case, role):
    ana = {"group": "north_members", "brokers": ["bruno"], "email": "ana@example.org"}
    world.apply({"users": {"ana": ana}})
    check(lambda: world, key, case, role, case.beside or {})


# A setting that brokers and administrators share runs the same code, so only brokers are tested.
@pytest.mark.parametrize(("key", "case", "role"), parameters(on_the_example=False, most_roles=1))
def test_an_action_on_the_market_is_refused_without_its_setting_and_allowed_with_it(
    markets, key, case, role
):
    reach = {} if role == "broker" else {"accessible_groups": "all"}
    check(markets, key, case, role, reach | (case.beside or {}))
