"""Loading and authorising in one call. What an actor may not see does not exist for them."""

from flask import abort

from webapp.access.actor import VIEW
from webapp.catalog.entities import Group, NetworkRule, Product
from webapp.users.records import User, user_by_id
from webapp.web.common.access import actor


def load_product(product_id: int) -> Product:
    product = actor().network.entities.get(product_id)
    if not isinstance(product, Product) or not actor().may_access_product(VIEW, product):
        abort(404)
    return product


def load_group(group_id: int) -> Group:
    group = actor().network.entities.get(group_id)
    if not isinstance(group, Group) or not actor().may_see(group):
        abort(404)
    return group


def load_rule(rule_id: int) -> NetworkRule:
    rule = actor().network.entities.get(rule_id)
    if not isinstance(rule, NetworkRule) or not actor().may_see(rule):
        abort(404)
    return rule


def load_user(user_id: int) -> User:
    user = user_by_id(user_id)
    if user is None or not actor().reach.includes(user):
        abort(404)
    return user
