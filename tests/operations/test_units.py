"""The systemd units. systemd checks them, but does not run them here."""

import subprocess
import sys

from tests.support.servers import DEPLOY, program, unit_command, unit_environ
from tests.support.world import ROOT, World
from webapp.config import Config
from webapp.runtime import bare_app


def test_systemd_finds_no_error_in_the_units(tmp_path):
    units = [*DEPLOY.glob("*.service"), *DEPLOY.glob("*.timer")]
    for name in ("gunicorn", "grantbook"):
        (tmp_path / name).symlink_to(sys.executable)
    for unit in units:
        text = unit.read_text().replace("/opt/grantbook/bin", str(tmp_path))
        (tmp_path / unit.name).write_text(text)
    command = [program("systemd-analyze"), "verify", *(tmp_path / unit.name for unit in units)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    # A misspelt key is only a warning. Warnings about the machine's own units are not ours.
    assert (len(units), result.returncode) == (3, 0), result.stderr
    assert "grantbook" not in result.stderr


def test_the_timers_command_runs(tmp_path):
    environ = unit_environ(World(bare_app(Config(tmp_path))))
    command = unit_command("grantbook-due.service")
    printed = subprocess.check_output(command, cwd=ROOT, env=environ, text=True, timeout=120)
    assert "0 payments made, 0 failed" in printed
