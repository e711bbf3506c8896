"""Users and their active products as CSV, with only what the reader may see."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import lru_cache, partial

import sqlalchemy as sa

from webapp.access.actor import Actor
from webapp.access.user_search import UserFilter
from webapp.catalog.entities import PRODUCTS, Cohort, Item
from webapp.decisions.outline import explained_sections
from webapp.files.tables.columns import ImportFields, extra_profile_fields
from webapp.files.tables.csv_writer import as_csv
from webapp.files.tables.name_lists import join_names
from webapp.ledger.accounts import owned_types
from webapp.ledger.money import Currency
from webapp.models import AccountRow, BrokeringRow, UserRow, db
from webapp.text.names import fold, identity
from webapp.users.records import User, usernames, users_where


def users_csv(reader: Actor, user_filter: UserFilter) -> Iterator[str]:
    """The users as CSV, with the columns that an import reads."""
    network = reader.network
    columns: dict[str, Callable[[User], object]] = {"username": lambda user: user.username}
    if reader.has_field_permission("visible", network.find("profile_fields", "name")):
        columns["name"] = lambda user: user.name
    if reader.has_field_permission("visible", network.find("profile_fields", "email")):
        columns["email"] = lambda user: user.email
    if reader.may_see_user_groups():
        columns["group"] = lambda user: network.group(user.group_id).key
    columns["status"] = lambda user: user.status
    if reader.has("user_view_permissions"):
        product_identities = {
            identity(text)
            for product in network.collection(PRODUCTS)
            for text in (product.key, product.name)
        }
        columns["products"] = lambda user: join_names(
            network.keys(user.products), lambda text: identity(text) in product_identities
        )
    if reader.has("user_brokers"):
        broker_names = usernames(db.session.scalars(sa.select(BrokeringRow.broker_id).distinct()))
        with_comma = sa.select(UserRow.folded_username).where(
            UserRow.folded_username.contains(", ")
        )
        names_with_comma = set(db.session.scalars(with_comma))
        columns["brokers"] = lambda user: join_names(
            [broker_names[broker_id] for broker_id in user.brokers],
            lambda text: fold(text) in names_with_comma,
        )
    fields = ImportFields(reader)
    for item in extra_profile_fields(reader):
        if reader.has_field_permission("visible", item):
            columns[fields.heading_for(item)] = partial(_profile_value, reader, item)
    if reader.has("user_export_balances"):
        for account_type in network.items("account_types"):
            if account_type.id in reader.rights.value("user_accounts"):
                heading = f"balance.{account_type.key}"
                columns[heading] = _balance_column(reader, user_filter, account_type)
    rows = (
        [cell(user) for cell in columns.values()]
        for user in users_where(user_filter.condition(reader))
    )
    return as_csv(list(columns), rows)


def _balance_column(
    reader: Actor, user_filter: UserFilter, account_type: Item
) -> Callable[[User], Decimal | None]:
    """Gives a user's balance, or None for a user who does not own such an account."""
    currency = Currency.of(account_type.id, reader.network)
    query = (
        sa.select(AccountRow.owner_id, AccountRow.balance)
        .join(UserRow, UserRow.id == AccountRow.owner_id)
        .where(AccountRow.type_id == account_type.id, user_filter.condition(reader))
    )
    balances = {row.owner_id: row.balance for row in db.session.execute(query)}

    def balance(user: User) -> Decimal | None:
        if account_type.id not in owned_types(user, reader.network):
            return None
        return Decimal(currency.to_json(balances.get(user.id, 0)))

    return balance


def _profile_value(reader: Actor, item: Item, user: User) -> str:
    value = user.profile.get(str(item.id), "")
    return value if value and reader.is_open_to_managers(user, item) else ""


def active_products_csv(reader: Actor, user_filter: UserFilter) -> Iterator[str]:
    """A row for each user and granted setting, asked with no channel."""

    @lru_cache(256)
    def lines(cohort: Cohort) -> list[list[str]]:
        active = reader.network.resolve(cohort)
        return [
            [
                active.catalog.names[line.setting.key],
                line.setting.label,
                "".join(reader.network.names([section.account_id or 0])),
                "; ".join(line.description),
                "; ".join(
                    source.assigned_product.source.name for source in line.sources if source.decides
                ),
            ]
            for section in explained_sections(active)
            for line in section.lines
            if line.granted
        ]

    rows = (
        [user.username, user.status, *line]
        for user in users_where(user_filter.condition(reader))
        for line in lines(user.cohort)
    )
    # Scripts read these headings.
    headings = [  # not a message
        "username",
        "status",
        "key",
        "setting",
        "account",
        "value",
        "decided by",
    ]
    return as_csv(headings, rows)
