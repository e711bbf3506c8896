"""One installation under test, and short ways to arrange and inspect it."""

import json
import os
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import sqlalchemy as sa
import yaml
from click.testing import CliRunner

from tests.support.client import Client
from webapp.access.actor import Actor
from webapp.changes.commands.logins import SetPassword
from webapp.changes.perform import perform
from webapp.cli import main
from webapp.files.commands import ApplyNetworkFile
from webapp.files.network.export import export
from webapp.logins.passwords import hash_new
from webapp.models import db
from webapp.network.snapshot import current_network
from webapp.users.records import user_by_name

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "tests/data/example-network.yaml"
PASSWORD = "correct horse battery"


class World:
    def __init__(self, app):
        self.app = app

    @property
    def config(self):
        return self.app.extensions["grantbook.config"]

    def configure(self, **changes):
        self.app.extensions["grantbook.config"] = replace(self.config, **changes)

    @property
    def environ(self):
        """For a command or a server that is to use this installation."""
        own = {
            "GRANTBOOK_HOME": str(self.config.home),
            "GRANTBOOK_DATABASE_URL": self.config.database_url,
        }
        return {k: v for k, v in os.environ.items() if not k.startswith("GRANTBOOK_")} | own

    def run(self, *arguments, input=None):
        """Runs a `grantbook` command in this process."""
        return CliRunner().invoke(
            main, list(map(str, arguments)), input, self.environ, catch_exceptions=False
        )

    def apply(self, network, *, prune=False, actor=None):
        """Applies a file, given as a dict, YAML text or a path. `format` may be left out."""
        if isinstance(network, dict):
            network = json.dumps({"format": 1} | network)
        elif isinstance(network, Path):
            network = network.read_text(encoding="utf-8")
        elif "format:" not in network:
            network = f"format: 1\n{network}"
        return self.perform(
            ApplyNetworkFile.read(network.encode(), "test.yaml", prune=prune), actor
        )

    def perform(self, change, actor=None):
        with self.app.app_context():
            return perform(Actor(current_network(), actor and user_by_name(actor)), change)

    def edit(self, section, key, **changes):
        """Changes some fields of one entry of the file. `settings` are merged in; None unsets."""
        entry = self.exported()[section][key]
        if "settings" in changes:
            changes["settings"] = entry.get("settings", {}) | changes["settings"]
        return self.apply({section: {key: entry | changes}})

    def export(self):
        with self.app.app_context():
            return "".join(export(current_network()))

    def exported(self):
        return yaml.load(self.export(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))

    def active(self, username, channel=None, method=None):
        with self.app.app_context():
            network = current_network()
            return network.active(
                user_by_name(username).cohort, network.context(channel, method)
            ).to_json()

    def user(self, username):
        with self.app.app_context():
            return user_by_name(username)

    def id(self, collection, key):
        """The id of a user, a product, a group or a list item."""
        if collection == "users":
            return self.user(key).id
        with self.app.app_context():
            return current_network().lookup(collection, key).id

    def url(self, collection, key, rest=""):
        prefix = (
            collection if collection in ("users", "products", "groups") else f"lists/{collection}"
        )
        return f"/{prefix}/{self.id(collection, key)}{rest}"

    def set_password(self, username, password=PASSWORD):
        user, password_hash = self.user(username), hash_new(password)
        self.perform(SetPassword(user_id=user.id, password_hash=password_hash))

    def client(self, address="127.0.0.1"):
        return Client(self.app, address)

    def log_in(self, username):
        """A client that is logged in, and has accepted any required agreements."""
        if not self.user(username).login.password_hash:
            self.set_password(username)
        client = self.client()
        page = client.log_in(username, PASSWORD)
        if page.url.startswith("/me/accept"):
            page = page.submit(
                agreement=[box["value"] for box in page.soup.select("[name=agreement]")]
            )
        assert page.status == 200, page.text
        assert not page.url.startswith("/login"), page.text
        return client

    @contextmanager
    def queries(self):
        """Collects the SQL statements that run within the block."""
        statements = []

        def note(connection, cursor, statement, *rest):
            statements.append(statement)

        with self.app.app_context():
            engine = db.engine
        sa.event.listen(engine, "before_cursor_execute", note)
        try:
            yield statements
        finally:
            sa.event.remove(engine, "before_cursor_execute", note)
