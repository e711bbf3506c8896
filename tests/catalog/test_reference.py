from tests.support.world import ROOT
from webapp.catalog.reference import reference
from webapp.catalog.settings import SETTINGS


def test_the_reference_in_the_docs_is_current_and_has_every_setting():
    written = (ROOT / "docs/settings.md").read_text(encoding="utf-8")
    assert written == reference(), "Run `make docs`"
    assert [key for key in SETTINGS if f"\n| `{key}` |" not in written] == []
