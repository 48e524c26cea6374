"""Making, inserting and updating thousands of models at a time."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from operator import itemgetter
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, models
from django.db.models.base import ModelState
from pydantic_core import to_json

from custody.sql import run_sql

Row = TypeVar("Row", bound=models.Model)
Fields = list["models.Field[Any, Any]"]
LOT = 1000  # Rows in a statement. One huge JSON value is slower, and cannot pass 256 MB.
_GIVEN = "jsonb_array_elements(%(rows)s::jsonb) given"


def new(model: type[Row], /, **columns: object) -> Row:
    """`model(**columns)` in a tenth of the time. It takes `fund_id`, and not `fund`."""
    fixed, made = _defaults(model)
    values = fixed | columns
    if len(values) > len(fixed):
        raise TypeError(f"{model.__name__} has no column {columns.keys() - fixed.keys()}")
    for name, make in made:
        if name not in columns:
            values[name] = make()
    row = object.__new__(model)
    row.__dict__, row._state = values, ModelState()
    return row


def stored(model: type[Row], columns: Iterable[tuple[str, object]]) -> Row:
    """A model from all the columns of its row, as unpickling makes one."""
    row = object.__new__(model)
    row.__dict__, row._state = dict(columns), ModelState()
    row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS
    return row


def insert_all(rows: Sequence[models.Model]) -> None:
    """`bulk_create` with each lot as one JSON value. It runs no field's `pre_save`."""
    for lot in _lots(rows):
        sql, columns = _insert(type(lot[0]))
        for row, (pk,) in zip(lot, run_sql(sql, {"rows": _as_json(lot, columns)}), strict=True):
            row.pk, row._state.adding, row._state.db = pk, False, DEFAULT_DB_ALIAS


def update_all(rows: Collection[models.Model], fields: Collection[str]) -> None:
    """`bulk_update` in linear time: Django's builds one CASE branch per row and field."""
    for lot in _lots(list(rows)):
        sql, columns = _update(type(lot[0]), frozenset(fields))
        run_sql(sql, {"rows": _as_json(lot, columns), "ids": [row.pk for row in lot]})


def _lots(rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    return (rows[start : start + LOT] for start in range(0, len(rows), LOT))


@cache
def _defaults(
    model: type[models.Model],
) -> tuple[dict[str, object], list[tuple[str, Callable[[], object]]]]:
    fields = model._meta.concrete_fields
    return (
        {field.attname: field.get_default() for field in fields},
        [
            (field.attname, field.default)
            for field in fields
            if callable(field.default) and field.has_default()
        ],
    )


def _as_json(rows: Collection[models.Model], fields: Fields) -> str:
    values = itemgetter(*(field.attname for field in fields))
    return to_json([values(row.__dict__) for row in rows]).decode()


@cache
def _insert(model: type[models.Model]) -> tuple[str, Fields]:
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    names = ", ".join(f'"{field.column}"' for field in fields)
    values = ", ".join(map(_value, fields, range(len(fields))))
    table = model._meta.db_table
    return f"INSERT INTO {table} ({names}) SELECT {values} FROM {_GIVEN} RETURNING id", fields


@cache
def _update(model: type[models.Model], names: frozenset[str]) -> tuple[str, Fields]:
    fields = [field for field in model._meta.concrete_fields if field.name in names]
    assignments = ", ".join(
        f'"{field.column}" = {_value(field, place)}' for place, field in enumerate(fields, 1)
    )
    matching = "id = (given->>0)::bigint AND id = ANY(%(ids)s::bigint[])"
    sql = f"UPDATE {model._meta.db_table} SET {assignments} FROM {_GIVEN} WHERE {matching}"
    return sql, [model._meta.pk, *fields]


def _value(field: "models.Field[Any, Any]", place: int) -> str:
    # With no length: a cast to varchar(20) would cut short what the column must refuse.
    match str(field.cast_db_type(connection)).partition("(")[0]:
        case "jsonb":
            return f"NULLIF(given->{place}, 'null')"
        case array if array.endswith("[]"):
            return f"ARRAY(SELECT jsonb_array_elements_text(given->{place}))::{array}"
        case plain:
            return f"(given->>{place})::{plain}"
