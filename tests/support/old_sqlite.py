"""Fails any test in which SQLite is sent SQL that the oldest supported version lacks."""

import re
from functools import lru_cache

import sqlalchemy as sa

# What SQLite has gained since 3.34.
_NEWER = re.compile(
    r"""
    \bRETURNING\b | \bDROP\s+COLUMN\b | \bMATERIALIZED\b | -> | \)\s*STRICT\b
    | \b(RIGHT|FULL)\s+(OUTER\s+)?JOIN\b | \bDISTINCT\s+FROM\b | \bON\s+CONFLICT\s+DO\s+UPDATE\b
    | \bALTER\s+COLUMN\b | \btable_list\b | \bgroup_concat\([^()]*\bORDER\s+BY\b
    | \b(concat|concat_ws|string_agg|unixepoch|timediff|unhex|octet_length|format|unistr|if
        |jsonb\w*|json_pretty|json_error_position
        |ceil|ceiling|floor|trunc|sign|mod|pow|power|sqrt|exp|ln|log|log2|log10)\(
    """,
    re.IGNORECASE | re.VERBOSE,
)


@lru_cache(maxsize=5000)
def too_new(statement):
    found = _NEWER.search(statement)
    return found and found[0]


def refuse_newer_sql():
    @sa.event.listens_for(sa.Engine, "before_cursor_execute")
    def check(connection, cursor, statement, parameters, context, executemany):
        if connection.dialect.name == "sqlite":
            assert not too_new(statement), f"SQLite 3.34 lacks {too_new(statement)}: {statement}"
