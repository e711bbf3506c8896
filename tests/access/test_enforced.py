"""Each enforced setting allows its action, and a lesser value does not."""

import pytest

from tests.access import enforced, enforced_holdings, enforced_money
from tests.support.actors import create_actor, log_in_new_actor
from tests.support.money import markets
from webapp.catalog.forms import FORMS
from webapp.catalog.settings import SETTINGS

__all__ = ["markets"]

ON_THE_MARKET = enforced_money.CASES | enforced_holdings.CASES


def each_of(table, most_roles=None):
    for key, cases in table.items():
        for number, case in enumerate(cases):
            roles = case.roles or [role for role, form in FORMS.items() if key in form.settings]
            assert roles, key
            for role in sorted(roles, reverse=True)[:most_roles]:
                yield pytest.param(key, case, role, id=f"{key}-{number}-{role}")


def check(new_world, key, case, role, beside):
    world = new_world()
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
    assert enforced.CASES.keys() | ON_THE_MARKET.keys() == marked


@pytest.mark.parametrize(("key", "case", "role"), list(each_of(enforced.CASES)))
def test_an_action_is_refused_without_its_setting_and_allowed_with_it(world, key, case, role):
    ana = {"group": "north_members", "brokers": ["bruno"], "email": "ana@example.org"}
    world.apply({"users": {"ana": ana}})
    check(lambda: world, key, case, role, case.beside or {})


# A setting that brokers and administrators share runs the same code, so only brokers are tested.
@pytest.mark.parametrize(("key", "case", "role"), list(each_of(ON_THE_MARKET, most_roles=1)))
def test_a_money_or_holding_action_is_refused_without_its_setting_and_allowed_with_it(
    markets, key, case, role
):
    reach = {} if role == "broker" else {"accessible_groups": "all"}
    check(markets, key, case, role, reach | (case.beside or {}))
