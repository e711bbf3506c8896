"""A question that was asked before is still answered from the database as it is now."""

import sqlalchemy as sa

from tests.support.api import Api, question
from tests.support.commands import command_for
from webapp.changes.commands.tokens import RevokeToken
from webapp.changes.commands.users import UpdateUser
from webapp.logins import tokens
from webapp.models import TokenRow, db


def settled(api, *question):
    [verdict] = {api.verdict(*question) for _ in range(3)}
    return verdict


def test_every_kind_of_change_shows_in_the_very_next_answer(world):
    api = Api(world)
    assert settled(api, "ana", "view_webshop") == "not_granted"
    world.apply({"products": {"shopping": {"settings": {"view_webshop": True}}}})
    assert settled(api, "ana", "view_webshop") == "not_granted"
    world.perform(command_for(world, "assign", "users/ana", "products/shopping"))
    assert settled(api, "ana", "view_webshop") == "granted"
    world.perform(command_for(world, "set_status", "users/ana", "blocked"))
    assert settled(api, "ana", "view_webshop") == "user_blocked"
    ana = world.user("ana")
    world.perform(UpdateUser(user_id=ana.id, revision=ana.revision, username="anna"))
    assert settled(api, "ana", "view_webshop") == "unknown_subject"
    assert settled(api, "sol", "view_ads") == "granted"
    with world.app.app_context():
        token_id = db.session.scalar(sa.select(TokenRow.id))
    world.perform(RevokeToken(token_id=token_id))
    assert api.access("evaluation", question("sol", "view_ads")).status_code == 401


def test_a_tokens_use_is_written_once_a_minute_and_not_with_each_answer(world, clock):
    api = Api(world)
    for _minute in range(2):
        with world.queries() as statements:
            settled(api, "ana", "view_ads")
        assert sum(each.startswith("UPDATE api_tokens") for each in statements) == 1
        clock.advance(seconds=61)


def test_a_use_that_could_not_be_written_is_not_tried_with_each_answer(world, clock, monkeypatch):
    api, tries = Api(world), []

    def refuse(*arguments, **values):
        tries.append(values)
        raise sa.exc.OperationalError(None, None, Exception("database is locked"))

    monkeypatch.setattr(tokens, "update_where", refuse)
    monkeypatch.setitem(world.app.extensions, tokens._FAILED_AT_KEY, 0)
    for expected in (1, 2):
        assert settled(api, "ana", "view_ads") == "granted"
        assert len(tries) == expected
        clock.advance(seconds=6)
