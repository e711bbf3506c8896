"""A located error keeps its parts, so that the API can leave out a suggested name."""

import pytest

from webapp.files.network.document import Error
from webapp.text.messages import sentences, without_suggestions
from webapp.text.suggestions import suggestion


@pytest.mark.parametrize(
    ("file_name", "line", "place"),
    [("a.yaml", 1234, "a.yaml:1234: "), ("a.yaml", 0, "a.yaml: "), ("", 3, "")],
)
def test_a_suggestion_can_be_removed_from_a_located_error(file_name, line, place):
    from_reader = sentences("Unknown.", suggestion("secrt", ["secret"]))
    message = Error(line, "users.ana", from_reader).located(file_name)
    assert "secret" in message
    assert without_suggestions(message) == f"{place}users.ana: Unknown."
