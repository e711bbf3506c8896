"""The demo has enough in it to show blockers and consequences."""

from tests.support.actors import session_of
from webapp.access.actor import Actor
from webapp.cli.demo.loading import load_demo
from webapp.diagnostics import health
from webapp.diagnostics.findings import Kind


def test_unassigning_in_the_demo_shows_blockers_and_consequences(empty):
    with empty.app.app_context():
        load_demo()
        kinds = {finding.kind for finding in health.findings(Actor.system())}
    assert kinds.isdisjoint({Kind.UNMET_NEED, Kind.NO_PASSWORD_CHANGE})
    assert empty.run("verify").exit_code == 0
    products = empty.exported()["products"]
    [key] = [
        key
        for key in empty.active("ana")["products"]
        if products[key]["settings"].get("user_account") == "trading"
    ]
    review = session_of(empty, "admin").get(empty.url("products", key, "/delete"))
    assert "ana (−" in review.texts(".note.error")[0]
    follows = " ".join(review.texts(".follows li"))
    for words in ("1 pending order", "1 shopping cart", "1 scheduled payment"):
        assert words in follows


def test_the_demo_has_a_rule_a_waiting_proposal_and_a_requestable_product(empty):
    with empty.app.app_context():
        load_demo()
    admin = session_of(empty, "admin")
    assert admin.get("/rules").text.count("Nobody breaks it") == 2
    assert "approved and applied" in admin.get("/proposals").click("Proposal").submit().text
    empty.set_password("ana")
    offers = empty.log_in("ana").get("/me/requests")
    assert offers.texts(".findings strong") == ["Mobile extras", "Savings account"]
