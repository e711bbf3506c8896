"""A shop that leaves its permissions to Grantbook.

With GRANTBOOK_HOME or GRANTBOOK_DATABASE_URL set as for `grantbook` itself:

    python docs/examples/shop.py USER...
"""

import sys

from flask import Flask, session

from webapp.embed import Grantbook

grantbook = Grantbook()
app = Flask(__name__)


def logged_in() -> str | None:
    return session.get("username")


@app.get("/ads/new")
@grantbook.requires("publish_ads", user=logged_in, channel="main")
def new_ad() -> str:
    permissions = grantbook.load(session["username"], channel="main")
    denial = permissions.why_not("max_ads", 6)
    return denial.message if denial else "You may publish a sixth advertisement."


if __name__ == "__main__":
    # In place of a login page and a browser.
    app.secret_key = "only for this demonstration"
    for username in sys.argv[1:]:
        browser = app.test_client()
        with browser.session_transaction() as cookie:
            cookie["username"] = username
        page = browser.get("/ads/new")
        print(f"{username}: {page.text if page.status_code == 200 else page.status}")
