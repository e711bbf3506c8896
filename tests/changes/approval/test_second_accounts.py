"""Creating or taking over the second account is no way round."""

import pytest

from tests.support.actors import send, session_of
from tests.support.api import Api
from tests.support.approval import approve, propose
from tests.support.refusals import assert_refused
from tests.support.world import PASSWORD
from webapp.changes.commands.logins import SetPassword
from webapp.changes.commands.tokens import new_token

SAME_HANDS = "may be in the same hands"


def register(world, actor, username):
    world.apply({"users": {username: {"group": "network_admins"}}}, actor=actor)


def set_password(world, actor, username):
    world.perform(
        SetPassword(user_id=world.id("users", username), password_hash=f"by {actor}"), actor
    )


def token_by(world, actor, username):
    command, secret = new_token(f"{actor} for {username}", world.user(username))
    world.perform(command, actor)
    return Api(world, token=secret)


def registered(world):
    register(world, "root", "second")
    return Api(world, "second")


def registered_by_another_own_account(world):
    register(world, "root", "second")
    register(world, "second", "third")
    return Api(world, "third")


def promoted(world):
    world.apply({"users": {"sol": {"group": "network_admins"}}}, actor="root")
    return Api(world, "sol")


def reset(world):
    send(session_of(world, "root"), world.url("users", "ruth", "/login"), action="reset")
    # Replacing the temporary password proves nothing: whoever reset it could do that.
    set_password(world, "ruth", "ruth")
    return Api(world, "ruth")


def by_token(world):
    return token_by(world, "root", "ruth")


def by_own_token_after_a_reset_that_was_mended(world):
    set_password(world, "root", "ruth")
    api = token_by(world, "ruth", "ruth")
    world.run("passwd", "ruth", input=PASSWORD)
    return api


@pytest.mark.parametrize(
    "take",
    [
        registered,
        registered_by_another_own_account,
        promoted,
        reset,
        by_token,
        by_own_token_after_a_reset_that_was_mended,
    ],
)
def test_a_second_account_can_neither_approve_nor_propose_for_its_maker(marked, take):
    own = propose(marked, "root")
    second = take(marked)
    assert_refused(approve(marked, second, own), 403, SAME_HANDS)
    assert_refused(approve(marked, "root", propose(marked, second)), 403, SAME_HANDS)
    assert approve(marked, second, propose(marked, "olga")).status_code == 200


def test_two_accounts_of_one_maker_cannot_approve_for_each_other(marked):
    for name in ("second", "third"):
        register(marked, "root", name)
    assert_refused(approve(marked, "third", propose(marked, "second")), 403, SAME_HANDS)


def test_nobody_approves_their_own_gain_through_a_second_account(marked):
    settings = {"user_configuration": "manage", "system_configuration": "manage"}
    marked.edit("groups", "north_office", settings=settings)
    register(marked, "root", "second")
    marked.apply({"users": {"root": {"group": "north_office"}}})
    number = propose(marked, "ruth", "/users/root", "PATCH", {"group": "treasurers"})
    assert_refused(approve(marked, "second", number), 403, "You would gain")


def test_a_token_does_not_count_against_the_users_own_login(marked):
    token_by(marked, "root", "ruth")
    page = session_of(marked, "ruth").get(f"/proposals/{propose(marked, 'root')}")
    assert "approved and applied" in page.submit("Approve").text


def test_colleagues_from_before_the_first_mark_are_trusted_but_their_tokens_are_not(world):
    register(world, "root", "ruth")
    set_password(world, "root", "ruth")
    kept = token_by(world, "root", "ruth")
    world.edit("products", "business", needs_approval=True)
    number = propose(world, "root", "/users/ana/products/business")
    assert_refused(approve(world, kept, number), 403, SAME_HANDS)
    assert approve(world, "ruth", number).status_code == 200


def test_a_new_password_from_someone_else_ends_a_takeover_but_not_for_what_was_proposed(marked):
    set_password(marked, "root", "olga")
    earlier = propose(marked, "olga")
    set_password(marked, "ruth", "olga")
    assert_refused(approve(marked, "root", earlier), 403, SAME_HANDS)
    later = propose(marked, "olga", "/users/bakery/products/vault")
    assert_refused(approve(marked, "ruth", later), 403, SAME_HANDS)
    assert approve(marked, "root", later).status_code == 200


def test_an_independent_administrator_or_the_command_line_vouches_for_a_new_colleague(marked):
    for name in ("second", "third"):
        register(marked, "root", name)
    login, vouch = (marked.url("users", "second", tab) for tab in ("/login", "/vouch"))
    for name in ("root", "second", "third"):
        assert_refused(send(session_of(marked, name), vouch), 403, "another network administrator")
    page = session_of(marked, "ruth").get(login)
    assert "set up by root" in page.text
    assert not page.click("Vouch for them").confirm().has("#dependence")
    assert approve(marked, "second", propose(marked, "root")).status_code == 200

    assert "now counts as a separate person" in marked.run("vouch", "third").stderr
    assert (
        approve(marked, "third", propose(marked, "root", "/users/sol/products/vault")).status_code
        == 200
    )
    assert "vouched for" in session_of(marked, "ruth").get("/logs/users").text
