"""Settings that concern only their holder are no powers, and administrators look after brokers."""

import pytest

from tests.support.actors import EVERYONE, log_in_new_actor, send, user_url
from tests.support.refusals import assert_refused
from webapp.catalog.forms import FORMS
from webapp.catalog.powers import ADMINISTRATOR_EQUIVALENTS, PERSONAL_SETTINGS, is_power

OFFICE = {"user_register": True, "user_passwords": {"login": ["reset"]}}


def reset_password(client, world, username):
    return send(client, user_url(world, username, "/login"), action="reset")


def add_group(world, role, settings):
    world.apply(
        {
            "products": {"desk": {"type": role, "settings": settings}},
            "groups": {
                "desks": {"type": role, "products": ["desk"]}
                | ({"group_set": "north"} if role == "broker" else {})
            },
            "users": {"clerk": {"group": "desks"}},
        }
    )


def test_the_declarations_name_settings_of_the_right_forms():
    administrator, broker = FORMS["administrator"].settings, FORMS["broker"].settings
    assert administrator.keys() >= PERSONAL_SETTINGS
    assert {key for key in administrator if key.startswith("my_")} <= PERSONAL_SETTINGS
    brokers_only = {key for key in broker.keys() - administrator if is_power(broker[key], "broker")}
    assert brokers_only - ADMINISTRATOR_EQUIVALENTS.keys() == {"user_authorize_payments"}
    assert {each.key for each in ADMINISTRATOR_EQUIVALENTS.values()} <= administrator.keys()


def test_personal_settings_do_not_make_an_administrator_stronger(world):
    personal = {
        "my_profile_fields": {"website": ["enabled"]},
        "my_passwords": {"login": ["change"]},
        "max_addresses": 3,
        "admin_notifications_enabled": True,
    }
    add_group(world, "administrator", personal)
    tess = log_in_new_actor(world, EVERYONE | OFFICE)
    send(tess, "/users/new", username="mia", group_id=world.id("groups", "desks"))
    assert world.user("mia")
    assert "temporary password" in reset_password(tess, world, "clerk").text
    world.edit("products", "desk", settings={"access_log": True})
    assert_refused(reset_password(tess, world, "clerk"), 403, "lack: View access log (Yes).")


@pytest.mark.parametrize(
    ("power", "registers", "lacking"),
    [
        ({"user_register_groups": ["north_members"]}, True, ""),
        ({"user_group_visibility": "group"}, False, ""),
        ({"user_register_groups": ["north_members"]}, False, "lack: User registration."),
        ({"user_register_groups": ["south_members"]}, True, "lack: User registration ("),
        ({"user_authorize_payments": ["view"]}, True, "which only brokers hold"),
    ],
)
def test_a_brokers_power_is_covered_by_the_setting_that_does_its_job(
    world, power, registers, lacking
):
    add_group(world, "broker", power)
    brokering = {"user_view_permissions": True, "user_accounts": ["trading"]}
    tess = log_in_new_actor(world, OFFICE | brokering | {"user_register": registers})
    page = reset_password(tess, world, "clerk")
    if lacking:
        assert_refused(page, 403, lacking)
        assert "South" not in page.text
    else:
        assert "temporary password" in page.text
