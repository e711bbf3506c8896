"""Short ways to arrange and read profile fields."""

SKILLS_OWNER = {
    "my_profile_fields": {"skills": ["enabled", "visible", "editable", "manage_privacy"]},
    "my_privacy_settings": "manage",
}
SEARCHABLE = ["visible", "user_list", "user_filter", "user_keywords"]


def field_name(world, key):
    """The name of a profile field's input, in a form or as a filter."""
    return f"field_{world.id('profile_fields', key)}"


def stored_profile(world, username):
    return world.exported()["users"][username].get("profile", {})


def listed_members(client, query=""):
    page = client.get(f"/me/people?{query}")
    assert page.status == 200
    return page.texts("#results tbody td:first-child")
