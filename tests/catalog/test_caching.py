"""Results are cached by owner, function and arguments."""

from webapp.catalog.caching import cached
from webapp.catalog.directory import Directory


@cached
def new_list(directory, *items):
    return list(items)


@cached
def other_list(directory):
    return []


def test_a_result_is_reused_only_for_the_same_owner_function_and_arguments():
    directory = Directory({})
    assert new_list(directory) is new_list(directory)
    assert new_list(directory, 1) is new_list(directory, 1)
    assert new_list(directory, 2) == [2]
    assert new_list(directory) is not other_list(directory)
    assert new_list(directory) is not new_list(Directory({}))
