"""Temporary databases, and resetting one to a known state between tests."""

import glob
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import sqlalchemy as sa

from webapp.models import Base, ItemRow, db, write_transaction
from webapp.models.database import is_sqlite


def unavailable(reason):
    """Skips a test that needs a missing program, or fails it in CI."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Cluster:
    """A PostgreSQL server of its own, on the loopback address."""

    def __init__(self, durable=False):
        found = sorted(glob.glob("/usr/lib/postgresql/*/bin/initdb")) or [shutil.which("initdb")]
        if not found[-1]:
            unavailable("PostgreSQL is not installed")
        self.bin = Path(found[-1]).parent
        self.folder = Path(tempfile.mkdtemp(prefix="grantbook-pg-"))
        self.port, self.durable, self.databases = free_port(), durable, 0
        # PostgreSQL refuses to run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)
        self._run(
            "initdb",
            "-D",
            "data",
            "-U",
            "test",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-locale",
            "--no-sync",
        )
        self.start()
        # Where clients connect: a pooler's port, if one stands in front.
        self.client_port = self.port

    def start(self):
        hasty = "" if self.durable else "-c fsync=off -c synchronous_commit=off"
        options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} {hasty}"
        self._run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "-w", "start")

    def stop(self):
        self._run("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop")

    @contextmanager
    def frozen(self):
        """Suspends the server: its sockets stay open and accept data, but nothing answers."""
        master = int((self.folder / "data/postmaster.pid").read_text().split()[0])
        others = "SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()"
        listing = self._run("psql", *self._address, "-At", "-c", others, "postgres")
        processes = [master, *map(int, listing.split())]
        _signal(processes, signal.SIGSTOP)
        try:
            yield
        finally:
            _signal(processes, signal.SIGCONT)

    def remove(self):
        if (self.folder / "data/postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)

    def new_database(self):
        self.databases += 1
        name = f"test{self.databases}"
        self._run("createdb", *self._address, name)
        return f"postgresql+psycopg://test@127.0.0.1:{self.client_port}/{name}"

    @property
    def _address(self):
        return "-h", "127.0.0.1", "-p", str(self.port), "-U", "test"

    def _run(self, program, *arguments):
        command = [self.bin / program, *arguments]
        return subprocess.run(
            command, cwd=self.folder, user=self.user, check=True, capture_output=True
        ).stdout


def _signal(processes, number):
    for each in processes:
        with suppress(ProcessLookupError):
            os.kill(each, number)


def skip_disk_syncs():
    """Turns off disk syncs for the current app's SQLite file, since they slow every commit."""
    if is_sqlite():
        sa.event.listen(
            db.engine, "connect", lambda driver, _: driver.execute("PRAGMA synchronous = OFF")
        )


def all_rows():
    tables = Base.metadata.sorted_tables
    return {table: _rows_of(table) for table in tables}


def _rows_of(table):
    keys = table.c.keys()
    return [dict(zip(keys, row, strict=True)) for row in db.session.execute(sa.select(table))]


def restore_rows(rows):
    """Restores the rows. Unchanged built-in items are kept, as they are most of the rows."""
    items = ItemRow.__table__
    with write_transaction():
        deletions = [f"DELETE FROM {table.name}" for table in reversed(rows) if table is not items]
        deletions.append("DELETE FROM items WHERE revision <> 0")
        for statement in deletions if is_sqlite() else [";".join(deletions)]:
            db.session.connection().exec_driver_sql(statement)
        kept = set(db.session.scalars(sa.select(items.c.id)))
        for table, own in rows.items():
            if missing := [row for row in own if table is not items or row["id"] not in kept]:
                db.session.execute(sa.insert(table), missing)
