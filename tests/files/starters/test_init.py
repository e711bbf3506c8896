"""`grantbook init`, and the starters' files."""

import pytest

from webapp.files.starters.definitions import STARTERS


@pytest.mark.parametrize("starter", STARTERS)
def test_init_applies_the_starters_file_and_can_be_undone(empty, starter):
    before = empty.export()
    result = empty.run("init", starter, "--yes")
    assert result.exit_code == 0, result.output
    assert "Warnings:" not in result.output

    network = empty.exported()
    assert {"members", "brokers", "office"} <= network["groups"].keys()
    assert ("trade" in network["lists"].get("transfer_types", {})) == (starter != "association")
    assert "Nothing would change." in empty.run("plan", STARTERS[starter].path).output
    assert empty.run("verify").exit_code == 0

    assert empty.run("undo", "--yes").exit_code == 0
    assert empty.export() == before
    assert empty.run("init", starter, "--yes").exit_code == 0


def test_init_shows_its_plan_and_asks(empty):
    before = empty.export()
    declined = empty.run("init", "time-bank", input="n\n")
    assert declined.exit_code == 1
    assert "Member basics" in declined.output
    assert empty.export() == before
    assert "Applied as change" in empty.run("init", "time-bank", input="y\n").output


@pytest.mark.parametrize(
    "existing",
    [
        {"groups": {"members": {"name": "Ours"}}},
        {"products": {"other": {"name": "Ours"}}},
        {"lists": {"currencies": {"coin": {"name": "Ours"}}}},
    ],
)
def test_init_refuses_a_network_that_is_not_empty(empty, existing):
    empty.apply(existing)
    before = empty.export()
    result = empty.run("init", "association", "--yes")
    assert result.exit_code == 1
    assert "needs an empty network, and this one already has “Ours”" in result.output
    assert empty.export() == before


def test_init_names_the_starters_when_given_another(empty):
    result = empty.run("init", "bank", "--yes")
    assert result.exit_code == 2
    assert all(starter in result.output for starter in STARTERS)
