"""Starting on an empty, a newer or an unusable database."""

import re

import pytest

from tests.operations.steps import assert_consistent, sql, unprepared_world
from tests.support.servers import Gunicorn, wait_until
from tests.support.world import World
from webapp.config import CannotStart, Config
from webapp.runtime import bare_app

# The workers import first, and then all open the database at the same moment.
TOGETHER = """
import multiprocessing
import webapp.api, webapp.web, webapp.runtime
workers, control_socket_disable, _gate = 3, True, multiprocessing.Barrier(3)
def post_fork(server, worker):
    _gate.wait(120)
timeout = 120
"""


def test_several_workers_can_start_together_on_an_unmigrated_database(new_config, tmp_path):
    world = unprepared_world(new_config())
    (tmp_path / "together.py").write_text(TOGETHER)
    with Gunicorn(world, config=tmp_path / "together.py") as server:

        def links():
            return re.findall(r"/setup/\w{40}", server.log)

        wait_until(lambda: len(links()) == 3 or server.process.poll() is not None)
        assert (len(links()), len(set(links())), len(server.workers)) == (3, 1, 3), server.log
        assert server.remote().get(links()[0]).status == 200
    assert sql(world, "SELECT count(*) FROM groups") == [1]
    assert_consistent(world)


def test_a_newer_database_is_refused_by_commands_and_left_alone(new_config, tmp_path):
    world = World(bare_app(new_config()))
    sql(world, "UPDATE alembic_version SET version_num = '9999'")
    for command in (["verify"], ["serve", "--port", "0"], ["backup", tmp_path / "backup"]):
        result = world.run(*command)
        assert result.exit_code == 1
        assert "written by a newer release of Grantbook (schema 9999" in result.stderr
    assert sql(world, "SELECT version_num FROM alembic_version") == ["9999"]


def test_gunicorn_refuses_a_newer_database_without_a_traceback(tmp_path):
    world = World(bare_app(Config(tmp_path)))
    sql(world, "UPDATE alembic_version SET version_num = '9999'")
    with Gunicorn(world) as server:
        assert server.process.wait(120) == 1
    assert "written by a newer release" in server.log
    assert "Traceback" not in server.log


def test_an_unreachable_database_is_named_without_its_password(cluster, tmp_path):
    url = f"postgresql+psycopg://test:hunter2@127.0.0.1:{cluster.port}/absent"
    with pytest.raises(CannotStart, match='database "absent" does not exist') as refusal:
        bare_app(Config(tmp_path, url))
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("file", "words"),
    [("grantbook.sqlite3", "file is not a database"), ("secret_key", "too short")],
)
def test_a_corrupt_file_in_the_data_folder_is_explained(tmp_path, file, words):
    (tmp_path / file).write_bytes(b"spoilt \xff\xfe spoilt")
    with pytest.raises(CannotStart, match=words):
        bare_app(Config(tmp_path))


def test_a_data_folder_that_cannot_be_made_is_explained(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(CannotStart, match="Set GRANTBOOK_HOME"):
        bare_app(Config(tmp_path / "file/home"))
