"""The titles of changes, and the sentences about list items."""

import pytest

from tests.operations.steps import succeed
from webapp.catalog.lists.types import LISTS
from webapp.changes.wording.item_messages import ITEM_MESSAGES

USERS = "username,group\nzoe,north_members\n"
NETWORK = "format: 1\nusers: {zoe: {group: north_members}}"
FILES = [("import-users", USERS, "Imported"), ("apply", NETWORK, "Applied")]


@pytest.mark.parametrize(("command", "text", "verb"), FILES, ids=["users", "network"])
def test_a_change_read_from_standard_input_says_so(world, root, command, text, verb):
    result = world.run(command, "--yes", "-", input=text)
    assert result.exit_code == 0, result.output
    assert f"{verb} standard input" in root.get("/logs/users?q=zoe").text


@pytest.mark.parametrize(("command", "text", "verb"), FILES, ids=["users", "network"])
def test_a_file_is_named_without_its_folders(world, root, tmp_path, command, text, verb):
    (tmp_path / "spring.txt").write_text(text)
    succeed(world, command, "--yes", tmp_path / "spring.txt")
    assert f"{verb} spring.txt" in root.get("/logs/users?q=zoe").text


def test_every_list_has_its_own_sentences():
    assert ITEM_MESSAGES.keys() == LISTS.keys()
    for key, messages in ITEM_MESSAGES.items():
        assert all(LISTS[key].singular.lower() in message.singular for message in messages)
