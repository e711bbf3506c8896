"""Writing many rows with few statements, and none when there is nothing to write."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import sqlalchemy as sa

from webapp.models.database import db

_BATCH = 5000


def insert_rows(model: Any, rows: Iterable[Mapping[str, Any]]) -> None:
    remaining = iter(rows)
    while batch := list(islice(remaining, _BATCH)):
        db.session.execute(sa.insert(model.__table__), batch)


def update_rows(model: Any, rows: Iterable[Mapping[str, Any]]) -> None:
    """Each row has its `id` and the same other columns."""
    statement = sa.update(model.__table__).where(model.id == sa.bindparam("row_id"))
    remaining = ({"row_id" if k == "id" else k: value for k, value in row.items()} for row in rows)
    while batch := list(islice(remaining, _BATCH)):
        db.session.execute(statement, batch)


def update_where(model: Any, condition: sa.ColumnElement[bool], **values: Any) -> int:
    """Returns how many rows matched."""
    return _run(sa.update(model.__table__).values(**values), condition)


def delete_where(model: Any, condition: sa.ColumnElement[bool]) -> int:
    return _run(sa.delete(model.__table__), condition)


def _run(statement: sa.Update | sa.Delete, condition: sa.ColumnElement[bool]) -> int:
    if condition is sa.false():
        return 0
    return db.session.connection().execute(statement.where(condition)).rowcount
