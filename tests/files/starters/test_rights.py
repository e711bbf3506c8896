"""What the starters allow beyond the daily work that Chromium does, and what they withhold."""

import pytest

from tests.support.commands import command_for
from webapp.changes.problems import Forbidden


@pytest.fixture
def bank(empty):
    empty.run("init", "time-bank", "--yes")
    users = {
        "root": {"group": "network_admins"},
        "olivia": {"group": "office"},
        "bruno": {"group": "brokers"},
        "alice": {"group": "members", "brokers": ["bruno"]},
        "bob": {"group": "members", "email": "bob@example.org"},
    }
    empty.apply({"users": users})
    return empty


def test_a_member_pays_within_the_limit_which_the_office_can_raise(bank):
    alice = bank.log_in("alice")
    assert "Paid" not in alice.get("/me/pay").save(to="bob", amount="21").text
    account = (
        bank.log_in("olivia").get(bank.url("users", "alice", "/accounts")).click("Time account")
    )
    assert "limits are saved" in account.save(negative_limit="30").text
    assert "Paid 21.00" in alice.get("/me/pay").save(to="bob", amount="21").text
    contribution = alice.get("/me/pay").save(transfer_type="contribution", amount="1")
    assert "Paid 1.00 h to Community account" in contribution.text

    history = bank.log_in("bob").get("/me").click("Time account")
    assert "is charged back" in history.click("Charge back").submit().text


def test_the_office_makes_a_broker_but_no_network_administrator(bank):
    bank.perform(command_for(bank, "move", "users/bob", "groups/brokers"), "olivia")
    assert bank.user("bob").group_id == bank.id("groups", "brokers")
    with pytest.raises(Forbidden):
        bank.apply({"users": {"eve": {"group": "network_admins"}}}, actor="olivia")
    assert bank.log_in("olivia").get(bank.url("users", "root")).status in (403, 404)


def test_members_and_other_brokers_do_not_see_an_email_address(bank):
    for username in ("alice", "bruno"):
        profile = bank.log_in(username).get("/me").click("Other members").click("bob")
        assert "Pay bob" in profile.text
        assert "bob@example.org" not in profile.text
