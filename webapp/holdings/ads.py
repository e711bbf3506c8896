"""Advertisements and web shop articles."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from types import MappingProxyType
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.access.actor import MANAGE, VIEW, Actor
from webapp.catalog.settings import SETTINGS
from webapp.holdings.register import (
    Input,
    Register,
    Values,
    may,
    named_options,
    owned_currency,
    priced,
    require_of_owner,
    require_self_or,
)
from webapp.ledger.accounts import owned_currencies, rights_of
from webapp.ledger.transaction import Denied
from webapp.models import AdRow, db, now
from webapp.models.database import lock_named
from webapp.network.calendar import end_of, format_moment, moment_to_json, read_day
from webapp.notifications.notices import Notice, send
from webapp.resolver import ActiveProduct
from webapp.text.messages import listed
from webapp.text.quantities import read_integer
from webapp.text.reading import read_line, read_text, read_word
from webapp.users.records import User

AD, ARTICLE = "advertisement", "article"
PUBLISHED, WAITING = "published", "pending"
# Ten thousand years would overflow a date.
_LONGEST = timedelta(days=365 * 500)


class _Keys(NamedTuple):
    enable: str
    publish: str
    restriction: str
    manage: str
    approve: str


_KEYS = {
    AD: _Keys(
        "enable_ads", "publish_ads", "ads_require_authorization", "user_ads", "user_pending_ads"
    ),
    ARTICLE: _Keys(
        "enable_webshop",
        "publish_webshop",
        "webshop_requires_authorization",
        "user_webshop",
        "user_pending_webshop",
    ),
}


def is_running(*statuses: str) -> sa.ColumnElement[bool]:
    return AdRow.status.in_(statuses) & (AdRow.expires_at.is_(None) | (AdRow.expires_at > now()))


def status_of(ad: AdRow) -> str:
    has_expired = ad.status in (PUBLISHED, WAITING) and ad.expires_at and ad.expires_at <= now()
    return "expired" if has_expired else ad.status


class Ads(Register[AdRow]):
    slug, title, noun, model = "ads", "Advertisements", "advertisement", AdRow
    manager_keys = ("user_ads", "user_webshop")
    columns = MappingProxyType(
        {
            "title": "Title",
            "kind": "Kind",
            "price": "Price",
            "stock": "Stock",
            "expires_at": "Until",
        }
    )

    def visible(self, actor: Actor, owner: User) -> sa.ColumnElement[bool] | None:
        if owner.id == actor.id:
            is_enabled = any(actor.has(keys.enable) for keys in _KEYS.values())
            own = AdRow.user_id == owner.id
            # What still runs can be closed, even once advertising is closed to them.
            running = sa.select(AdRow.id).where(own, is_running(PUBLISHED, WAITING)).limit(1)
            return own if is_enabled or db.session.scalar(running) else None
        shown = [
            (AdRow.kind == kind)
            & (
                sa.true()
                if actor.has(keys.approve) or actor.has(keys.manage, MANAGE)
                else AdRow.status != WAITING
            )
            for kind, keys in _KEYS.items()
            if may(actor, owner, keys.manage, VIEW)
        ]
        return (AdRow.user_id == owner.id) & sa.or_(*shown) if shown else None

    def inputs(self, actor: Actor, owner: User) -> list[Input]:
        rights = rights_of(owner, actor)
        kinds = [
            (kind, kind.capitalize())
            for kind, keys in _KEYS.items()
            if rights.value(keys.enable) and rights.value(keys.publish)
            if owner.id == actor.id or may(actor, owner, keys.manage, MANAGE)
        ]
        sells = any(kind == ARTICLE for kind, _ in kinds)
        fields = [
            Input(
                "kind",
                "Kind",
                "An article has a price and a stock, and can be ordered." * sells,
                True,
                kinds,
            ),
            Input("title", "Title", required=True),
            Input("description", "Description", control="text")
            if rights.value("max_ad_description_size")
            else None,
            Input("price", "Price"),
            Input(
                "currency",
                "Currency",
                "",
                True,
                named_options(owned_currencies(owner, actor.network)),
            )
            if rights.accounts
            else None,
            Input("stock", "Stock", "For an article only.") if sells else None,
            Input("until", "Last day", "Left blank, the default publication time.", control="date"),
        ]
        return [field for field in fields if field] if kinds else []

    def create(self, actor: Actor, owner: User, values: Values) -> AdRow:
        kind = values.get("kind", lambda raw: read_word(raw, list(_KEYS))) or AD
        keys, rights = _KEYS[kind], rights_of(owner, actor)
        require_self_or(actor, owner, keys.manage)
        require_of_owner(actor, owner, keys.enable, keys.publish, "max_publication_time")
        description = values.get("description", read_text) or ""
        if len(description) > rights.value("max_ad_description_size"):
            raise _over("max_ad_description_size", rights, "description")
        read = values.need if kind == ARTICLE else values.get
        currency = owned_currency(actor, owner, values) if read("price", read_line) else None
        price = read("price", currency.read) if currency else None
        if kind == ARTICLE and not price:
            raise Denied("invalid", "An article needs a price above zero.", "price")
        if kind == AD and values.get("stock", read_integer) is not None:
            raise Denied("invalid", "Only an article has a stock.", "stock")
        ad = AdRow(
            user_id=owner.id,
            kind=kind,
            title=values.need("title", read_line),
            description=description,
            price=price,
            currency_id=currency.item.id if currency else None,
            stock=read("stock", read_integer),
            expires_at=_expiry(values, rights),
            status=WAITING if rights.value(keys.restriction) else PUBLISHED,
        )
        lock_named(f"ads of {owner.id}")
        running = sa.select(sa.func.count()).where(
            AdRow.user_id == owner.id, is_running(PUBLISHED, WAITING)
        )
        if db.session.execute(running).scalar_one() >= rights.value("max_ads"):
            raise _over("max_ads", rights)
        if ad.status == WAITING:
            text = f"{{user}} has an {kind} that waits for authorization."
            send(
                [
                    Notice(broker, "ad_pending_authorization", text, owner.id)
                    for broker in owner.brokers
                ]
            )
        return ad

    def actions(self, actor: Actor, owner: User, row: AdRow) -> list[str]:
        keys, status = _KEYS[row.kind], status_of(row)
        found = ["approve"] if status == WAITING and may(actor, owner, keys.approve, MANAGE) else []
        manages = owner.id == actor.id or may(actor, owner, keys.manage, MANAGE)
        return found + (["close"] if status in (PUBLISHED, WAITING) and (manages or found) else [])

    def do(self, action: str, actor: Actor, row: AdRow) -> None:
        row.status = PUBLISHED if action == "approve" else "closed"
        if action == "approve":
            send(
                [
                    Notice(
                        row.user_id,
                        "ad_authorized",
                        f"Your {row.kind} number {row.id} is approved and published.",
                    )
                ]
            )

    def spell(self, rows: Sequence[AdRow], actor: Actor) -> list[dict[str, Any]]:
        return [
            {
                "id": ad.id,
                "status": status_of(ad),
                "kind": ad.kind,
                "title": ad.title,
                "description": ad.description,
                **priced("price", ad.price, ad.currency_id, actor),
                "stock": ad.stock,
                "expires_at": moment_to_json(ad.expires_at),
                "expires_at_text": format_moment(ad.expires_at) if ad.expires_at else "No end",
            }
            for ad in rows
        ]


def _expiry(values: Values, rights: ActiveProduct) -> datetime | None:
    def after(span: Any) -> datetime | None:
        return (
            None
            if span.hours > _LONGEST / timedelta(hours=1)
            else now() + timedelta(hours=span.hours)
        )

    longest = rights.value("max_publication_time")
    last_day = values.get("until", read_day)
    if last_day is None:
        default = rights.value("default_publication_time")
        return after(default if default and default.hours else longest)
    limit, end = after(longest), end_of(last_day)
    if end <= now():
        raise Denied("invalid", "That day has passed.", "until")
    if limit and end - timedelta(days=1) > limit:
        raise _over("max_publication_time", rights, "until")
    return min(end, limit or end)


def _over(key: str, rights: ActiveProduct, field: str = "") -> Denied:
    line = rights.explain(key)
    products = listed(
        source.assigned_product.source.name for source in line.sources if source.decides
    )
    source = f"set by the product {products}" if products else "since no product sets it"
    return Denied(
        "over_limit",
        f"This is over a limit: “{SETTINGS[key].label}” is {line.description[0]}, {source}.",
        field,
    )
