"""Keeps the templates' indentation out of the pages, where a large grid would repeat it."""

import re

from jinja2.ext import Extension

_PREFORMATTED_OR_INDENT = re.compile(r"(<(pre|textarea)\b.*?</\2>)|(?<=\n)[ \t]+", re.DOTALL)


class StripIndentation(Extension):
    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        return _PREFORMATTED_OR_INDENT.sub(lambda match: match[1] or "", source)
