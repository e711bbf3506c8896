"""Accounts: who owns which, what is in them, and who may look."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import sqlalchemy as sa

from webapp.access.actor import MANAGE, Actor
from webapp.catalog.entities import Item
from webapp.ledger.money import Currency
from webapp.ledger.transaction import Denied, transacting
from webapp.models import AccountChoiceRow, AccountRow, TransferRow, db
from webapp.models.bulk import delete_where, insert_missing
from webapp.models.ledger import SYSTEM
from webapp.resolver import ActiveProduct, Network
from webapp.text.messages import gettext
from webapp.users.records import REMOVED_STATUSES, User

# The values of the setting `account_visibility` that show an account under each condition.
_VISIBLE_WITH_NEGATIVE_LIMIT = ("when_negative_limit", "when_negative_limit_or_transactions")
_VISIBLE_WITH_TRANSFERS = ("when_transactions", "when_negative_limit_or_transactions")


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
        return owner_id_of(self.owner)

    @property
    def available(self) -> int:
        return self.balance - self.reserved

    @property
    def title(self) -> str:
        if self.owner is None:
            return self.type.name
        return gettext("{account} of {user}", account=self.type.name, user=self.owner.username)


def owned_types(user: User, network: Network) -> frozenset[int]:
    return frozenset() if user.status in REMOVED_STATUSES else network.active(user.cohort).accounts


def owned_currencies(user: User, network: Network) -> list[Item]:
    ids = {network.item(type_id).fields["currency"] for type_id in owned_types(user, network)}
    return [currency for currency in network.items("currencies") if currency.id in ids]


def accounts_of(owner: User | None, network: Network) -> list[Account]:
    """A user's accounts, or the system accounts if `owner` is None."""
    query = sa.select(AccountRow.__table__).where(AccountRow.owner_id == owner_id_of(owner))
    rows = {row.type_id: row for row in db.session.execute(query)}
    owned = owned_types(owner, network) if owner else rows.keys()
    types = (item for item in network.items("account_types") if item.id in owned)
    return [_account(item, owner, rows.get(item.id), network) for item in types]


def read_account(type_id: int, owner: User | None, network: Network) -> Account:
    """One account, without locking it or creating its row."""
    row = db.session.execute(_select_row(owner_id_of(owner), type_id)).first()
    return _account(network.item(type_id), owner, row, network)


def lock_accounts(
    types_and_owners: Iterable[tuple[int, User | None]], network: Network
) -> list[Account]:
    """Locks accounts and returns them in the order given, creating the rows that are missing."""
    requested = list(types_and_owners)
    row_keys = {(owner_id_of(owner), type_id) for type_id, owner in requested}
    rows = {}
    # One fixed order of locking prevents deadlock.
    for owner_id, type_id in sorted(row_keys):
        query = _select_row(owner_id, type_id).with_for_update()
        if (row := db.session.execute(query).first()) is None:
            insert_missing(AccountRow, owner_id=owner_id, type_id=type_id)
            row = db.session.execute(query).one()
        rows[owner_id, type_id] = row
    return [
        _account(network.item(type_id), owner, rows[owner_id_of(owner), type_id], network)
        for type_id, owner in requested
    ]


def owner_id_of(owner: User | None) -> int:
    return owner.id if owner else SYSTEM


def _select_row(owner_id: int, type_id: int) -> sa.Select[Any]:
    return sa.select(AccountRow.__table__).filter_by(owner_id=owner_id, type_id=type_id)


def _account(account_type: Item, owner: User | None, row: Any, network: Network) -> Account:
    currency = Currency.of(account_type.id, network)
    if row is None:
        return Account(account_type, owner, currency)
    return Account(
        account_type, owner, currency, row.id, row.balance, row.reserved, row.limits or {}
    )


def rights_of(user: User, actor: Actor) -> ActiveProduct:
    """A user's active product, on the channel that the actor is using."""
    return actor.network.active(user.cohort, actor.rights.context)


def accounts_open_to(actor: Actor, owner: User | None) -> list[Account]:
    """The accounts whose balance and history the actor may open."""
    accounts = accounts_of(owner, actor.network)
    if owner is None:
        type_ids = actor.rights.value("system_accounts")
    elif owner.id == actor.id:
        return [account for account in accounts if _is_visible_to_owner(account, actor.rights)]
    elif actor.reach.includes(owner):
        type_ids = actor.rights.value("user_accounts")
    else:
        return []
    return [account for account in accounts if account.type.id in type_ids]


def _is_visible_to_owner(account: Account, rights: ActiveProduct) -> bool:
    visibility = rights.value("account_visibility", account.type.id)
    if visibility in _VISIBLE_WITH_NEGATIVE_LIMIT and _may_go_negative(account, rights):
        return True
    if visibility in _VISIBLE_WITH_TRANSFERS:
        return _has_transfers(account)
    return bool(visibility == "always")


def _may_go_negative(account: Account, rights: ActiveProduct) -> bool:
    default = rights.value("negative_limit", account.type.id)
    # A personal limit is cut down to the larger of these two settings.
    if not default and not rights.value("max_personal_negative_limit", account.type.id):
        return False
    return account.currency.units(account.limits.get("negative_limit", default)) != 0


def _has_transfers(account: Account) -> bool:
    query = sa.select(TransferRow.id).where(involves_account(account)).limit(1)
    return account.id is not None and db.session.scalar(query) is not None


def involves_account(account: Account) -> sa.ColumnElement[bool]:
    """The condition for transfers from or to the account."""
    if account.id is None:
        return sa.false()
    return (TransferRow.from_id == account.id) | (TransferRow.to_id == account.id)


def hidden_by_type(actor: Actor, owner: User) -> dict[int, bool]:
    """Whether each account that can be hidden is hidden. Empty if the actor may not know."""
    if owner.id != actor.id and not actor.has("user_accounts_visibility"):
        return {}
    rights = rights_of(owner, actor)
    query = sa.select(AccountChoiceRow.type_id, AccountChoiceRow.hidden).filter_by(user_id=owner.id)
    chosen = {row.type_id: row.hidden for row in db.session.execute(query)}
    hidden = {}
    for type_id in rights.accounts:
        mode = rights.value("account_personal_visibility", type_id)
        if mode != "not_used":
            hidden[type_id] = chosen.get(type_id, mode == "default_hidden")
    return hidden


def may_hide_accounts(actor: Actor, owner: User) -> bool:
    return owner.id == actor.id or actor.has("user_accounts_visibility", MANAGE)


def set_account_hidden(actor: Actor, owner: User, type_id: int, hidden: bool) -> None:
    with transacting(actor) as actor:
        if not may_hide_accounts(actor, owner) or type_id not in hidden_by_type(actor, owner):
            raise Denied(
                "not_granted", gettext("The products do not let you hide or show that account.")
            )
        delete_where(
            AccountChoiceRow,
            (AccountChoiceRow.user_id == owner.id) & (AccountChoiceRow.type_id == type_id),
        )
        insert_missing(AccountChoiceRow, user_id=owner.id, type_id=type_id, hidden=hidden)
