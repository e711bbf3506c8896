"""The command that serves the app."""

import os
import shutil
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import click
from flask import Flask

from webapp import create_app
from webapp.cli.common import fail, refusals
from webapp.cli.demo.loading import load_demo
from webapp.config import Config
from webapp.runtime import startup_context
from webapp.text.messages import gettext


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--workers", type=click.IntRange(1), default=2, show_default=True)
@click.option("--demo", is_flag=True, help="Serve a sample network from a throwaway database.")
def serve(port: int, host: str, workers: int, demo: bool) -> None:
    """Serve the app on a production WSGI server."""
    with refusals(), ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port))
        shown_host = f"[{host}]" if ":" in host else host.replace("0.0.0.0", "127.0.0.1")
        address = f"http://{shown_host}:{listener.getsockname()[1]}"
        config = (
            Config(stack.enter_context(_throwaway_home()), log_level="warning") if demo else None
        )
        app = create_app(config, address=None if demo else address)
        if demo:
            with startup_context(app):
                click.echo(load_demo())
        click.echo(gettext("Grantbook is running at {address}/ (Ctrl-C stops it)", address=address))
        _run(app, listener, workers)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=2048
        )
    except OSError as error:
        fail(
            [
                gettext(
                    "Cannot listen on {host}, port {port}: {reason}. Try another --port.",
                    host=host,
                    port=str(port),
                    reason=str(error.strerror),
                )
            ]
        )


@contextmanager
def _throwaway_home() -> Iterator[Path]:
    home, owner = tempfile.mkdtemp(prefix="grantbook-demo-"), os.getpid()
    try:
        # A folder that does not exist yet is never taken for one that has lost its database.
        yield Path(home, "home")
    finally:
        # Forked workers unwind through here too.
        if os.getpid() == owner:
            shutil.rmtree(home, ignore_errors=True)


def _run(app: Flask, listener: socket.socket, workers: int) -> None:
    # Started without waiting for a request, since no timer may be running `run-due`.
    webhooks = app.extensions["grantbook.webhooks"]
    if sys.platform == "win32":
        import waitress

        webhooks.start()
        waitress.serve(app, sockets=[listener], threads=4 * workers)
        return
    from gunicorn.app.base import BaseApplication

    # Threads, because a browser's idle connections would tie up workers that have none.
    options: dict[str, Any] = {
        "bind": f"fd://{os.dup(listener.fileno())}",
        "workers": workers,
        "worker_class": "webapp.server.worker.Worker",
        "threads": 4,
        "loglevel": "warning",
        "graceful_timeout": 5,
        "control_socket_disable": True,
        "post_worker_init": lambda worker: webhooks.start(),
    }
    if not app.extensions["grantbook.config"].trusted_proxies:
        # gunicorn itself believes X-Forwarded-Proto and SCRIPT_NAME from a local client.
        options |= {"secure_scheme_headers": {}, "forwarder_headers": ""}

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> Any:
            return app

    Server().run()
