"""Real Chromium, against the installation under test served on the loopback address."""

import logging
import os
import shutil
import threading

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from tests.browser.actions import editor_url
from tests.support.databases import unavailable
from tests.support.world import World

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-gpu",
]
_PATIENCE = 20_000

expect.set_options(timeout=_PATIENCE)


@pytest.fixture(scope="session")
def chromium():
    # The headless shell opens a tab several times faster than the full browser.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        unavailable("Chromium is not installed; CHROMIUM may name its path")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        yield browser
        browser.close()


@pytest.fixture
def share(dialect, pytestconfig):
    """Splits the pages between the two databases, since markup does not depend on the database."""
    is_shared = pytestconfig.getoption("--db") == "all"
    return lambda steps: list(steps)[dialect == "postgresql" :: 2] if is_shared else list(steps)


@pytest.fixture
def address(installation, monkeypatch):
    # Otherwise every page load asks again for each script and style sheet.
    monkeypatch.setitem(installation.app.config, "SEND_FILE_MAX_AGE_DEFAULT", 600)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = make_server("127.0.0.1", 0, installation.app, threaded=True)
    thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02})
    thread.start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()
    thread.join()
    server.server_close()


@pytest.fixture
def browse(chromium, address, installation):
    """Opens a blank tab, logged in if a user is named. A script or CSP error fails the test."""
    contexts, errors = [], []

    def open_tab(username=None, **options):
        context = chromium.new_context(base_url=address, **options)
        contexts.append(context)
        tab = context.new_page()
        tab.set_default_timeout(_PATIENCE)
        tab.on("pageerror", lambda error: errors.append(str(error)))
        tab.on("console", lambda m: "Content Security Policy" in m.text and errors.append(m.text))
        if username:
            cookie = World(installation.app).log_in(username).cookie()
            context.add_cookies([{"name": cookie.key, "value": cookie.value, "url": address}])
        return tab

    yield open_tab
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def tab(world, browse):
    """The network administrator's tab on the example network."""
    return browse("root")


@pytest.fixture
def edit(world, tab):
    """Opens a section of a product's editor in `tab`."""
    return lambda product, slug: tab.goto(editor_url(world, product, slug))
