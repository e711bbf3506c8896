"""gunicorn and nginx on the loopback address, run from the files in deploy/."""

import os
import re
import runpy
import shlex
import shutil
import signal
import socket
import ssl
import subprocess
import sys
import threading
import time
from contextlib import suppress

from tests.support.databases import free_port, unavailable
from tests.support.remote import Remote
from tests.support.world import ROOT

DEPLOY = ROOT / "deploy"


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened"
        time.sleep(0.02)
    return found


def program(name):
    found = shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    return found or unavailable(f"{name} is not installed")


def unit_command(unit):
    """The unit's ExecStart, with its paths pointing to this checkout."""
    line = re.search("^ExecStart=(.+)", (DEPLOY / unit).read_text(), re.M)[1]
    executable, *arguments = shlex.split(line)
    module = {
        "/opt/grantbook/bin/gunicorn": "gunicorn",
        "/opt/grantbook/bin/grantbook": "webapp.cli",
    }
    arguments = [each.replace("/etc/grantbook", str(DEPLOY)) for each in arguments]
    return [sys.executable, "-m", module[executable], *arguments]


def unit_environ(world):
    text = (DEPLOY / "grantbook.env").read_text()
    own = dict(each.split("=", 1) for each in shlex.split(text, comments=True))
    # Compiling the app anew would be a good part of each start.
    return own | world.environ | {"PYTHONDONTWRITEBYTECODE": ""}


class Process:
    """A child process. Its output goes through a pipe, so file size limits do not affect it."""

    def start(self, command, **options):
        self.log = ""
        self.process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            **options,
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                self.log += line

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stop()
        # pytest shows this for a failed test, given --show-capture=stderr.
        sys.stderr.write(self.log[-5000:])

    def stop(self):
        if self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self._reader.join()


class Gunicorn(Process):
    def __init__(self, world, *options, target=None, config=None, environ=None):
        *command, usual = unit_command("grantbook.service")
        if config:
            command[command.index("--config") + 1] = config
        # Calls wait in this socket's queue until a worker is ready.
        with socket.create_server(("127.0.0.1", 0)) as listener:
            self.port, number = listener.getsockname()[1], listener.fileno()
            self.start(
                [*command, "--bind", f"fd://{number}", *options, target or usual],
                cwd=ROOT,
                env=unit_environ(world) | (environ or {}),
                pass_fds=[number],
            )

    @property
    def workers(self):
        """The process id of each one that was ever started."""
        return [int(pid) for pid in re.findall(r"Booting worker with pid: (\d+)", self.log)]

    def remote(self, token=None):
        return Remote(self.port, token)


class Nginx(Process):
    def __init__(self, folder, upstream, locations):
        nginx, certificate = program("nginx"), folder / "certificate.pem"
        self.port, self.plain_port, self.unencrypted_port = free_port(), free_port(), free_port()
        request = (
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 "
            "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 "
            "-keyout key.pem -out certificate.pem"
        )
        subprocess.run(
            [program("openssl"), *request.split()], cwd=folder, check=True, capture_output=True
        )
        self.tls = ssl.create_default_context(cafile=certificate)
        local = {
            runpy.run_path(DEPLOY / "gunicorn.conf.py")["bind"]: f"127.0.0.1:{upstream.port}",
            "listen 80;": f"listen 127.0.0.1:{self.plain_port};",
            "listen 443 ": (
                f"listen 127.0.0.1:{self.unencrypted_port}; listen 127.0.0.1:{self.port} "
            ),
            "/root.conf": f"/{locations}",
            "/etc/grantbook": str(folder),
        }
        (folder / "nginx").mkdir()
        for file in (DEPLOY / "nginx").iterdir():
            text = file.read_text()
            for old, new in local.items():
                text = text.replace(old, new)
            assert not re.search(
                rf"listen (?!127)|proxy_pass (?!http://127.0.0.1:{upstream.port})",
                re.sub("#.*", "", text),
            )
            (folder / "nginx" / file.name).write_text(text)
        temporary = "".join(
            f"{each}_temp_path {folder}/{each};"
            for each in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        (folder / "main.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}"
            f"http {{ {temporary} access_log {folder}/access.log; include nginx/site.conf; }}"
        )
        self.start([nginx, "-e", "stderr", "-p", folder, "-c", folder / "main.conf"])
        wait_until(lambda: (folder / "pid").exists() or self.process.poll() is not None)
        assert self.process.poll() is None, self.log

    def remote(self, token=None, prefix=""):
        return Remote(self.port, token, self.tls, prefix)
