"""PgBouncer in transaction mode, in front of a test cluster."""

import shutil
import socket
import tempfile
from contextlib import suppress
from pathlib import Path

from tests.support.databases import free_port
from tests.support.servers import Process, program, wait_until

# Round robin gives a client another server session for almost every transaction.
_SETTINGS = """
[databases]
* = host=127.0.0.1 port={server_port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = trust
auth_file = {folder}/users
pool_mode = transaction
server_round_robin = 1
server_idle_timeout = 10
max_client_conn = 500
log_connections = 0
log_disconnections = 0
"""


class PgBouncer(Process):
    def __init__(self, cluster):
        command = program("pgbouncer")
        self.port, self.server_port = free_port(), cluster.port
        self.folder = Path(tempfile.mkdtemp(prefix="grantbook-pooler-"))
        if cluster.user:
            shutil.chown(self.folder, cluster.user)
        (self.folder / "users").write_text('"test" ""\n')
        (self.folder / "pgbouncer.ini").write_text(_SETTINGS.format(**vars(self)))
        self.start([command, self.folder / "pgbouncer.ini"], user=cluster.user)
        wait_until(lambda: self._is_listening() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log

    def pooled(self, url):
        """The address of the same database, through the pooler."""
        return url.replace(f":{self.server_port}/", f":{self.port}/")

    def stop(self):
        super().stop()
        shutil.rmtree(self.folder)

    def _is_listening(self):
        with suppress(ConnectionError), socket.create_connection(("127.0.0.1", self.port)):
            return True
