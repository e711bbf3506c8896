"""One actor's ways of asking for a change. Each keeps what was sent, and all that came back."""

import io
import json

from tests.support.actors import csrf_token, session_of
from tests.support.api import Api
from webapp.access.actor import Actor
from webapp.catalog.forms import FORMS
from webapp.changes.perform import preview
from webapp.changes.problems import Refused
from webapp.changes.wording.plan_json import plan_as_json
from webapp.files.commands import ApplyNetworkFile
from webapp.network.snapshot import current_network
from webapp.users.records import user_by_name


class Routes:
    def __init__(self, world, name):
        self.world, self.name = world, name
        self.token = Api(world, name)
        self.sent, self.replies = [], []
        self._log_in()

    def _log_in(self):
        self.client = session_of(self.world, self.name)
        self.csrf_token = csrf_token(self.client)

    def exchange(self):
        """What was sent and what came back since the last call."""
        found = " ".join(self.sent), " ".join(self.replies)
        self.sent, self.replies = [], []
        return found

    def read(self, url):
        reply = self.client.http.get(url)
        assert reply.status_code < 500
        self.replies.append(reply.text)

    def page(self, url, **data):
        """Posts whether or not a page offers it, asks "Who?", and agrees to the review."""
        page = self._post(url, {"csrf_token": self.csrf_token} | data)
        if page.response.headers.get("Location", "").startswith("/login"):
            self._log_in()
        if page.is_review:
            fields = list(page.form_data("Confirm").items(multi=True))
            self._post(page.url, [*fields, ("show", "0:0")])
            self._post(page.url, fields)

    def _post(self, url, data):
        page = self.client.post(url, data, follow_redirects=False)
        assert page.status < 500
        self.replies.append(page.text)
        # What would be flashed on the next page belongs to this exchange.
        if page.status in (302, 303):
            with self.client.http.session_transaction() as session:
                self.replies += [text for _, text in session.pop("_flashes", [])]
        return page

    def form(self, url, **changes):
        """Changes some fields of a page's form, which is sent even if the page shows none."""
        page = self.client.get(url)
        self.replies.append(page.text)
        shown = (
            page.form_data().to_dict(flat=False) if page.soup.select("main form .primary") else {}
        )
        self.page(url, **shown | changes)

    def setting(self, product, product_type, values):
        slug = FORMS[product_type].section_of[next(iter(values))].slug
        typed = {key: self._as_typed(key, value) for key, value in values.items()}
        self.form(self.world.url("products", product, f"/settings/{slug}"), **typed)

    def _as_typed(self, key, value):
        if key.endswith("transfer_type"):
            return str(self.world.id("transfer_types", value))
        return "on" if value is True else str(value)

    def api(self, method, path, body=None):
        self.sent += [path, json.dumps(body)]
        reply = self.token.call(method, path, body, {"If-Match": "*"})
        assert reply.status_code < 500
        self.replies.append(reply.text)

    def file(self, network):
        """Applies the file directly, since only actors who see everything may upload one."""
        text = json.dumps({"format": 1} | network)
        self.sent.append(text)
        try:
            with self.world.app.app_context():
                actor = Actor(current_network(), user_by_name(self.name))
                plan = preview(actor, ApplyNetworkFile.read(text.encode(), "test.yaml"))
                self.replies.append(json.dumps(plan_as_json(plan)))
            self.world.apply(network, actor=self.name)
        except Refused as refused:
            self.replies.append(str(refused))

    def table(self, **row):
        text = f"{','.join(row)}\n{','.join(row.values())}\n"
        self.sent.append(text)
        self.page("/transfer/users", file=[(io.BytesIO(text.encode()), "users.csv")])
