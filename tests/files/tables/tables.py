"""Making tables, and reading them without a database."""

import io
from pathlib import Path

import openpyxl

from webapp.access.actor import Actor
from webapp.files.tables.user_table import UserTable

SAMPLES = Path(__file__).parent / "users"
GROUPS = "groups: {members: {}, brokers: {type: broker}}"


def imported(world, content, *options):
    return world.run("import-users", "--yes", *options, "-", input=content)


def upload(client, what, content, **more):
    data = content.encode() if isinstance(content, str) else content
    return client.post(f"/transfer/{what}", {"file": [(io.BytesIO(data), "sent.txt")]} | more)


def read(world, content):
    """The plain data that an import would be given."""
    data = content.encode() if isinstance(content, str) else content
    with world.app.app_context():
        return UserTable(data, Actor.system()).users("table")


def xlsx(rows, arrange=lambda sheet: None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    arrange(book.active)
    book.save(stream)
    return stream.getvalue()
