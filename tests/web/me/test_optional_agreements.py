"""An optional agreement is offered at one login, and keeps nobody out."""

import pytest

from tests.support.world import PASSWORD


@pytest.fixture
def log_in(world):
    world.log_in("ana")
    world.apply({"lists": {"agreements": {"news": {"name": "Newsletter", "required": False}}}})
    return lambda: world.client().log_in("ana", PASSWORD)


def offer(world):
    world.edit(
        "products",
        "basics",
        settings={"agreements": ["terms", "news"], "manage_my_agreements": True},
    )


def test_one_that_no_product_names_is_not_offered(log_in):
    assert not log_in().url.startswith("/me/accept")


@pytest.mark.parametrize("accepts", [True, False])
def test_it_is_offered_once_whatever_the_answer(world, log_in, accepts):
    offer(world)
    page = log_in()
    assert "I accept Newsletter (optional)" in page.text
    page = page.submit(agreement=page.values("[name=agreement]") if accepts else [])
    assert not page.url.startswith("/me/accept")
    page = log_in()
    assert not page.url.startswith("/me/accept")
    assert page.client.get("/me/agreements").has("[name=agreement][checked]") == accepts


def test_it_can_be_ignored_and_interrupts_no_open_session(world, log_in):
    earlier = log_in().client
    offer(world)
    assert earlier.get("/me").url == "/me"
    page = log_in()
    assert page.url.startswith("/me/accept")
    assert page.client.get("/me").url == "/me"
