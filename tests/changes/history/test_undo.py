"""Undoing a change: conflicts, what cannot be undone, and who may undo."""

import pytest
import sqlalchemy as sa

from tests.support.actors import (
    EVERYONE,
    create_actor,
    history_entries,
    log_in_new_actor,
    send,
    session_of,
)
from tests.support.changes import max_images, products_of, undo, undo_url
from tests.support.commands import deletion
from tests.support.refusals import assert_refused
from webapp.changes.commands.users import DeleteUser
from webapp.changes.problems import Forbidden, Refused
from webapp.models import ChangeRow, db, write_transaction

LOGS = {"configuration_logs": True, "user_logs": True}


def set_max_images(world, number):
    return world.edit("products", "basics", settings={"max_profile_images": number})


def delete(world, collection, key):
    return world.perform(deletion(world, collection, key))


def test_an_undo_is_a_new_previewed_change_with_author_and_comment(world, root):
    plan = set_max_images(world, 12)
    review = root.get(world.url("products", "basics", "/history")).click(
        f"Undo change {plan.change_id}"
    )
    assert review.texts(".lost span")[0].startswith("Maximum profile images: 12 to 10, for 2 users")
    assert max_images(world, "ana") == 12
    review.confirm(comment="Too generous")
    latest = history_entries(root, world.url("products", "basics", "/history"))[0]
    assert latest.startswith("root changed the product Basics")
    assert all(each in latest for each in (f"Undid change {plan.change_id}", "Too generous"))
    assert "already as it was" in root.get(undo_url(plan)).text


def test_a_later_edit_elsewhere_is_kept(world):
    plan = set_max_images(world, 12)
    world.edit("products", "basics", settings={"max_ads": 7})
    undo(world, plan)
    assert (max_images(world, "ana"), world.active("ana")["settings"]["max_ads"]) == (10, 7)


def test_a_later_edit_of_the_same_field_is_shown_and_never_overwritten(world, root):
    first, second = set_max_images(world, 12), set_max_images(world, 13)
    for number in range(6):
        world.edit("products", "basics", settings={"max_ads": number + 10})
    page = send(root, undo_url(first))
    assert f"(Maximum profile images), by change {second.change_id}. Undo that" in page.text
    assert (page.status, max_images(world, "ana")) == (409, 13)
    undo(world, second)
    undo(world, first)
    assert max_images(world, "ana") == 10


@pytest.mark.parametrize(("section", "key"), [("users", "ana"), ("groups", "north_brokers")])
def test_a_creation_cannot_be_undone_once_the_entity_is_in_use(world, section, key):
    plan = world.apply({"products": {"fresh": {}}})
    world.edit(section, key, products=["fresh"])
    with pytest.raises(Refused, match="Later changes rest on this one"):
        undo(world, plan)


@pytest.mark.parametrize(
    ("later", "reason"),
    [
        ("name taken", "“Business” is taken"),
        ("item deleted", "Agreements: What it names would no longer exist"),
        ("holder moved", "Administrators take no individual products"),
        ("field deleted", "My profile fields: What it names would no longer exist"),
    ],
)
def test_a_deletion_cannot_be_undone_if_that_would_break_an_integrity_rule(
    world, root, later, reason
):
    plan = delete(world, "products", "business")
    {
        "name taken": lambda: world.apply({"products": {"other": {"name": "Business"}}}),
        "item deleted": lambda: delete(world, "agreements", "shop_rules"),
        "field deleted": lambda: delete(world, "profile_fields", "website"),
        "holder moved": lambda: world.edit("users", "bakery", group="north_office", products=[]),
    }[later]()
    export = world.export()
    assert_refused(send(root, undo_url(plan)), 409, reason)
    assert world.export() == export


def test_the_preview_says_that_transfers_are_not_reversed(world, root):
    credit = {"initial_credit": "25.00", "initial_credit_transfer_type": "welcome"}
    world.edit("products", "trading_account", settings=credit)
    plan = world.edit("users", "sol", products=["trading_account"])
    review = root.get(undo_url(plan))
    assert "Does not come back: what followed then. “An initial credit of" in review.text
    assert "This is blocked" in review.text


def test_a_removed_user_stays_removed_and_the_rest_is_undone(world):
    network = world.exported()
    del network["users"]["sol"], network["products"]["mobile_extras"]
    network["users"]["bakery"]["products"].remove("mobile_extras")
    undone = undo(world, world.apply(network, prune=True))
    assert "Removing and purging are final: sol." in undone.consequences
    assert world.user("sol").status == "removed"
    assert "mobile_extras" in products_of(world, "bakery")


def test_the_command_undoes_the_latest_change_or_a_named_one(world):
    export, first = world.export(), set_max_images(world, 12)
    world.edit("users", "sol", products=["business"])
    world.set_password("ana")
    assert world.run("undo", input="n\n").exit_code == 1
    assert "20 to 12, for 1 user in South members" in world.run("undo", "--yes").stdout
    assert world.run("undo", first.change_id, input="y\n").exit_code == 0
    assert world.export() == export
    missing = world.run("undo", 9999, "--yes")
    assert (missing.exit_code, "There is no change 9999" in missing.stderr) == (1, True)


def test_the_preview_says_that_an_api_token_is_not_undone(world):
    number = set_max_images(world, 12).change_id + 1
    world.run("token", "create", "shop")
    assert "API tokens stay as they are: shop" in world.run("undo", number, "--yes").stderr


def test_undoing_needs_the_right_to_make_the_reverse_change(world):
    olga, plan = session_of(world, "olga"), set_max_images(world, 12)
    assert "Undo" not in history_entries(olga, "/logs/configuration")[0]
    assert_refused(send(olga, undo_url(plan)), 403, "Product management: Manage")
    assert max_images(world, "ana") == 12


def test_undoing_cannot_restore_a_power_that_the_actor_lacks(world):
    create_actor(world, LOGS | EVERYONE | {"user_configuration": "manage"})
    plan = world.edit("groups", "north_office", settings={"user_change_group": None})
    with pytest.raises(Forbidden, match="powers that you lack"):
        undo(world, plan, "tess")


def test_a_change_partly_beyond_reach_is_neither_shown_whole_nor_offered(world):
    tess = log_in_new_actor(world, LOGS | {"user_individual_products": ["business"]})
    users = {name: world.exported()["users"][name] for name in ("ana", "sol")}
    plan = world.apply({"users": {k: v | {"products": ["business"]} for k, v in users.items()}})
    [shown] = history_entries(tess, f"/changes/{plan.change_id}")
    assert "the user ana" in shown
    assert "Undo" not in history_entries(tess, "/logs/users")[0]
    assert_refused(send(tess, undo_url(plan)), 403, "further than you may see")
    send(tess, undo_url(world.edit("users", "bruno", products=["business"])))
    assert products_of(world, "bruno") == []


def test_restoring_a_user_does_not_reveal_hidden_profile_values(world):
    tess = log_in_new_actor(
        world, LOGS | EVERYONE | {"user_register": True, "user_pending": "manage"}
    )
    entry = {"group": "north_members", "status": "pending", "email": "pia@example.org"}
    world.apply({"users": {"pia": entry}})
    pia = world.user("pia")
    review = tess.get(undo_url(world.perform(DeleteUser(user_id=pia.id, revision=pia.revision))))
    assert "Create user pia" in review.text
    assert "pia@example.org" not in review.html


def test_a_broker_is_undone_together_with_a_member_who_has_records(world):
    pair = {
        "bea": {"group": "north_brokers"},
        "max": {"group": "south_members", "brokers": ["bea"]},
    }
    plan = world.apply({"users": pair})
    with world.app.app_context(), write_transaction():
        db.session.execute(sa.update(ChangeRow).values(actor_id=world.id("users", "max")))
    undo(world, plan)
    assert world.user("bea") is None
    assert (world.user("max").status, world.user("max").brokers) == ("removed", ())


@pytest.mark.parametrize(("section", "key"), [("users", "bakery"), ("groups", "north_brokers")])
def test_an_undo_names_the_deletion_that_blocks_it(world, section, key):
    world.edit(section, key, products=["business"])
    plan = world.edit(section, key, products=[])
    deletion = delete(world, "products", "business").change_id
    with pytest.raises(Refused, match=f"Business has since been deleted, by change {deletion}"):
        undo(world, plan)


def test_undoing_a_users_change_leads_to_the_log_that_lists_it(world, root):
    plan = world.edit("users", "sol", products=["business"])
    assert root.get(undo_url(plan)).confirm().url == "/logs/users"
