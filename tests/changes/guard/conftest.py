import pytest

from tests.support.databases import all_rows
from tests.support.money import Market
from tests.support.world import ROOT


@pytest.fixture
def offices(installation, reset):
    """Gives the guard's network afresh at each call: three northern offices, and a broker."""

    def fresh():
        if hasattr(installation, "offices"):
            return Market(reset("offices").app)
        world = Market(reset().app)
        world.apply(ROOT / "tests/data/guard-network.yaml")
        with world.app.app_context():
            installation.offices = all_rows()
        return world

    return fresh


@pytest.fixture
def north(offices):
    return offices()
