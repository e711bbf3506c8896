"""The configuration variables."""

import re
from collections import UserDict
from pathlib import Path

import pytest

from tests.support.world import ROOT
from webapp.config import CannotStart, Config


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("HOME", "~no-such-user/data"),
        ("DATABASE_URL", "mysql://me:hunter2@127.0.0.1/db"),
        ("DATABASE_URL", "postgresql://me:hunter2@127.0.0.1:port/db"),
        ("DATABASE_URL", "postgresql://me:x@hunter2@127.0.0.1/db"),
        ("DATABASE_URL", "postgresql"),
        ("DATABASE_URL", "sqlite:///:memory:"),
        ("DATABASE_URL", "data.sqlite3"),
        ("SECRET_KEY", "hunter2"),
        ("TIME_ZONE", "Mars/Olympus"),
        ("TIME_ZONE", "Europe"),
        ("IDLE_MINUTES", "0"),
        ("IDLE_MINUTES", "soon"),
        ("REQUIRE_ADMIN_TOTP", "perhaps"),
        ("SMTP_URL", "http://me:hunter2@127.0.0.1"),
        ("SMTP_URL", "smtp://me:hunter2@127.0.0.1:port"),
        ("SMTP_URL", "smtp://me:25#hunter2@127.0.0.1"),
        ("SMTP_URL", "smtp://me:x/hunter2@127.0.0.1"),
        ("SMTP_URL", "smtp://:hunter2@127.0.0.1"),
        ("SMTP_URL", "smtp://me:hunter2@mail..example"),
        ("TRUSTED_PROXIES", "-1"),
        ("TRUSTED_PROXIES", "127.0.0.1"),
        ("LOG_LEVEL", "loud"),
        ("PUBLIC_URL", "book.example.org"),
        ("PUBLIC_URL", "ftp://book.example.org"),
        ("PUBLIC_URL", "https://"),
        ("PUBLIC_URL", "https://book example.org"),
        ("PUBLIC_URL", "https://book.example.org:port"),
        ("PUBLIC_URL", "https://me:hunter2@book.example.org"),
        ("PUBLIC_URL", "https://book.example.org/?hunter2"),
    ],
)
def test_a_bad_value_is_refused_by_variable_name_without_printing_secrets(name, value):
    with pytest.raises(CannotStart, match=f"^GRANTBOOK_{name}: ") as refusal:
        Config.from_environment({f"GRANTBOOK_{name}": value})
    assert "hunter2" not in str(refusal.value)


def test_mail_needs_a_sender():
    with pytest.raises(CannotStart, match="GRANTBOOK_MAIL_FROM"):
        Config.from_environment({"GRANTBOOK_SMTP_URL": "smtp://127.0.0.1"})


@pytest.mark.parametrize(
    ("given", "used"),
    [
        ("postgres://me:a%40b@127.0.0.1/db", "postgresql+psycopg://me:a%40b@127.0.0.1/db"),
        ("postgresql:///db", "postgresql+psycopg:///db"),
        ("sqlite:///here.db", f"sqlite:///{Path('here.db').resolve()}"),
    ],
)
def test_a_database_address_is_completed(given, used):
    assert Config.from_environment({"GRANTBOOK_DATABASE_URL": given}).database_url == used


@pytest.mark.parametrize(
    ("given", "used"),
    [
        ("https://book.example.org/", "https://book.example.org"),
        ("HTTPS://Example.org:8443/Book//", "https://example.org:8443/Book"),
        ("https://crédit.example/mon livre", "https://xn--crdit-csa.example/mon%20livre"),
        ("http://[::1]:8000", "http://[::1]:8000"),
    ],
)
def test_the_public_address_is_made_ready_for_links(given, used):
    assert Config.from_environment({"GRANTBOOK_PUBLIC_URL": given}).public_url == used


def test_the_deployment_page_lists_exactly_the_variables_that_are_read():
    asked = set()

    class Environ(UserDict):
        def get(self, name, default=None):
            asked.add(name)
            return default

    Config.from_environment(Environ())
    page = (ROOT / "docs/deployment.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `(GRANTBOOK_\w+)`", page, re.M)) == asked
