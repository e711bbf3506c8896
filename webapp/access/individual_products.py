"""Which products the users within an actor's reach hold individually."""

from webapp.access.actor import Actor
from webapp.models import UserRow, is_in
from webapp.network.cohorts import holds_individually, individually_assigned
from webapp.users.records import count_users


def individually_assigned_in_reach(actor: Actor, group_id: int | None = None) -> set[int]:
    """The products' ids. With a group or a group set, only its users count."""
    conditions = [actor.reach.condition()]
    if group_id is not None:
        conditions.append(is_in(UserRow.group_id, actor.network.expand([group_id])))
    return individually_assigned(*conditions)


def count_individual_holders(actor: Actor, product_id: int, limit: int) -> int:
    """Counting stops at the limit. It gives 0 if the actor may not see users' permissions."""
    if not actor.has("user_view_permissions"):
        return 0
    return count_users(holds_individually(product_id), actor.reach.condition(), most=limit)
