import pytest

from tests.support.profiles import SKILLS_OWNER


@pytest.fixture
def town(world):
    """The example network, in which ana, bakery and sol have skills. Only the north's count."""
    world.apply(
        {
            "lists": {"profile_fields": {"skills": {"name": "Skills"}}},
            "products": {"skilled": {"settings": SKILLS_OWNER}},
        }
    )
    world.edit("products", "basics", settings={"agreements": None})
    world.edit("groups", "north_members", products=["trading_account", "skilled"])
    world.edit(
        "users",
        "ana",
        name="Ana Pérez",
        email="ana@example.org",
        profile={"skills": "Plumbing, café work", "website": "https://stale.example"},
    )
    bakery = {"skills": "Sourdough", "website": "https://loaf.example"}
    world.edit("users", "bakery", name="Corner Shop", profile=bakery)
    world.edit("users", "sol", profile={"skills": "Plumbing"})
    return world
