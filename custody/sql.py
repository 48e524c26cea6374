"""Running fixed SQL with as little work as possible on either side of the connection."""

from collections.abc import Mapping
from typing import Any

import psycopg
from django.db import DEFAULT_DB_ALIAS, connections
from pydantic_core import from_json

_COLLECTIONS = (set, frozenset, dict, tuple)
_SHORT_LIST = 16
_SHORT_TEXT = 20_000


def run_sql(sql: str, arguments: Mapping[str, Any]) -> list[tuple[Any, ...]]:
    """As a prepared statement, unless a long list deserves a plan of its own."""
    bound = {name: list(v) if type(v) in _COLLECTIONS else v for name, v in arguments.items()}
    database: Any = connections[DEFAULT_DB_ALIAS]
    database.ensure_connection()
    if any(type(value) is list and len(value) > _SHORT_LIST for value in bound.values()):
        cursor: psycopg.Cursor[Any] = _reading_in_c(psycopg.ClientCursor(database.connection))
    elif any(type(value) is str and len(value) > _SHORT_TEXT for value in bound.values()):
        cursor = _reading_in_c(_PreparingCursor(database.connection))
    else:
        cursor = _kept_cursor(database.connection, sql)
    database._prepare_cursor(cursor).execute(sql, bound)
    assert cursor.pgresult is not None
    rows = cursor.fetchall() if cursor.pgresult.nfields else []
    cursor.pgresult.clear()
    return rows


class _PreparingCursor(psycopg.Cursor[Any]):
    def execute(self, query: Any, params: Any = None, **options: Any) -> Any:
        return super().execute(query, params, prepare=True)


def _kept_cursor(connection: psycopg.Connection[Any], sql: str) -> psycopg.Cursor[Any]:
    """A cursor that runs the same SQL again reuses its adapters. It also keeps its arguments."""
    cursors: dict[str, psycopg.Cursor[Any]] = vars(connection).setdefault("kept_cursors", {})
    if sql not in cursors:
        cursors[sql] = _reading_in_c(_PreparingCursor(connection))
    return cursors[sql]


def _reading_in_c(cursor: psycopg.Cursor[Any]) -> psycopg.Cursor[Any]:
    """Django reads times and JSON in Python, which is half the cost of reading an instruction."""
    cursor.adapters.register_loader("timestamptz", _TIMES)
    cursor.adapters.register_loader("jsonb", _Json)
    return cursor


class _Json(psycopg.adapt.Loader):
    def load(self, data: psycopg.abc.Buffer) -> Any:
        return from_json(bytes(data))


_TIMES: Any = psycopg.adapters.get_loader(
    psycopg.adapters.types["timestamptz"].oid, psycopg.pq.Format.TEXT
)
