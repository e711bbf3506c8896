"""Making a rule with the pickers, without JavaScript."""

UPDATE = "Update the form"


def test_a_rule_is_built_row_by_row_and_its_review_shows_who_breaks_it(world, root):
    page = root.get("/").click("Rules").click("New rule")
    north = world.id("groups", "north")
    page = page.submit(UPDATE, name="Apart", key="apart", group_0=north, never_0="negative_limit")
    page = page.submit(UPDATE, never_0_of_negative_limit="lots", never_1="payments_to_users")
    page = page.submit(never_1_of_payments_to_users="swap")
    assert page.status == 422
    assert page.has("#row-never_0_of_negative_limit .fault")

    review = page.submit(never_0_of_negative_limit="200")
    assert "The rule “Apart” is broken: bakery holds" in review.text
    assert "bakery holds" in review.confirm().text
    assert world.exported()["rules"]["apart"] == {
        "name": "Apart",
        "groups": ["north"],
        "never": ["negative_limit 200", "payments_to_users swap"],
    }


def test_saving_keeps_what_the_pickers_do_not_offer_and_an_emptied_row_goes(world, root):
    rule = {"never": ["my_profile_fields website", "max_ads 900"], "always": ["view_ads"]}
    world.apply({"rules": {"it": rule}})
    page = root.get("/rules").click("it")
    assert "Nothing had changed" in page.save().text
    page.save(never_1="")
    assert world.exported()["rules"]["it"] == rule | {"never": ["my_profile_fields website"]}
    assert "changed the rule it" in page.click("History").text
    page.click("Delete").confirm()
    assert "rules" not in world.exported()


def test_a_rule_without_a_right_is_refused_beside_its_first_picker(root):
    page = root.get("/rules/new").submit(name="Empty", key="empty")
    assert page.texts("#row-never_0 .fault") == [
        "Name at least one right, under “never” or under “always”."
    ]


def test_two_people_who_edit_one_rule_overwrite_nothing(world, root):
    world.apply({"rules": {"it": {"never": ["max_ads 900"]}}})
    page = root.get("/rules").click("it")
    world.edit("rules", "it", never=["max_ads 800", "view_ads"])
    page = page.submit(name="Renamed")
    assert page.status == 409
    page.save()
    assert world.exported()["rules"]["it"] == {
        "name": "Renamed",
        "never": ["max_ads 800", "view_ads"],
    }


def test_a_long_list_of_items_can_be_narrowed_in_a_row_that_is_not_stored(world, root):
    world.apply({"lists": {"agreements": {f"a{number}": {} for number in range(200)}}})
    page = root.get("/rules/new?find_never_2_of_agreements=a199")
    assert page.values("#never_2_of_agreements option") == ["", "a199"]
