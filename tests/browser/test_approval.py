"""A rule, a request and an approval in Chromium."""

from playwright.sync_api import expect

from tests.browser.test_accessibility import errors
from tests.support.approval import marked
from tests.support.changes import products_of

__all__ = ["marked"]


def test_a_member_asks_and_the_office_grants(marked, browse):
    ana = browse("ana")
    ana.goto("/me")
    ana.get_by_role("link", name="Ask for a product").click()
    ana.get_by_role("link", name="Ask for it").click()
    expect(ana.locator(".warnings")).to_contain_text("Shop rules")
    ana.get_by_label("Reason").fill("For the spring market")
    ana.get_by_label("Until").fill("2040-01-20T18:00")
    ana.get_by_role("button", name="Send the request").click()
    expect(ana.locator(".proposals")).to_contain_text("Waiting")

    olga = browse("olga")
    olga.goto("/")
    olga.get_by_role("link", name="Proposals 1 waiting").click()
    olga.get_by_role("link", name="Request").click()
    olga.get_by_label("Answer").press("Enter")
    assert products_of(marked, "ana") == []
    assert errors(olga) == []
    olga.get_by_role("button", name="Approve").click()
    expect(olga.get_by_role("status").first).to_contain_text("is approved and applied")
    ana.reload()
    ana.get_by_label("I accept Shop rules").check()
    ana.get_by_role("button", name="Accept and continue").click()
    expect(ana.locator("main")).to_contain_text("Held until 2040-01-20 18:00")


def test_a_rule_is_picked_proposed_and_approved(marked, browse):
    root = browse("root")
    root.goto("/rules/new")
    root.get_by_label("Name", exact=True).fill("Shops apart")
    root.select_option("#never_0", "enable_webshop")
    root.select_option("#never_1", "payments_to_users")
    root.select_option("#never_1_of_payments_to_users", "swap")
    root.get_by_role("button", name="Create").click()
    root.get_by_label("Reason").fill("Time is not for sale")
    root.get_by_role("button", name="Propose it").click()
    expect(root.locator("main")).to_contain_text("someone else must approve it")

    ruth = browse("ruth")
    ruth.goto(root.url)
    ruth.get_by_role("button", name="Approve").click()
    expect(ruth.get_by_role("status").first).to_contain_text("is approved and applied")
    assert marked.exported()["rules"]["shops_apart"]["never"] == [
        "enable_webshop",
        "payments_to_users swap",
    ]
