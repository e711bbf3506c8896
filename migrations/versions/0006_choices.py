"""Store users' choices of mail, the agreements offered to them, and reported ad expiries.

Users who were being mailed a type of notice count as having chosen it.
"""

import json
from collections import defaultdict
from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
BATCH = 900

_PRODUCTS_OF_COHORTS = """
    SELECT cohort_id, product_id FROM cohort_products
    UNION ALL
    SELECT cohorts.id, group_products.product_id FROM cohorts
    JOIN groups ON groups.id = cohorts.group_id
    JOIN group_products ON group_products.group_id IN (groups.id, groups.set_id)
"""


def upgrade() -> None:
    op.create_table(
        "mail_choices",
        sa.Column("user_id", ID, nullable=False),
        sa.Column("choices", sa.JSON(), nullable=False),
        _reference("mail_choices", "user_id", "users.id"),
        sa.PrimaryKeyConstraint("user_id", name="pk_mail_choices"),
    )
    op.create_table(
        "agreement_offers",
        sa.Column("user_id", ID, nullable=False),
        sa.Column("agreement_id", ID, autoincrement=False, nullable=False),
        _reference("agreement_offers", "user_id", "users.id"),
        sa.PrimaryKeyConstraint("user_id", "agreement_id", name="pk_agreement_offers"),
    )
    op.create_table(
        "reported_expiries",
        sa.Column("ad_id", ID, nullable=False),
        _reference("reported_expiries", "ad_id", "ads.id"),
        sa.PrimaryKeyConstraint("ad_id", name="pk_reported_expiries"),
    )
    _skip_expired_ads()
    _keep_mailing()
    if op.get_bind().dialect.name == "postgresql":
        # A later migration cannot alter a table that has checks pending.
        op.execute("SET CONSTRAINTS ALL IMMEDIATE")


def _reference(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        [column],
        [target],
        name=f"fk_{table}_{column}",
        ondelete="CASCADE",
        initially="DEFERRED",
        deferrable=True,
    )


def _skip_expired_ads() -> None:
    """Nobody is told of an advertisement that expired before the upgrade."""
    now = sa.bindparam("now", datetime.now(UTC).replace(tzinfo=None), sa.DateTime())
    insert = sa.text("INSERT INTO reported_expiries SELECT id FROM ads WHERE expires_at <= :now")
    op.get_bind().execute(insert.bindparams(now))


def _keep_mailing() -> None:
    users = sa.table("users", sa.column("id"), sa.column("cohort_id"), sa.column("email"))
    mail_choices = sa.table("mail_choices", sa.column("user_id"), sa.column("choices"))
    for row_ids, cohort_ids in _cohorts_by_mailed_rows().items():
        choices = sa.literal(dict.fromkeys(sorted(row_ids), True), sa.JSON())
        for start in range(0, len(cohort_ids), BATCH):
            mailed = sa.select(users.c.id, choices).where(
                users.c.email != "", users.c.cohort_id.in_(cohort_ids[start : start + BATCH])
            )
            op.execute(sa.insert(mail_choices).from_select(["user_id", "choices"], mailed))


def _cohorts_by_mailed_rows() -> dict[frozenset[str], list[int]]:
    """The cohorts, by the rows in which their products together tick Enabled and Email."""
    connection = op.get_bind()
    products = connection.execute(sa.text("SELECT id, CAST(settings AS TEXT) FROM products"))
    grids = {
        product_id: json.loads(settings).get("notifications") for product_id, settings in products
    }
    held = defaultdict(set)
    for cohort_id, product_id in connection.execute(sa.text(_PRODUCTS_OF_COHORTS)):
        if grids[product_id]:
            held[cohort_id].add(product_id)
    cohorts_by_products = defaultdict(list)
    for cohort_id, product_ids in held.items():
        cohorts_by_products[frozenset(product_ids)].append(cohort_id)
    cohorts: dict[frozenset[str], list[int]] = defaultdict(list)
    for combination, cohort_ids in cohorts_by_products.items():
        held_grids = [grids[product_id] for product_id in combination]
        if mailed := _ticked(held_grids, "enabled") & _ticked(held_grids, "email"):
            cohorts[mailed] += cohort_ids
    return cohorts


def _ticked(grids: list[dict[str, list[str]]], column: str) -> frozenset[str]:
    return frozenset(row for grid in grids for row, words in grid.items() if column in words)
