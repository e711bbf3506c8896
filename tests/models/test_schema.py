"""The schema that the migrations build."""

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from webapp.models import Base, GroupRow, ProductRow, UserRow, db, write_transaction
from webapp.text.names import fold


def violation_of_unique(column):
    return pytest.raises(sa.exc.IntegrityError, match=f"(?i)unique constraint.*{column}")


def test_the_migrated_schema_equals_the_models(empty):
    with empty.app.app_context():
        context = MigrationContext.configure(db.session.connection())
        assert compare_metadata(context, Base.metadata) == []


def test_the_database_itself_refuses_a_user_name_that_differs_only_in_case(world):
    world.apply({"users": {"user12": {"group": "south_members"}}})
    twin = sa.update(UserRow).where(UserRow.username == "sol")
    with world.app.app_context(), violation_of_unique("folded_username"), write_transaction():
        db.session.execute(twin.values(username="User12", folded_username=fold("User12")))


@pytest.mark.parametrize("table", [ProductRow, GroupRow])
@pytest.mark.parametrize("column", ["folded_key", "folded_name"])
def test_the_database_itself_refuses_equal_product_and_group_names(world, table, column):
    with world.app.app_context(), violation_of_unique(column), write_transaction():
        db.session.execute(sa.update(table).values({column: "same"}))
