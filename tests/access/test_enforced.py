"""Each enforced setting allows its action, and nothing less does."""

import pytest

from tests.access.cast import hire, hired
from tests.access.enforced import CASES
from webapp.catalog.forms import FORMS


def each_case():
    for key, cases in CASES.items():
        for number, case in enumerate(cases):
            roles = case.roles or [role for role, form in FORMS.items() if key in form.settings]
            assert roles, key
            for role in roles:
                yield pytest.param(key, case, role, id=f"{key}-{number}-{role}")


@pytest.mark.parametrize(("key", "case", "role"), list(each_case()))
def test_an_action_is_refused_without_its_setting_and_allowed_with_it(world, key, case, role):
    ana = {"group": "north_members", "brokers": ["bruno"], "email": "ana@example.org"}
    world.apply({"users": {"ana": ana}})
    beside = case.beside or {}
    client = hired(world, beside | ({} if case.lesser is None else {key: case.lesser}), role)
    assert not case.attempt(world, client)

    hire(world, beside | {key: case.value}, role)
    assert case.attempt(world, client)
