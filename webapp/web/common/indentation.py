"""Keeps the templates' indentation out of the pages, where a large grid would repeat it."""

import re

from jinja2.ext import Extension

_PREFORMATTED_OR_INDENT = re.compile(
    r"(?P<preformatted><(pre|textarea)\b.*?</\2>)|(?<=\n)[ \t]+", re.DOTALL
)


class StripIndentation(Extension):
    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        def replacement(match: re.Match[str]) -> str:
            if match["preformatted"]:
                return match[0]
            # Jinja drops the line break after a tag, so the indent may be all that parts two words.
            return " " if source.endswith(("%}\n", "#}\n"), 0, match.start()) else ""

        return _PREFORMATTED_OR_INDENT.sub(replacement, source)
