"""The one-time link that creates the first network administrator."""

import pytest

from tests.support.world import PASSWORD
from webapp.logins.first_admin import setup_token


@pytest.fixture
def link(empty):
    with empty.app.app_context():
        return f"/setup/{setup_token()}"


def test_the_link_works_once_even_for_a_form_that_is_already_open(empty, link):
    first, second = empty.client().get(link), empty.client().get(link)
    assert first.submit(username="ada", password=PASSWORD).url == "/"
    assert second.submit(username="eve", password=PASSWORD).status == 404
    assert empty.exported()["users"] == {"ada": {"group": "network_admins"}}


def test_a_weak_password_does_not_consume_the_link(empty, link):
    page = empty.client().get(link).submit(username="ada", password="short")
    assert page.texts("#row-password .fault")
    assert page.submit(password=PASSWORD).url == "/"


def test_a_wrong_link_is_not_found(empty, link):
    assert empty.client().get(link[:-1]).status == 404
    assert empty.client().get("/setup/é").status == 404


def test_a_required_profile_field_does_not_stop_the_first_administrator(empty, link):
    empty.apply({"lists": {"profile_fields": {"tax_number": {"required": True}}}})
    assert empty.client().get(link).submit(username="ada", password=PASSWORD).url == "/"
