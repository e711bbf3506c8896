"""What a new installation starts with."""

from tests.catalog.specification import BUILT_IN
from webapp.catalog.entities import Item
from webapp.network.snapshot import current_network


def test_a_new_installation_has_the_built_in_lists_with_readable_labels(empty):
    with empty.app.app_context():
        items = [each for each in current_network().entities.values() if isinstance(each, Item)]

    found = {}
    for item in items:
        audience = f".{item.fields['audience']}" if item.collection == "notification_types" else ""
        found.setdefault(item.collection + audience, set()).add(item.key)
    assert found == {collection: set(keys) for collection, keys in BUILT_IN.items()}
    assert [item.name for item in items if "_" in item.name or item.name.islower()] == []


def test_a_built_in_item_can_be_relabelled_and_disabled(empty):
    channels = {"sms": {"name": "Texts", "enabled": False}}
    empty.apply({"lists": {"channels": channels}})
    assert empty.exported()["lists"] == {"channels": channels}
