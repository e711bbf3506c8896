"""Find a product, edit it, assign it, and see a member's active product change."""


def value_shown(page, key):
    return page.texts(f"#right-{key} summary .value")


def test_an_edit_and_an_assignment_reach_the_members_active_product(world, root):
    active = world.url("users", "ana", "/active")
    assert value_shown(root.get(active), "max_profile_images") == ["10"]

    editor = root.get("/products?q=busi").click("Business").click("General")
    review = editor.submit(max_profile_images="25")
    assert "Maximum profile images: 20 to 25, for 1 user in North members" in review.text
    assert "General of Business is saved" in review.confirm().text

    tab = root.get(world.url("groups", "north_members")).click("Products")
    assert (
        "Business is assigned to North members"
        in tab.save(product=world.id("products", "business")).text
    )

    page = root.get(active)
    assert value_shown(page, "max_profile_images") == ["25"]
    assert page.texts("#right-max_profile_images .from") == ["Business (group North members)"]
