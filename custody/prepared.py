"""The queries that every payment makes, built once and planned once.

Django takes several times longer to turn a queryset into SQL than PostgreSQL takes to answer it.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, models
from django.db.models import Expression, Lookup, QuerySet
from django.db.models.query import ModelIterable, get_related_populators
from psycopg.sql import Literal

from custody.rows import stored
from custody.sql import run_sql

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")


@models.Field.register_lookup
@models.ForeignObject.register_lookup
class AnyOf(Lookup):
    """`__in` with one parameter, so that the SQL is the same however long the list is."""

    lookup_name, prepare_rhs = "any", False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        column, parameters = self.process_lhs(compiler, connection)
        # With no length: a cast to varchar(20) would cut a longer text down to a match.
        element = self.lhs.output_field.cast_db_type(connection).partition("(")[0]
        values = self.rhs if isinstance(self.rhs, _Argument) else list(self.rhs)
        return f"{column} = ANY(%s::{element}[])", [*parameters, values]


def prepared(build: Callable[Arguments, QuerySet[Any, Row]]) -> Callable[Arguments, list[Row]]:
    """Makes a function that returns a queryset return its rows, as models or as tuples.

    `build` runs only once, on stand-ins. So it may pass its arguments to lookups, and nothing
    else: no `if`, no arithmetic, and `__any` in place of `__in`. Give ids, not models.
    """
    names = list(inspect.signature(build).parameters)
    compiled = cache(lambda: _Compiled(build(*map(_Argument, names))))  # type: ignore[call-arg, arg-type]

    @wraps(build)
    def run(*given: Arguments.args, **named: Arguments.kwargs) -> list[Row]:
        return compiled().rows(dict(zip(names, given, strict=False), **named))

    return run


class _Argument(Expression):
    def __init__(self, name: str) -> None:
        super().__init__(models.Field())
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


class _Compiled:
    def __init__(self, queryset: QuerySet[Any, Any]) -> None:
        self.compiler = compiler = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        connection.ensure_connection()
        # Constants go into the text, or a plan made once could not use a partial index.
        self.sql = sql % tuple(
            f"%({each.name})s"
            if isinstance(each, _Argument)
            else Literal(each).as_string(connection.connection)
            for each in parameters
        )
        self.model = queryset.model if queryset._iterable_class is ModelIterable else None
        if self.model:
            self.places = compiler.klass_info["select_fields"]
            self.names = [compiler.select[place][0].target.attname for place in self.places]
            self.related = get_related_populators(  # type: ignore[call-arg]
                compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS
            )

    def rows(self, arguments: Mapping[str, Any]) -> list[Any]:
        rows = run_sql(self.sql, arguments)
        return list(map(self._instance, rows)) if self.model else rows

    def _instance(self, row: tuple[Any, ...]) -> models.Model:
        assert self.model
        own = row[self.places[0] : self.places[-1] + 1]
        instance: models.Model = stored(self.model, zip(self.names, own, strict=True))
        for populator in self.related:
            populator.populate(row, instance)
        for name, place in self.compiler.annotation_col_map.items():
            setattr(instance, name, row[place])
        return instance
