"""Edits of users reach their rows, in whichever order the database takes them."""

from tests.operations.steps import sql
from webapp.changes.commands.provisioning import (
    DeprovisionUser,
    ProvisionUser,
    UpdateProvisionedUser,
)
from webapp.changes.commands.users import SetUserStatus


def test_an_external_id_passes_from_a_removed_user_to_an_existing_one(world):
    others = {f"other{number}": {"group": "plain"} for number in range(300)}
    world.apply({"groups": {"plain": {}}, "users": others})
    group_id, record = world.id("groups", "plain"), {"external_id": "E1"}
    world.perform(ProvisionUser(username="heir", name="Heir", group_id=group_id))
    world.perform(ProvisionUser(username="old", name="Old", group_id=group_id, record=record))
    world.perform(DeprovisionUser(user_id=world.id("users", "old"), outcome="disabled"))
    world.perform(SetUserStatus(user_id=world.id("users", "old"), status="removed"))
    # With statistics, PostgreSQL takes the rows in the table's order.
    sql(world, "ANALYZE users")
    world.perform(UpdateProvisionedUser(user_id=world.id("users", "heir"), record=record))
    assert (world.user("heir").external_id, world.user("old").external_id) == ("E1", "")
