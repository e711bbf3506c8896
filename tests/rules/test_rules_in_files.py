"""How rules are written, stored, renamed along with what they name, and checked by command."""

import pytest

from tests.support.actors import session_of
from tests.support.changes import undo
from tests.support.commands import deletion
from webapp.changes.problems import Forbidden, Refused

SEATS = {
    "custom_settings": {"read only": {"kind": "checks", "options": ["a", "b"], "types": ["member"]}}
}


def never(world, *rights):
    world.apply({"rules": {"it": {"never": list(rights)}}})
    return world.exported()["rules"]["it"]["never"]


def test_every_kind_of_right_comes_back_from_the_export_as_who_spells_it(world):
    world.apply(SEATS)
    written = {
        "USER_REGISTER": "user_register",
        "negative_limit  0,01": "negative_limit 0.01",
        "positive_limit Unlimited": "positive_limit unlimited",
        "max_ads 007": "max_ads 7",
        'max_publication_time "6 months"': "max_publication_time 6 months",
        "my_passwords Login:Change": "my_passwords login:change",
        "my_profile_fields website": "my_profile_fields website",
        "payments_to_users Time swap": "payments_to_users swap",
        "user_account trading": "user_account trading",
        "user_ads Manage": "user_ads manage",
        "accessible_groups north": "accessible_groups north",
        "account_shown_to_others Balance": "account_shown_to_others balance",
        "read only B": "read only b",
    }
    assert never(world, *written) == list(written.values())
    assert world.apply(world.export()).is_empty


@pytest.mark.parametrize(
    ("rule", "error"),
    [
        ("{never: [user_registr]}", "Did you mean “user_register”"),
        ("{never: [user_register yes]}", "on or off"),
        ("{always: [payments_to_users trad]}", "There is no “trad”"),
        ("{never: [{negative_limit: 5}]}", "as one text"),
        ("{never: [max_ads many]}", "many"),
        ("{groups: [nort], never: [view_ads]}", "There is no “nort”"),
        ("{groups: [north]}", "at least one right"),
        ("{never: [view_ads], always: [view_ads]}", "may never hold"),
        ("{never: [" + "view_ads, " * 51 + "]}", "at most 50"),
    ],
)
def test_a_wrong_rule_gets_one_error_with_its_line(world, rule, error):
    result = world.run("apply", "-", "--yes", input=f"format: 1\nrules:\n  it: {rule}\n")
    [message, _] = result.stderr.splitlines()
    assert result.exit_code == 1
    assert error in message
    assert ":3" in message


def test_a_rule_follows_renames(world):
    world.apply(SEATS)
    rights = ["payments_to_users swap", "read only a"]
    world.apply({"rules": {"it": {"groups": ["north"], "never": rights}}})
    world.apply(
        {
            "lists": {
                "transfer_types": {"favour": {"renamed_from": "swap", "from": "time", "to": "time"}}
            },
            "custom_settings": {
                "locks": SEATS["custom_settings"]["read only"] | {"renamed_from": "read only"}
            },
            "group_sets": {
                "upland": {"renamed_from": "north", "products": ["basics", "brokering"]}
            },
        }
    )
    assert world.exported()["rules"]["it"] == {
        "groups": ["upland"],
        "never": ["payments_to_users favour", "locks a"],
    }


@pytest.mark.parametrize(
    "subject",
    ["groups/guests", "agreements/shop_rules", "products/business", "custom_settings/read only"],
)
def test_what_a_rule_names_cannot_be_deleted(world, subject):
    rights = ["agreements shop_rules", "user_individual_products business", "read only a"]
    rule = {"name": "Apart", "groups": ["guests", "north"], "never": rights}
    world.apply(SEATS | {"groups": {"guests": {}}, "rules": {"it": rule}})
    with pytest.raises(Refused, match=r"Rule Apart: It names .* would no longer exist"):
        world.perform(deletion(world, *subject.split("/")))


def test_an_option_that_a_rule_names_cannot_be_dropped(world):
    world.apply(SEATS)
    never(world, "read only a")
    with pytest.raises(Refused, match="would no longer exist"):
        world.edit("custom_settings", "read only", options=["b"])


def test_changes_to_a_rule_are_in_the_history_and_can_be_undone(world, root):
    created = world.apply({"rules": {"it": {"name": "Modest", "never": ["max_ads 900"]}}})
    first = world.export()
    edited = world.edit("rules", "it", never=["max_ads 50"], groups=["north"])
    log = root.get("/logs/configuration").text
    assert "changed the rule Modest" in log
    assert "900 or more to " in log
    assert "Limited to groups: added North" in log
    undo(world, edited)
    assert world.export() == first
    deleted = undo(world, created)
    assert "rules" not in world.exported()
    undo(world, deleted)
    assert world.export() == first


def test_only_a_network_administrator_changes_rules(world):
    never(world, "max_ads 900")
    world.edit("groups", "north_office", settings={"user_configuration": "manage"})
    with pytest.raises(Forbidden, match="Only a network administrator can change rules"):
        world.apply({"rules": {"it": {"never": ["max_ads 901"]}}}, actor="olga")


def test_check_lists_the_breaches_of_the_network_or_of_a_file_and_changes_nothing(world):
    assert world.run("check").exit_code == 0
    rule = "format: 1\nrules: {credit: {name: Small credit, never: [negative_limit 200]}}\n"
    before = world.export()
    result = world.run("check", "-", input=rule)
    assert (result.exit_code, world.export()) == (1, before)
    assert "“Small credit” is broken: bakery holds" in result.stdout
    assert "Business credit" in result.stdout

    world.apply(rule)
    assert (world.run("check").exit_code, world.run("check").stdout) == (1, result.stdout)
    mended = "format: 1\nusers: {bakery: {group: north_members}}\n"
    assert world.run("check", "-", input=mended).exit_code == 0
    worse = "format: 1\nusers: {newcomer: {group: north_members, products: [business_credit]}}\n"
    assert "bakery, newcomer hold" in world.run("check", "-", input=worse).stdout


def test_check_names_the_errors_of_a_file(world):
    result = world.run("check", "-", input="format: 1\nusers: {x: {group: nowhere}}\n")
    assert result.exit_code == 1
    assert "nowhere" in result.stderr


def test_a_quantity_is_worded_as_a_lower_bound(world):
    worded = {
        "negative_limit 0.01": "0.01 or more",
        "positive_limit 12000": "12,000 or more",
        "positive_limit unlimited": "Unlimited",
        "max_per_day payment_type": "Defined in transfer type",
        "max_ads 7": "7 or more",
        "max_ads unlimited": "Unlimited",
    }
    never(world, *worded)
    shown = session_of(world, "root").get("/rules").texts(".rule li")
    assert sorted(line.partition(": ")[2] for line in shown) == sorted(worded.values())


@pytest.mark.parametrize("right", ["user_ads none", "max_ads 0", "negative_limit 0,00"])
def test_a_right_that_asks_for_nothing_is_refused(world, right):
    with pytest.raises(Refused, match="is no right"):
        never(world, right)
