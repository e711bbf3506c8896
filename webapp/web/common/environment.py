"""The Jinja environment in which pages are rendered."""

from collections.abc import MutableMapping
from typing import Any

from flask.templating import Environment


class PageEnvironment(Environment):
    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """A plain dict, since Jinja's ChainMap is slow to walk at every render and import.

        A template does not see globals added after it was loaded. The app adds all at its start.
        """
        return {**self.globals, **(d or {})}
