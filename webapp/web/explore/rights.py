"""Who has it, and why not."""

from collections import Counter
from collections.abc import Iterator

from flask import Blueprint, Response, abort, url_for

from webapp.access.actor import Actor
from webapp.access.user_queries import page_of_users_where
from webapp.catalog.entities import CUSTOM_SETTINGS, Entity, Item, Product
from webapp.changes.commands.limits import setting_for_limit
from webapp.decisions.decide import all_denials
from webapp.decisions.fast_lookup import Subject
from webapp.decisions.holders import Holders, Sought, holders_of, rights_over
from webapp.decisions.rights import can_hold, would_grant
from webapp.files.tables.csv_writer import as_csv
from webapp.ledger import limits
from webapp.ledger.accounts import Account, accounts_open_to, rights_of
from webapp.resolver import ActiveProduct
from webapp.text.messages import gettext
from webapp.users.records import User
from webapp.web.common.access import actor, allow, has_permission, may_open
from webapp.web.common.downloads import download
from webapp.web.common.loading import load_user
from webapp.web.common.paging import page_number
from webapp.web.common.rendering import parse_int, query_arg, render_search_page
from webapp.web.explore.active import asked_context, context_selects
from webapp.web.explore.right_picker import picked_right

blueprint = Blueprint("insight", __name__)

SEES_RIGHTS = has_permission("user_view_permissions")
MOST_GROUPS = 100


@blueprint.app_template_global()
def who_url(entity: Entity) -> str | None:
    if not may_open("insight.who"):
        return None
    if entity.collection == CUSTOM_SETTINGS:
        return url_for("insight.who", key=entity.key)
    is_granted = isinstance(entity, Product) or (
        isinstance(entity, Item) and rights_over(entity, actor().network)
    )
    return url_for("insight.who", thing=entity.id) if is_granted else None


@blueprint.get("/who")
@allow(SEES_RIGHTS)
def who() -> Response:
    picked, entity = picked_right(), _asked_entity()
    sought: Sought | None = [picked.right] if picked.right else None
    if entity:
        sought = entity if isinstance(entity, Product) else rights_over(entity, actor().network)
    if sought is not None and query_arg("format") == "csv":
        return download(
            "who-has-it.csv",
            lambda reader: as_csv(["user", "group", "status", "route"], _rows(sought, reader)),
        )
    holders = None if sought is None else holders_of(sought, actor())
    return render_search_page(
        "explore/who.html",
        "explore/holders.html",
        picked=picked,
        entity=entity,
        holders=holders,
        tally=_tally(holders) if holders else [],
        most=MOST_GROUPS,
        found=page_of_users_where(holders.condition, page_number()) if holders else None,
    )


@blueprint.get("/users/<id:id>/why")
@allow(SEES_RIGHTS)
def why_not(id: int) -> Response:
    user, network, context = load_user(id), actor().network, asked_context()
    active = network.active(user.cohort, context)
    picked = picked_right(active.role)
    answer = {}
    if right := picked.right:
        has_it = right.is_in(active)
        candidates = [] if has_it else list(would_grant(right, user.cohort, network, context))
        answer = {
            "denials": all_denials(
                right, Subject(user.id, user.status, user.cohort), active, network
            ),
            "can_be_held": can_hold(active, right.setting),
            "personal": _personal_limits(user, right.setting.key),
            "givers": list(dict.fromkeys(right.granting_products(active))),
            "candidates": list(filter(actor().may_see, candidates)),
            "assignable_ids": {
                product.id for product in candidates if actor().may_assign_individually(product)
            },
            "has_unseen": not all(map(actor().may_see, candidates)),
        }
    return render_search_page(
        "explore/why.html",
        "explore/answer.html",
        owner=user,
        picked=picked,
        answer=answer,
        **context_selects(),
    )


def _personal_limits(user: User, key: str) -> list[str]:
    if key not in limits.LIMIT_LABELS or not actor().has(setting_for_limit(key)):
        return []
    rights = rights_of(user, actor())
    accounts = (each for each in accounts_open_to(actor(), user) if key in each.limits)
    return [_personal_limit_words(key, account, rights) for account in accounts]


def _personal_limit_words(key: str, account: Account, rights: ActiveProduct) -> str:
    personal = limits.personal_limit(key, account)
    in_force = (
        limits.balance_limit(key, account, rights) if key in limits.BALANCE_KEYS else personal
    )
    if in_force.units != personal.units:
        return gettext(
            "When paying, the limit on {account} is {limit}. The personal limit of "
            "{personal} is cut down to what the products allow.",
            account=account.type.name,
            limit=in_force.format_amount(account),
            personal=personal.format_amount(account),
        )
    return gettext(
        "When paying, a personal limit of {limit} on {account} takes the place of the products'.",
        limit=personal.format_amount(account),
        account=account.type.name,
    )


def _asked_entity() -> Item | Product | None:
    if not query_arg("thing"):
        return None
    entity = actor().network.entities.get(parse_int(query_arg("thing")) or 0)
    return entity if isinstance(entity, Item | Product) and actor().may_see(entity) else abort(404)


def _group_name(group_id: int, reader: Actor) -> str:
    group = reader.network.group(group_id)
    return group.name if reader.may_see_user_groups() else gettext("Your members")


def _tally(holders: Holders) -> list[tuple[str, int, list[tuple[str, int]]]]:
    """By group: its name, how many hold it, and how many by each route."""
    users: Counter[str] = Counter()
    routes: dict[str, Counter[str]] = {}
    for cohort, (_, number, words) in holders.cohorts.items():
        name = _group_name(cohort.group_id, actor())
        users[name] += number
        routes.setdefault(name, Counter()).update(dict.fromkeys(words, number))
    return [(name, number, routes[name].most_common()) for name, number in users.most_common()]


def _rows(sought: Sought, reader: Actor) -> Iterator[list[str]]:
    holders = holders_of(sought, reader)
    for user in holders.users():
        yield [
            user.username,
            _group_name(user.group_id, reader),
            user.status,
            "; ".join(holders.routes(user)),
        ]
