"""Everything that a release offered is still offered, with no new required input."""

from pathlib import Path

import pytest

from tests.surface.describe import describe

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))


def breaks(released, current):
    removed = {line for line in released - current if line.startswith("offers ")}
    newly_required = {
        line
        for line in current - released
        if line.startswith("requires ")
        and line.partition(" :: ")[0].replace("requires", "offers", 1) in released
    }
    return sorted(removed | newly_required)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_the_surface_of_a_release_has_only_been_added_to(empty, release):
    released = set(release.read_text(encoding="utf-8").splitlines())
    assert "offers grantbook apply --prune flag" in released
    assert breaks(released, describe(empty.app)) == []


def test_a_removal_and_a_new_requirement_are_breaks_but_an_addition_is_not():
    released = {"offers tool", "offers tool --yes flag"}
    added = {"offers tool new", "requires tool new :: argument 0"}
    assert breaks(released, released | added) == []
    assert breaks(released, {"offers tool"}) == ["offers tool --yes flag"]
    assert breaks(released, released | {"requires tool :: --key"}) == ["requires tool :: --key"]
