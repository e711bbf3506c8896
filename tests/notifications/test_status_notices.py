"""A user is told when their status changes."""


def test_each_change_of_status_has_its_own_sentence(world):
    enabled = {"user_status_changed": ["enabled"]}
    world.edit("products", "basics", settings={"notifications": enabled})
    for status in ("blocked", "disabled", "active"):
        world.edit("users", "ana", status=status)
    text = world.log_in("ana").get("/me/notices").text
    assert "Your status changed from active to blocked." in text
    assert "Your status changed from blocked to disabled." in text
    assert "Your status changed from disabled to active." in text
