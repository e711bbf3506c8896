"""A SQLite database is at the configured path, whatever characters the path contains."""

import shutil
from urllib.parse import quote

import pytest

from tests.support.world import EXAMPLE, World
from webapp.config import CannotStart, Config
from webapp.embed import Grantbook
from webapp.models import db
from webapp.runtime import bare_app

FOLDERS = ["what?", "a?b=c", "a%41", "50% #1 ação"]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A database file that holds the user ana."""
    world = World(bare_app(Config(tmp_path_factory.mktemp("stored"))))
    world.apply(EXAMPLE)
    with world.app.app_context():
        db.engine.dispose()
    return world.config.home / "grantbook.sqlite3"


def opened(**variables):
    """The file that SQLite itself says it has open."""
    config = Config.from_environment({f"GRANTBOOK_{k}": str(v) for k, v in variables.items()})
    with bare_app(config, prepare=False).app_context():
        path = db.session.execute(db.text("PRAGMA database_list")).one().file
        db.session.remove()
        db.engine.dispose()
    return path


@pytest.mark.parametrize("name", FOLDERS)
def test_the_database_is_in_the_home_folder(tmp_path, name):
    assert opened(HOME=tmp_path / name) == str(tmp_path / name / "grantbook.sqlite3")
    assert [each.name for each in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", FOLDERS)
@pytest.mark.parametrize("written", [str, quote])
def test_a_url_may_hold_the_path_as_it_is_or_encoded(tmp_path, stored, name, written):
    path = tmp_path / name / "book.db"
    path.parent.mkdir()
    url = f"sqlite:///{written(str(path))}"
    assert opened(DATABASE_URL=url) == opened(DATABASE_URL=f"{url}?timeout=30") == str(path)
    shutil.copy(stored, path)
    assert Grantbook(url).load("ana").status == "active"


def test_a_relative_url_is_in_the_working_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "a%41?").mkdir()
    monkeypatch.chdir(folder)
    assert opened(DATABASE_URL="sqlite:///book.db") == str(folder / "book.db")


@pytest.mark.parametrize(
    ("name", "misread"), [("data?1", "data"), ("a%41", "aA/grantbook.sqlite3")]
)
def test_a_database_that_the_first_release_misplaced_is_found(tmp_path, stored, name, misread):
    home, old = tmp_path / name, tmp_path / misread
    home.mkdir()
    old.parent.mkdir(exist_ok=True)
    shutil.copy(stored, old)
    assert opened(DATABASE_URL=f"sqlite:///{home}/grantbook.sqlite3") == str(old)
    with pytest.raises(CannotStart, match="move that file") as refusal:
        bare_app(Config(home))
    assert f"kept it in {old}." in str(refusal.value)
    old.rename(home / "grantbook.sqlite3")
    assert World(bare_app(Config(home))).user("ana")


def test_a_new_home_ignores_a_sibling_folder_with_the_decoded_name(tmp_path, stored):
    shutil.copytree(stored.parent, tmp_path / "aA")
    home = tmp_path / "a%41"
    assert World(bare_app(Config(home))).user("ana") is None
    with pytest.raises(CannotStart, match="both exist"):
        opened(DATABASE_URL=f"sqlite:///{home}/grantbook.sqlite3")
