from tests.support.api import Api


def test_each_setting_says_what_grantbook_itself_obeys(world):
    items = Api(world, "root").read("/settings", limit=1000)["items"]
    imports, tickets = (
        next(item for item in items if item["key"] == key) for key in ("imports", "my_tickets")
    )
    assert (imports["enforced"], imports["enforced_options"]) == (True, ["users"])
    assert "records" in imports["answered_only_options"]
    assert (tickets["enforced"], tickets["enforced_options"]) == (False, [])
    assert tickets["answered_only_options"] == ["view", "cancel"]
