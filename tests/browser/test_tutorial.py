"""Follows docs/tutorial.md, and counts the clicks from the set-up link to the first payment."""

import re

from playwright.sync_api import expect

from tests.support.world import PASSWORD, ROOT
from webapp.logins.first_admin import setup_token

MOST_CLICKS = 25
OWN_PASSWORD = "a password of her own choosing"


class Reader:
    """Uses each bold word of the tutorial in turn, so the test fails if the two differ."""

    def __init__(self, tab):
        text = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
        self.remaining = [" ".join(words.split()) for words in re.findall(r"\*\*([^*]+)\*\*", text)]
        self.tab = tab
        # The browser reports every click, whichever helper makes it.
        self.clicks = 0
        tab.expose_function("countClick", self._count_click)
        tab.add_init_script("addEventListener('mousedown', () => countClick(), true)")

    def _count_click(self):
        self.clicks += 1

    def choose(self, name, within="body"):
        """Clicks a link or a button. A number may follow its name."""
        assert self.remaining.pop(0) == name
        scope, pattern = self.tab.locator(within), re.compile(rf"^\s*{name}(?![a-z]| [a-z])")
        target = scope.get_by_role("button", name=pattern).or_(
            scope.get_by_role("link", name=pattern)
        )
        with self.tab.expect_navigation():
            target.first.click()

    def fill(self, values):
        """Clicks into the first field, and goes on to the others with the Tab key."""
        for position, (label, value) in enumerate(values.items()):
            assert self.remaining.pop(0) == label
            field = self.tab.get_by_role("textbox", name=label, exact=True)
            if position == 0:
                field.click()
            self._tab_to(field)
            self.tab.keyboard.press("Control+A")
            self.tab.keyboard.insert_text(value)

    def _tab_to(self, field):
        for _ in range(12):
            if field.evaluate("field => field === document.activeElement"):
                return
            self.tab.keyboard.press("Tab")
        raise AssertionError("The Tab key does not reach the field.")

    def switch_to(self, username):
        self.choose("Log out")
        self.fill({"User name": username, "Password": PASSWORD})
        self.choose("Log in")


def negative_limit(empty):
    return float(empty.exported()["products"]["account"]["settings"]["negative_limit"])


def test_the_tutorial_reaches_a_payment_within_25_clicks_and_works_to_its_end(empty, browse):
    with empty.app.app_context():
        token = setup_token()
    tab = browse()
    reader, main = Reader(tab), tab.locator("main")

    tab.goto(f"/setup/{token}")
    reader.fill({"User name": "admin", "Password": PASSWORD})
    reader.choose("Create and log in")
    reader.choose("Time bank")
    reader.fill({"Name of your community": "Riverside"})
    reader.choose("Preview")
    reader.choose("Confirm and save")

    for username in ("alice", "bob"):
        if username == "bob":
            reader.choose("Grantbook")
        reader.choose("Register two members")
        reader.fill({"User name": username, "Password": PASSWORD})
        reader.choose("Create")

    reader.switch_to("alice")
    reader.fill({"Current password": PASSWORD, "New password": OWN_PASSWORD})
    reader.choose("Change password")
    reader.choose("Pay")
    reader.fill({"To": "bob", "Amount": "2"})
    reader.choose("Pay", within="main form")
    reader.choose("Confirm payment")
    expect(main).to_contain_text("Paid 2.00 h to bob")
    expect(main).to_contain_text("−2.00 h")
    assert 0 < reader.clicks <= MOST_CLICKS

    reader.switch_to("admin")
    for name in ("Users", "alice", "Active product"):
        reader.choose(name)
    limit = tab.locator("[id^=right-negative_limit]")
    expect(limit).to_contain_text("20.00 h")
    expect(limit).to_contain_text("Time account")

    reader.choose("Products", within="header")
    reader.choose("Time account")
    reader.choose("Accounts", within=".side")
    reader.fill({"Default negative balance limit": "30"})
    reader.choose("Save")
    expect(main).to_contain_text("The active product changes for 2 users")
    reader.choose("Confirm and save")
    assert negative_limit(empty) == 30

    for name in ("Logs", "Change", "Undo", "Undo change"):
        reader.choose(name)
    assert negative_limit(empty) == 20
    assert "−2.00" in empty.log_in("admin").get(empty.url("users", "alice", "/accounts")).text
    assert reader.remaining == []
