"""Lists are in alphabetical order, read from an index."""

import sqlalchemy as sa

from tests.support.actors import searched_usernames
from tests.support.api import Api, question
from webapp.models import UserRow, db
from webapp.models.database import is_sqlite

ORDER = ["Æble", "Dairy", "Élevage", "ines", "inês", "ines b", "Łódź", "lyra", "Øl", "Zoo", "דנה"]


def only_test_names(names):
    return [name for name in names if name in ORDER]


def add_all(world):
    names = sorted(ORDER)
    entities = {name: {} for name in names}
    users = {name: {"group": "south_members"} for name in names}
    world.apply(
        {"products": entities, "groups": entities, "lists": {"channels": entities}, "users": users}
    )


def test_pages_list_names_alphabetically(world, root):
    add_all(world)
    assert only_test_names(searched_usernames(root)) == ORDER
    assert (
        only_test_names(searched_usernames(root, f"group={world.id('groups', 'south_members')}"))
        == ORDER
    )
    for url in ("/products", "/groups", "/lists/channels"):
        assert only_test_names(root.get(url).texts("#results .row-link")) == ORDER, url
    for picker in ("group", "product"):
        options = root.get("/users").texts(f"#{picker} option")
        assert only_test_names(each.strip("\u2068\u2069") for each in options) == ORDER


def test_the_api_pages_in_alphabetical_order(world):
    add_all(world)
    api = Api(world, "root")
    for path, field in (("/users", "username"), ("/products", "key"), ("/groups", "key")):
        assert only_test_names(api.every(path, field, limit=1)) == ORDER
        # The cursors of release 0.1.0 are folded names, as these are.
        assert api.read(path, cursor="inês", limit=1)["items"][0][field] == "ines b"
    asked, ids, token = question("", "max_profile_images", amount=1), [], ""
    while token or not ids:
        reply = api.access("search/subject", asked | {"page": {"limit": 2, "token": token}}).json
        assert reply["results"]
        ids, token = ids + [each["id"] for each in reply["results"]], reply["page"]["next_token"]
    assert only_test_names(ids) == ORDER


def test_users_are_read_in_order_from_an_index(world):
    group = world.id("groups", "south_members")
    for condition in (
        UserRow.sort_key > "m",
        UserRow.group_id == group,
        UserRow.status == "blocked",
    ):
        query = sa.select(UserRow.id).where(condition).order_by(UserRow.sort_key).limit(40)
        sql = str(query.compile(compile_kwargs={"literal_binds": True}))
        with world.app.app_context():
            if not is_sqlite():
                # It then sorts only where no index gives the order, however small the table.
                db.session.execute(sa.text("SET LOCAL enable_sort = off"))
            explain = "EXPLAIN QUERY PLAN" if is_sqlite() else "EXPLAIN"
            plan = str(db.session.execute(sa.text(f"{explain} {sql}")).all())
        assert "ix_users_" in plan
        assert "TEMP B-TREE" not in plan
        assert "Sort " not in plan
