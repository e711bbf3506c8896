"""Create the tables for products, groups, users, money, holdings, history and logins."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "changes",
        sa.Column("id", ID, autoincrement=False, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("actor_id", ID, nullable=True),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("comment", sa.Text(), nullable=False),
        sa.Column("folded_comment", sa.Text(), nullable=False),
        sa.Column("consequences", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_changes"),
    )
    op.create_index("ix_changes_actor_id", "changes", ["actor_id"])
    op.create_index("ix_changes_at", "changes", ["at"])
    op.create_table(
        "events",
        sa.Column("id", ID, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("user_id", ID, nullable=True),
        sa.Column("other_user_id", ID, nullable=True),
        sa.Column("data", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_events"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "groups",
        sa.Column("id", ID, autoincrement=False, nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("is_set", sa.Boolean(), nullable=False),
        sa.Column("set_id", ID, nullable=True),
        sa.Column("builtin", sa.Boolean(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("folded_key", KEY, nullable=False),
        sa.Column("folded_name", KEY, nullable=False),
        sa.Column("revision", ID, nullable=False),
        sa.ForeignKeyConstraint(
            ["set_id"],
            ["groups.id"],
            name="fk_groups_set_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_groups"),
        sa.UniqueConstraint("folded_key", name="uq_groups_folded_key"),
        sa.UniqueConstraint("is_set", "folded_name", name="uq_groups_is_set_folded_name"),
    )
    op.create_table(
        "items",
        sa.Column("id", ID, autoincrement=False, nullable=False),
        sa.Column("shelf", sa.Text(), nullable=False),
        sa.Column("parent_id", ID, nullable=False),
        sa.Column("enabled", sa.Boolean(), nullable=False),
        sa.Column("builtin", sa.Boolean(), nullable=False),
        sa.Column("fields", sa.JSON(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("folded_key", KEY, nullable=False),
        sa.Column("folded_name", KEY, nullable=False),
        sa.Column("revision", ID, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_items"),
        sa.UniqueConstraint(
            "shelf", "parent_id", "folded_key", name="uq_items_shelf_parent_id_folded_key"
        ),
        sa.UniqueConstraint(
            "shelf", "parent_id", "folded_name", name="uq_items_shelf_parent_id_folded_name"
        ),
    )
    op.create_table(
        "login_attempts",
        sa.Column("id", ID, nullable=False),
        sa.Column("bucket", sa.Text(), nullable=False),
        sa.Column("name_hash", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_login_attempts"),
    )
    op.create_index("ix_login_attempts_at", "login_attempts", ["at"])
    op.create_index("ix_login_attempts_bucket", "login_attempts", ["bucket"])
    op.create_index("ix_login_attempts_name_hash", "login_attempts", ["name_hash"])
    op.create_table(
        "network",
        sa.Column("id", ID, autoincrement=False, nullable=False),
        sa.Column("revision", ID, nullable=False),
        sa.Column("stamp", sa.Text(), nullable=False),
        sa.Column("last_id", ID, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_network"),
    )
    op.create_table(
        "products",
        sa.Column("id", ID, autoincrement=False, nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("channels", sa.JSON(), nullable=False),
        sa.Column("methods", sa.JSON(), nullable=False),
        sa.Column("settings", sa.JSON(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("folded_key", KEY, nullable=False),
        sa.Column("folded_name", KEY, nullable=False),
        sa.Column("revision", ID, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_products"),
        sa.UniqueConstraint("folded_key", name="uq_products_folded_key"),
        sa.UniqueConstraint("folded_name", name="uq_products_folded_name"),
    )
    op.create_table(
        "accounts",
        sa.Column("id", ID, nullable=False),
        sa.Column("owner_id", ID, nullable=False),
        sa.Column("type_id", ID, nullable=False),
        sa.Column("balance", ID, nullable=False),
        sa.Column("reserved", ID, nullable=False),
        sa.Column("limits", sa.JSON(), nullable=True),
        sa.CheckConstraint("reserved >= 0", name="ck_accounts_reserved"),
        sa.ForeignKeyConstraint(
            ["type_id"],
            ["items.id"],
            name="fk_accounts_type_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_accounts"),
        sa.UniqueConstraint("owner_id", "type_id", name="uq_accounts_owner_id_type_id"),
    )
    op.create_index("ix_accounts_type_id", "accounts", ["type_id"])
    op.create_table(
        "cohorts",
        sa.Column("id", ID, autoincrement=False, nullable=False),
        sa.Column("group_id", ID, nullable=False),
        sa.Column("signature", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["group_id"],
            ["groups.id"],
            name="fk_cohorts_group_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_cohorts"),
        sa.UniqueConstraint("digest", name="uq_cohorts_digest"),
    )
    op.create_index("ix_cohorts_group_id", "cohorts", ["group_id"])
    op.create_table(
        "group_products",
        sa.Column("group_id", ID, nullable=False),
        sa.Column("product_id", ID, nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=True),
        sa.Column("ends_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["group_id"],
            ["groups.id"],
            name="fk_group_products_group_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["product_id"],
            ["products.id"],
            name="fk_group_products_product_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("group_id", "product_id", name="pk_group_products"),
    )
    op.create_index("ix_group_products_product_id", "group_products", ["product_id"])
    op.create_table(
        "history",
        sa.Column("id", ID, nullable=False),
        sa.Column("change_id", ID, nullable=False),
        sa.Column("log", sa.Text(), nullable=False),
        sa.Column("shelf", sa.Text(), nullable=False),
        sa.Column("subject_id", ID, nullable=False),
        sa.Column("subject_name", sa.Text(), nullable=False),
        sa.Column("folded_subject", sa.Text(), nullable=False),
        sa.Column("before", sa.JSON(), nullable=True),
        sa.Column("after", sa.JSON(), nullable=True),
        sa.Column("differences", sa.JSON(), nullable=False),
        sa.Column("folded_text", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["change_id"],
            ["changes.id"],
            name="fk_history_change_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_history"),
    )
    op.create_index("ix_history_change_id", "history", ["change_id"])
    op.create_index("ix_history_log_id", "history", ["log", "id"])
    op.create_index("ix_history_subject_id_id", "history", ["subject_id", "id"])
    op.create_table(
        "cohort_products",
        sa.Column("cohort_id", ID, nullable=False),
        sa.Column("product_id", ID, nullable=False),
        sa.Column("starts_at", sa.DateTime(), nullable=True),
        sa.Column("ends_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["cohort_id"],
            ["cohorts.id"],
            name="fk_cohort_products_cohort_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["product_id"],
            ["products.id"],
            name="fk_cohort_products_product_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("cohort_id", "product_id", name="pk_cohort_products"),
    )
    op.create_index("ix_cohort_products_product_id", "cohort_products", ["product_id"])
    op.create_table(
        "transfers",
        sa.Column("id", ID, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("type_id", ID, nullable=False),
        sa.Column("from_id", ID, nullable=False),
        sa.Column("to_id", ID, nullable=False),
        sa.Column("amount", ID, nullable=False),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("actor_id", ID, nullable=True),
        sa.Column("limits", sa.JSON(), nullable=True),
        sa.Column("key", sa.Text(), nullable=True),
        sa.CheckConstraint("amount > 0 AND from_id <> to_id", name="ck_transfers_moves_money"),
        sa.ForeignKeyConstraint(
            ["from_id"],
            ["accounts.id"],
            name="fk_transfers_from_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["to_id"],
            ["accounts.id"],
            name="fk_transfers_to_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["type_id"],
            ["items.id"],
            name="fk_transfers_type_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_transfers"),
        sa.UniqueConstraint("key", name="uq_transfers_key"),
    )
    op.create_index("ix_transfers_from_id_at", "transfers", ["from_id", "at"])
    op.create_index("ix_transfers_to_id", "transfers", ["to_id"])
    op.create_index("ix_transfers_type_id", "transfers", ["type_id"])
    op.create_table(
        "users",
        sa.Column("id", ID, autoincrement=False, nullable=False),
        sa.Column("username", sa.Text(), nullable=False),
        sa.Column("folded_username", KEY, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("profile", sa.JSON(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("group_id", ID, nullable=False),
        sa.Column("cohort_id", ID, nullable=False),
        sa.Column("registered_by", ID, nullable=True),
        sa.Column("revision", ID, nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=False),
        sa.Column("password_temporary", sa.Boolean(), nullable=False),
        sa.Column("password_disabled", sa.Boolean(), nullable=False),
        sa.Column("totp_secret", sa.Text(), nullable=False),
        sa.Column("totp_step", ID, nullable=True),
        sa.ForeignKeyConstraint(
            ["cohort_id"],
            ["cohorts.id"],
            name="fk_users_cohort_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["group_id"],
            ["groups.id"],
            name="fk_users_group_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_users"),
        sa.UniqueConstraint("folded_username", name="uq_users_folded_username"),
    )
    op.create_index("ix_users_cohort_id_status", "users", ["cohort_id", "status"])
    op.create_index("ix_users_group_id_folded_username", "users", ["group_id", "folded_username"])
    op.create_index("ix_users_status_folded_username", "users", ["status", "folded_username"])
    op.create_table(
        "acceptances",
        sa.Column("id", ID, nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.Column("agreement_id", ID, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("accepted_at", sa.DateTime(), nullable=False),
        sa.Column("withdrawn_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_acceptances_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_acceptances"),
    )
    op.create_index("ix_acceptances_user_id", "acceptances", ["user_id"])
    op.create_table(
        "access_log",
        sa.Column("id", ID, nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.Column("user_id", ID, nullable=True),
        sa.Column("event", sa.Text(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("actor_id", ID, nullable=True),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_access_log_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_access_log"),
    )
    op.create_index("ix_access_log_user_id", "access_log", ["user_id"])
    op.create_table(
        "account_choices",
        sa.Column("user_id", ID, nullable=False),
        sa.Column("type_id", ID, nullable=False),
        sa.Column("hidden", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["type_id"],
            ["items.id"],
            name="fk_account_choices_type_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_account_choices_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("user_id", "type_id", name="pk_account_choices"),
    )
    op.create_table(
        "ads",
        sa.Column("id", ID, nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("price", ID, nullable=True),
        sa.Column("currency_id", ID, nullable=True),
        sa.Column("stock", ID, nullable=True),
        sa.Column("expires_at", sa.DateTime(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["currency_id"],
            ["items.id"],
            name="fk_ads_currency_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_ads_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_ads"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_ads_currency_id", "ads", ["currency_id"])
    op.create_index("ix_ads_user_id", "ads", ["user_id"])
    op.create_table(
        "api_tokens",
        sa.Column("id", ID, autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("folded_name", sa.Text(), nullable=True),
        sa.Column("token_hash", sa.Text(), nullable=False),
        sa.Column("user_id", ID, nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("expires", ID, nullable=True),
        sa.Column("last_used", ID, nullable=True),
        sa.Column("revoked_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_api_tokens_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_api_tokens"),
        sa.UniqueConstraint("folded_name", name="uq_api_tokens_folded_name"),
        sa.UniqueConstraint("token_hash", name="uq_api_tokens_token_hash"),
    )
    op.create_index("ix_api_tokens_user_id", "api_tokens", ["user_id"])
    op.create_table(
        "brokerings",
        sa.Column("member_id", ID, nullable=False),
        sa.Column("broker_id", ID, nullable=False),
        sa.Column("position", ID, nullable=False),
        sa.ForeignKeyConstraint(
            ["broker_id"],
            ["users.id"],
            name="fk_brokerings_broker_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["member_id"],
            ["users.id"],
            name="fk_brokerings_member_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("member_id", "broker_id", name="pk_brokerings"),
    )
    op.create_index("ix_brokerings_broker_id", "brokerings", ["broker_id"])
    op.create_table(
        "cards",
        sa.Column("id", ID, nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.Column("type_id", ID, nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("folded_number", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_cards_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_cards"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_cards_folded_number", "cards", ["folded_number"])
    op.create_index("ix_cards_user_id", "cards", ["user_id"])
    op.create_table(
        "receipts",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("number", ID, nullable=False),
        sa.PrimaryKeyConstraint("key", name="pk_receipts"),
    )
    op.create_table(
        "commissions",
        sa.Column("id", ID, nullable=False),
        sa.Column("broker_id", ID, nullable=False),
        sa.Column("member_id", ID, nullable=False),
        sa.Column("transfer_type_id", ID, nullable=False),
        sa.Column("rate", sa.Text(), nullable=False),
        sa.Column("starts_on", sa.Date(), nullable=False),
        sa.Column("ends_on", sa.Date(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["broker_id"],
            ["users.id"],
            name="fk_commissions_broker_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["member_id"],
            ["users.id"],
            name="fk_commissions_member_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["transfer_type_id"],
            ["items.id"],
            name="fk_commissions_transfer_type_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_commissions"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_commissions_broker_id", "commissions", ["broker_id"])
    op.create_index("ix_commissions_member_id", "commissions", ["member_id"])
    op.create_table(
        "delivery_methods",
        sa.Column("id", ID, nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("price", ID, nullable=False),
        sa.Column("currency_id", ID, nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["currency_id"],
            ["items.id"],
            name="fk_delivery_methods_currency_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_delivery_methods_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_delivery_methods"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_delivery_methods_currency_id", "delivery_methods", ["currency_id"])
    op.create_index("ix_delivery_methods_user_id", "delivery_methods", ["user_id"])
    op.create_table(
        "first_ownerships",
        sa.Column("user_id", ID, nullable=False),
        sa.Column("type_id", ID, nullable=False),
        sa.Column("change_id", ID, nullable=False),
        sa.Column("credit", ID, nullable=False),
        sa.Column("transfer_type_id", ID, nullable=True),
        sa.ForeignKeyConstraint(
            ["type_id"],
            ["items.id"],
            name="fk_first_ownerships_type_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_first_ownerships_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("user_id", "type_id", name="pk_first_ownerships"),
    )
    op.create_index("ix_first_ownerships_change_id", "first_ownerships", ["change_id"])
    op.create_table(
        "login_sessions",
        sa.Column("id", ID, nullable=False),
        sa.Column("token_hash", sa.Text(), nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("seen_at", sa.DateTime(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("browser", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_login_sessions_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_login_sessions"),
        sa.UniqueConstraint("token_hash", name="uq_login_sessions_token_hash"),
    )
    op.create_index("ix_login_sessions_seen_at", "login_sessions", ["seen_at"])
    op.create_index("ix_login_sessions_user_id", "login_sessions", ["user_id"])
    op.create_table(
        "notices",
        sa.Column("id", ID, nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("about_id", ID, nullable=True),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("read", sa.Boolean(), nullable=False),
        sa.Column("mail_due_at", sa.DateTime(), nullable=True),
        sa.Column("mail_attempts", ID, nullable=False),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_notices_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_notices"),
    )
    op.create_index("ix_notices_mail_due_at", "notices", ["mail_due_at"])
    op.create_index("ix_notices_user_id", "notices", ["user_id"])
    op.create_table(
        "recovery_codes",
        sa.Column("user_id", ID, nullable=False),
        sa.Column("code_hash", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_recovery_codes_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("user_id", "code_hash", name="pk_recovery_codes"),
    )
    op.create_table(
        "scheduled_payments",
        sa.Column("id", ID, nullable=False),
        sa.Column("payer_id", ID, nullable=False),
        sa.Column("payee_id", ID, nullable=False),
        sa.Column("transfer_type_id", ID, nullable=False),
        sa.Column("amount", ID, nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("actor_id", ID, nullable=True),
        sa.Column("via", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("transfer_id", ID, nullable=True),
        sa.Column("failure", sa.Text(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["transfer_id"],
            ["transfers.id"],
            name="fk_scheduled_payments_transfer_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["transfer_type_id"],
            ["items.id"],
            name="fk_scheduled_payments_transfer_type_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_scheduled_payments"),
        sa.UniqueConstraint("key", name="uq_scheduled_payments_key"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_scheduled_payments_due_at", "scheduled_payments", ["due_at"])
    op.create_index("ix_scheduled_payments_payee_id", "scheduled_payments", ["payee_id"])
    op.create_index("ix_scheduled_payments_payer_id", "scheduled_payments", ["payer_id"])
    op.create_table(
        "user_words",
        sa.Column("word", KEY, nullable=False),
        sa.Column("user_id", ID, nullable=False),
        sa.Column("fields", ID, nullable=False),
        sa.ForeignKeyConstraint(
            ["user_id"],
            ["users.id"],
            name="fk_user_words_user_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("word", "user_id", name="pk_user_words"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_user_words_user_id_word", "user_words", ["user_id", "word"])
    op.create_table(
        "orders",
        sa.Column("id", ID, nullable=False),
        sa.Column("buyer_id", ID, nullable=False),
        sa.Column("seller_id", ID, nullable=False),
        sa.Column("ad_id", ID, nullable=False),
        sa.Column("quantity", ID, nullable=False),
        sa.Column("delivery_method_id", ID, nullable=True),
        sa.Column("amount", ID, nullable=False),
        sa.Column("currency_id", ID, nullable=False),
        sa.Column("transfer_type_id", ID, nullable=True),
        sa.Column("via", sa.Text(), nullable=True),
        sa.Column("transfer_id", ID, nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["ad_id"], ["ads.id"], name="fk_orders_ad_id", initially="DEFERRED", deferrable=True
        ),
        sa.ForeignKeyConstraint(
            ["buyer_id"],
            ["users.id"],
            name="fk_orders_buyer_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["currency_id"],
            ["items.id"],
            name="fk_orders_currency_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["delivery_method_id"],
            ["delivery_methods.id"],
            name="fk_orders_delivery_method_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["seller_id"],
            ["users.id"],
            name="fk_orders_seller_id",
            ondelete="CASCADE",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["transfer_id"],
            ["transfers.id"],
            name="fk_orders_transfer_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["transfer_type_id"],
            ["items.id"],
            name="fk_orders_transfer_type_id",
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name="pk_orders"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_orders_ad_id", "orders", ["ad_id"])
    op.create_index("ix_orders_buyer_id", "orders", ["buyer_id"])
    op.create_index("ix_orders_seller_id", "orders", ["seller_id"])
    op.execute("INSERT INTO network (id, revision, stamp, last_id) VALUES (1, 0, 'new', 0)")
    _forbid_editing_transfers()


def _forbid_editing_transfers() -> None:
    trigger = "CREATE TRIGGER transfers_are_final BEFORE UPDATE ON transfers"
    if op.get_bind().dialect.name == "sqlite":
        op.execute(f"{trigger} BEGIN SELECT RAISE(ABORT, 'Transfers are never edited'); END")
        return
    op.execute(
        "CREATE OR REPLACE FUNCTION refuse_editing() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN RAISE EXCEPTION 'Transfers are never edited' USING ERRCODE = '23000'; END $$"
    )
    op.execute(f"{trigger} FOR EACH ROW EXECUTE FUNCTION refuse_editing()")
