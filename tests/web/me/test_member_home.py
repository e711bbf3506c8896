"""A member's own pages: profile, notices and agreements."""

from tests.support.actors import history_entries, send, user_url
from tests.support.world import PASSWORD


def log_in_to_notices(world, username):
    world.set_password(username)
    return (
        world.client().get("/login?next=/me/notices").submit(username=username, password=PASSWORD)
    )


def test_the_profile_shows_and_saves_only_the_fields_that_products_allow(world):
    world.edit("users", "bakery", name="The Bakery", profile={"phone": "555 0100"})
    home = world.log_in("bakery").get("/")
    assert "The Bakery" in home.text
    assert "555 0100" not in home.html
    send(home.client, "/me", email="b@example.org", name="Other", username="other")
    user = world.user("bakery")
    assert (user.email, user.name) == ("b@example.org", "The Bakery")


def test_required_agreements_of_all_products_come_before_anything_else(world, root):
    page = log_in_to_notices(world, "bakery")
    terms, rules = (world.id("agreements", key) for key in ("terms", "shop_rules"))
    assert page.client.get("/me").url.startswith("/me/accept")
    page = page.submit(agreement=[terms])
    assert (page.status, page.texts(".error")) == (422, ["To go on, you must accept: Shop rules."])
    assert page.submit(agreement=[terms, rules]).url == "/me/notices"

    recorded = root.get(user_url(world, "bakery", "/agreements")).texts(".accepted strong")
    assert sorted(recorded) == ["Shop rules", "Terms of use"]
    assert log_in_to_notices(world, "bakery").url == "/me/notices"


def test_the_record_keeps_the_text_that_was_accepted(world, root):
    world.apply({"lists": {"agreements": {"terms": {"text": "Be kind."}}}})
    world.log_in("ana")
    world.apply({"lists": {"agreements": {"terms": {"text": "Pay up."}}}})
    assert root.get(user_url(world, "ana", "/agreements")).texts(".prose") == ["Be kind."]


def test_a_new_products_agreement_is_asked_for_in_an_open_session(world):
    ana = world.log_in("ana")
    world.edit("users", "ana", products=["business"])
    assert ana.get("/").texts("main .label") == ["Shop rules"]


def test_a_withdrawn_agreement_is_asked_for_when_it_is_required_again(world):
    world.edit("products", "basics", settings={"manage_my_agreements": True})
    ana = world.log_in("ana")
    world.apply({"lists": {"agreements": {"terms": {"required": False}}}})
    assert "withdrawn" in ana.get("/me/agreements").submit(agreement=[]).text
    world.apply({"lists": {"agreements": {"terms": {"required": True}}}})
    assert ana.get("/").url.startswith("/me/accept")


def test_a_required_agreement_cannot_be_withdrawn(world):
    world.edit("products", "basics", settings={"manage_my_agreements": True})
    page = world.log_in("ana").post("/me/agreements")
    assert (page.status, page.url) == (200, "/me/agreements")
    assert page.client.get("/me").url == "/me"
    assert "withdrawn" not in page.text


def test_a_change_of_products_sends_no_notice(world):
    sol = world.log_in("sol")
    world.edit("users", "sol", products=["trading_account"])
    world.edit("products", "basics", settings={"max_ads": 9})
    world.edit("groups", "south_members", products=["basics"])
    assert history_entries(sol, "/me/notices") == []


def test_a_brokering_notifies_both_users_and_each_reads_only_their_own_notice(world):
    for product, notice_type in (("basics", "broker_assigned"), ("brokering", "member_assigned")):
        world.edit("products", product, settings={"notifications": {notice_type: ["enabled"]}})
    sol, bruno = world.log_in("sol"), world.log_in("bruno")
    world.edit("users", "sol", brokers=["bruno"])
    assert "New bruno is now your broker." in sol.get("/").text
    assert sol.get("/me/notices").submit("Mark all").texts(".timeline .badge") == []
    assert sol.post("/me/notices", {"newest": 10**9}).url == "/me/notices"
    assert history_entries(bruno, "/me/notices")[0].startswith("New You are now a broker of sol.")
