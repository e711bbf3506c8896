"""The same workload in Django, cedarpy and pycasbin."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import casbin
import cedarpy
import django
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from sqlalchemy import make_url

from benchmarks.workload import PERMISSIONS, Workload
from webapp.config import Config

Check = Callable[[str, str], bool]

_CASBIN_MODEL = """
[request_definition]
r = sub, obj
[policy_definition]
p = sub, obj
[role_definition]
g = _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = r.obj == p.obj && g(r.sub, p.sub)
"""


def django_users(workload: Workload, config: Config) -> Callable[[str], Any]:
    """Returns what loads a user. Django's groups do not nest, so each product is one of them."""
    url = make_url(config.resolved_database_url())
    database = {
        "ENGINE": f"django.db.backends.{'postgresql' if config.database_url else 'sqlite3'}",
        **{
            k.upper(): v
            for k, v in url.translate_connect_args(database="name", username="user").items()
        },
    }
    settings.configure(
        DATABASES={"default": database},
        INSTALLED_APPS=["django.contrib.contenttypes", "django.contrib.auth"],
    )
    django.setup()
    from django.contrib.auth.models import Group, Permission, User
    from django.contrib.contenttypes.models import ContentType

    call_command("migrate", verbosity=0)
    kind = ContentType.objects.create(app_label="app", model="service")
    made = Permission.objects.bulk_create(
        Permission(codename=f"p{n}", content_type=kind) for n in range(PERMISSIONS)
    )
    permission_ids = {each.codename: each.id for each in made}
    group_ids = {
        each.name: each.id
        for each in Group.objects.bulk_create(Group(name=n) for n in workload.permissions_of)
    }
    grant, member = Group.permissions.through, User.groups.through
    grant.objects.bulk_create(
        grant(group_id=group_ids[product], permission_id=permission_ids[each])
        for product, own in workload.permissions_of.items()
        for each in own
    )
    people = list(workload.people())
    users = User.objects.bulk_create(User(username=person[0]) for person in people)
    member.objects.bulk_create(
        member(user_id=user.id, group_id=group_ids[product])
        for user, (_, _, group, own) in zip(users, people, strict=True)
        for product in set(workload.held(group, own))
    )
    connection.cursor().execute("ANALYZE")
    return lambda username: User.objects.get(username=username)


def _edges(workload: Workload) -> dict[str, list[str]]:
    """The edges from each user, group and group set to what it inherits from."""
    edges = {name: [group, *own] for name, _, group, own in workload.people()}
    for holder, products in workload.products_of.items():
        edges[holder] = [*products, *([workload.set_of(holder)] if holder[0] == "g" else [])]
    return edges


def cedar_check(workload: Workload) -> Check:
    """One policy, with the policy and the entities parsed beforehand."""

    def node(name: str) -> dict[str, str]:
        return {"type": "Node", "id": name}

    givers: dict[str, list[Any]] = {f"p{n}": [] for n in range(PERMISSIONS)}
    for product, permissions in workload.permissions_of.items():
        for each in permissions:
            givers[each].append({"__entity": node(product)})
    nodes = dict.fromkeys(workload.permissions_of, ()) | _edges(workload)
    entities = [
        {"uid": node(name), "attrs": {}, "parents": list(map(node, parents))}
        for name, parents in nodes.items()
    ]
    entities += [
        {"uid": node(name), "attrs": {"givers": own}, "parents": []} for name, own in givers.items()
    ]
    parsed = cedarpy.Entities.from_json_str(json.dumps(entities))
    policy = cedarpy.PolicySet.from_str(
        "permit(principal, action, resource) when { principal in resource.givers };"
    )

    def check(username: str, permission: str) -> bool:
        request = {
            "principal": f'Node::"{username}"',
            "action": 'Action::"use"',
            "resource": f'Node::"{permission}"',
        }
        return bool(cedarpy.is_authorized(request, policy, parsed).allowed)

    return check


def casbin_check(workload: Workload, folder: Path) -> Check:
    lines = [
        f"p, {product}, {each}" for product, own in workload.permissions_of.items() for each in own
    ]
    lines += [
        f"g, {name}, {parent}" for name, parents in _edges(workload).items() for parent in parents
    ]
    (folder / "model.conf").write_text(_CASBIN_MODEL)
    (folder / "policy.csv").write_text("\n".join(lines))
    enforcer = casbin.FastEnforcer(
        str(folder / "model.conf"), str(folder / "policy.csv"), cache_key_order=[1, 1]
    )
    enforcer.logger.disabled = True
    return lambda username, permission: bool(enforcer.enforce(username, permission))
