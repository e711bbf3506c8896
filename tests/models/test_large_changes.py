"""What keeps a large change from slowing down as it grows."""

import sqlalchemy as sa

from tests.operations.steps import sql
from tests.support.money import NETWORK, Market
from webapp.config import Config
from webapp.models import db, write_transaction
from webapp.runtime import bare_app


def test_tables_that_a_change_fills_are_analysed_within_it(cluster, tmp_path):
    market = Market(bare_app(Config(tmp_path, cluster.new_database())))
    market.apply(NETWORK)
    market.set("wallet", initial_credit=1, initial_credit_transfer_type="welcome")
    market.apply({"users": {f"user{n}": {"group": "idle"} for n in range(600)}})
    market.operate("assign", "groups/idle", "products/wallet")
    analysed = sql(market, "SELECT tablename FROM pg_stats")
    assert {"users", "user_words", "first_ownerships", "accounts", "transfers"} <= set(analysed)


def test_sqlite_has_a_large_cache_only_while_it_writes(tmp_path):
    size = sa.text("PRAGMA cache_size")
    with bare_app(Config(tmp_path)).app_context():
        with write_transaction():
            assert db.session.scalar(size) == -32_000
        assert db.session.scalar(size) == -2_000
