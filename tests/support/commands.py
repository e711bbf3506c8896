"""Short ways to write commands, with subjects such as "users/ana" and "products/wallet"."""

from webapp.changes.commands.assignments import AssignProduct, UnassignProduct
from webapp.changes.commands.groups import DeleteGroup
from webapp.changes.commands.items import DeleteItem
from webapp.changes.commands.products import DeleteProduct
from webapp.changes.commands.users import MoveUser, SetUserStatus

_FIELDS = {
    "assign": (AssignProduct, "holder_id", "product_id"),
    "unassign": (UnassignProduct, "holder_id", "product_id"),
    "move": (MoveUser, "user_id", "group_id"),
    "set_status": (SetUserStatus, "user_id", "status"),
}


def command_for(world, operation, *subjects):
    if operation == "delete":
        return deletion(world, *subjects[0].split("/"))
    command, *fields = _FIELDS[operation]
    values = (world.id(*each.split("/")) if "/" in each else each for each in subjects)
    return command(**dict(zip(fields, values, strict=True)))


def deletion(world, collection, key):
    found = world.id(collection, key)
    if collection == "products":
        return DeleteProduct(product_id=found)
    return DeleteGroup(group_id=found) if collection == "groups" else DeleteItem(item_id=found)
