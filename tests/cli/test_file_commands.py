"""plan, apply and export: what they print, ask and exit with."""

import errno
import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from tests.support.world import EXAMPLE
from webapp.cli import main


@pytest.fixture
def change(tmp_path):
    path = tmp_path / "change.yaml"
    path.write_text("format: 1\ngroup_sets: {north: {name: North, products: [brokering]}}\n")
    return path


def test_a_plan_lists_the_affected_users_and_writes_nothing(world, change):
    before = world.export()
    assert "3 users" in world.run("plan", change).stdout
    plan = json.loads(world.run("plan", change, "--json").stdout)
    assert (plan["users_affected"], plan["blockers"]) == (3, [])
    assert world.export() == before


def test_a_blocked_plan_lists_its_blockers(world):
    text = "format: 1\nusers: {root: {group: north_office}}"
    result = world.run("plan", "-", "--json", input=text)
    assert result.exit_code == 1
    assert "network administrator" in json.loads(result.stdout)["blockers"][0]


@pytest.mark.parametrize(("answer", "status"), [("y\n", 0), ("n\n", 1), ("", 1)])
def test_apply_shows_the_plan_and_asks(world, change, answer, status):
    result = world.run("apply", change, input=answer)
    assert "3 users" in result.stdout
    assert result.exit_code == status
    assert ("basics" in world.active("ana")["products"]) == bool(status)


def test_applying_an_export_asks_nothing_and_gives_the_same_bytes(world, tmp_path):
    path = tmp_path / "export.yaml"
    path.write_bytes(world.run("export").stdout_bytes)
    result = world.run("apply", path)
    assert (result.exit_code, result.stdout) == (0, "Nothing would change.\n")
    assert world.run("export").stdout_bytes == path.read_bytes()


def test_passwords_are_neither_exported_nor_touched(world):
    world.set_password("ana")
    before = world.user("ana").login
    world.edit("users", "ana", name="Ana Silva")
    assert world.user("ana").login == before
    exported = world.run("export").stdout
    assert ("Ana Silva" in exported, "argon2" in exported) == (True, False)


def test_the_first_command_creates_the_database(new_config):
    config = new_config()
    environ = {"GRANTBOOK_HOME": str(config.home), "GRANTBOOK_DATABASE_URL": config.database_url}
    assert CliRunner().invoke(main, ["apply", "-y", str(EXAMPLE)], env=environ).exit_code == 0
    assert "bakery" in CliRunner().invoke(main, ["export"], env=environ).stdout


@pytest.mark.parametrize("name", ["missing.yaml", "."])
def test_a_path_that_is_not_a_file_is_bad_input(empty, tmp_path, name):
    result = empty.run("apply", tmp_path / name)
    assert result.exit_code == 1
    assert str(tmp_path) in result.stderr


@pytest.mark.parametrize(
    "call", ["apply", "export more", "active", "active ana --all", "serve --port x", "aply"]
)
def test_a_usage_error_exits_with_status_2(empty, call):
    result = empty.run(*call.split())
    assert (result.exit_code, result.stdout) == (2, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="It needs a device that is full.")
def test_a_full_disk_while_writing_output_gives_a_clear_error(tmp_path):
    environ = {"GRANTBOOK_HOME": str(tmp_path), "GRANTBOOK_DATABASE_URL": ""}
    with open("/dev/full", "w") as full:
        result = subprocess.run(
            [sys.executable, "-m", "webapp.cli", "export"],
            env=os.environ | environ,
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
        )
    assert result.returncode == 1
    assert result.stderr == f"The output is incomplete: {os.strerror(errno.ENOSPC)}.\n"
