"""The real server, in a process of its own."""

import os
import re
import signal
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

from tests.operations.steps import assert_forwarded_headers_are_ignored
from tests.support.remote import Remote
from tests.support.world import PASSWORD, ROOT


@contextmanager
def serving(home, *options):
    """Yields what the server printed on starting, and its address."""
    environ = {k: v for k, v in os.environ.items() if not k.startswith("GRANTBOOK_")}
    environ["GRANTBOOK_HOME"] = str(home)
    environ["GRANTBOOK_DATABASE_URL"] = f"sqlite:///{home}/real.sqlite3"
    command = [sys.executable, "-m", "webapp.cli", "serve", "--port", "0", *options]
    with subprocess.Popen(
        command, cwd=ROOT, env=environ, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        watchdog = threading.Timer(120, server.terminate)
        watchdog.start()
        try:
            printed = ""
            while "is running at" not in printed:
                line = server.stdout.readline()
                assert line, printed
                printed += line
            yield printed, re.search(r"running at (\S+)/", printed)[1]
        finally:
            watchdog.cancel()
            server.send_signal(signal.SIGINT)


def new_browser():
    return build_opener(ProxyHandler({}), HTTPCookieProcessor())


def read(browser, url, data=None):
    with browser.open(url, data, timeout=60) as response:
        return response.read().decode()


def submit(browser, url, **values):
    values["csrf_token"] = re.search(r'name="csrf_token" value="(.+?)"', read(browser, url))[1]
    read(browser, url, urlencode(values).encode())


def test_the_setup_link_is_printed_and_works_until_there_is_an_administrator(tmp_path):
    browser = new_browser()
    with serving(tmp_path) as (printed, address):
        [link] = re.findall(r"http://127\.0\.0\.1:\d+/setup/\w+", printed)
        submit(browser, link, username="first", password=PASSWORD)
        assert "There are no products yet" in read(browser, f"{address}/products")
        with pytest.raises(HTTPError, match="404"):
            read(new_browser(), link)

    with serving(tmp_path) as (printed, address):
        assert "/setup/" not in printed
        assert_forwarded_headers_are_ignored(Remote(int(address.rpartition(":")[2])))
        assert "There are no products yet" in read(browser, f"{address}/products")


def test_the_demo_prints_working_logins_and_touches_no_real_data(tmp_path, monkeypatch):
    (temporary := tmp_path / "temp?%41").mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    with serving(tmp_path, "--demo") as (printed, address):
        browser, password = new_browser(), re.search(r"admin +(\S+)", printed)[1]
        submit(browser, f"{address}/login", username="admin", password=password)
        assert read(browser, f"{address}/products").count("row-link") >= 12
    assert list(tmp_path.rglob("*")) == [temporary]


def test_a_port_in_use_is_explained(empty):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = empty.run("serve", "--port", taken.getsockname()[1])
    assert result.exit_code == 1
    assert "Try another --port" in result.stderr
