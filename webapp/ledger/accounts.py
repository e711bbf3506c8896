"""Accounts: who owns which, what is in them, and who may look."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.catalog.entities import Item
from webapp.ledger.money import Currency
from webapp.models import AccountChoiceRow, AccountRow, TransferRow, db
from webapp.models.bulk import delete_where, insert_missing
from webapp.models.ledger import SYSTEM
from webapp.resolver import ActiveProduct, Network
from webapp.users.records import GONE, User


class Account(NamedTuple):
    """`owner` is None for a system account, and `id` is None while it has no row."""

    type: Item
    owner: User | None
    currency: Currency
    id: int | None = None
    balance: int = 0
    reserved: int = 0
    limits: Mapping[str, str] = {}

    @property
    def owner_id(self) -> int:
        return self.owner.id if self.owner else SYSTEM

    @property
    def available(self) -> int:
        return self.balance - self.reserved

    @property
    def title(self) -> str:
        return f"{self.type.name} of {self.owner.username}" if self.owner else self.type.name


def owned_types(user: User, network: Network) -> frozenset[int]:
    return frozenset() if user.status in GONE else network.active(user.cohort).accounts


def owned_currencies(user: User, network: Network) -> list[Item]:
    ids = {network.item(each).fields["currency"] for each in owned_types(user, network)}
    return [currency for currency in network.items("currencies") if currency.id in ids]


def accounts_of(owner: User | None, network: Network) -> list[Account]:
    """A user's accounts, or with None the system's."""
    query = sa.select(AccountRow.__table__).where(
        AccountRow.owner_id == (owner.id if owner else SYSTEM)
    )
    rows = {row.type_id: row for row in db.session.execute(query)}
    owned = owned_types(owner, network) if owner else rows.keys()
    types = (item for item in network.items("account_types") if item.id in owned)
    return [_account(item, owner, rows.get(item.id), network) for item in types]


def lock(wanted: Iterable[tuple[int, User | None]], network: Network) -> list[Account]:
    """By account type and owner. Rows are made and locked in one fixed order, against deadlock."""
    places = [(owner.id if owner else SYSTEM, type_id, owner) for type_id, owner in wanted]
    rows = {}
    for owner_id, type_id in sorted({place[:2] for place in places}):
        query = (
            sa.select(AccountRow.__table__)
            .filter_by(owner_id=owner_id, type_id=type_id)
            .with_for_update()
        )
        if (row := db.session.execute(query).first()) is None:
            insert_missing(AccountRow, owner_id=owner_id, type_id=type_id)
            row = db.session.execute(query).one()
        rows[owner_id, type_id] = row
    return [_account(network.item(t), owner, rows[o, t], network) for o, t, owner in places]


def _account(account_type: Item, owner: User | None, row: Any, network: Network) -> Account:
    bare = Account(account_type, owner, Currency.of(account_type.id, network))
    if row is None:
        return bare
    return bare._replace(
        id=row.id, balance=row.balance, reserved=row.reserved, limits=row.limits or {}
    )


def rights_of(user: User, actor: Actor) -> ActiveProduct:
    """A user's active product, on the channel that the actor came by."""
    return actor.network.active(user.cohort, actor.rights.context)


def open_to(actor: Actor, owner: User | None) -> list[Account]:
    """The accounts whose balance and history the actor may open."""
    accounts = accounts_of(owner, actor.network)
    if owner is None:
        return [each for each in accounts if each.type.id in actor.rights.value("system_accounts")]
    if owner.id == actor.id:
        return [each for each in accounts if _is_visible_to_owner(each, actor.rights)]
    managed = actor.rights.value("user_accounts") if actor.reach.includes(owner) else ()
    return [each for each in accounts if each.type.id in managed]


def _is_visible_to_owner(account: Account, rights: ActiveProduct) -> bool:
    word = rights.value("account_visibility", account.type.id)
    if "negative_limit" in word:
        default, widest = (
            rights.value(key, account.type.id)
            for key in ("negative_limit", "max_personal_negative_limit")
        )
        # A personal limit is cut down to the larger of those two.
        if account.currency.units(account.limits.get("negative_limit", default)) and (
            default or widest
        ):
            return True
    if "transactions" in word and account.id:
        involved = (TransferRow.from_id == account.id) | (TransferRow.to_id == account.id)
        return db.session.scalar(sa.select(TransferRow.id).where(involved).limit(1)) is not None
    return bool(word == "always")


def hidden_types(owner: User, rights: ActiveProduct) -> dict[int, bool]:
    """For each account that its owner may hide, whether it is hidden."""
    query = sa.select(AccountChoiceRow.type_id, AccountChoiceRow.hidden).filter_by(user_id=owner.id)
    chosen = {row.type_id: row.hidden for row in db.session.execute(query)}
    modes = {each: rights.value("account_personal_visibility", each) for each in rights.accounts}
    return {
        each: chosen.get(each, mode == "default_hidden")
        for each, mode in modes.items()
        if mode != "not_used"
    }


def set_hidden(owner: User, type_id: int, hidden: bool) -> None:
    delete_where(
        AccountChoiceRow,
        (AccountChoiceRow.user_id == owner.id) & (AccountChoiceRow.type_id == type_id),
    )
    insert_missing(AccountChoiceRow, user_id=owner.id, type_id=type_id, hidden=hidden)
