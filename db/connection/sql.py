"""SQL expressions that SQLite and PostgreSQL spell differently, or that need care."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement


class epoch_day(FunctionElement[int]):
    """A date as days since 1970-01-01."""

    type = sa.Integer()
    inherit_cache = True


class month_of(FunctionElement[str]):
    """A date's month as yyyy-mm."""

    type = sa.Text()
    inherit_cache = True


class _ascii_lower(FunctionElement[str]):
    """Text made ready for a LIKE with a lower-case ASCII pattern."""

    type = sa.Text()
    inherit_cache = True


@compiles(_ascii_lower, "sqlite")
def _ascii_lower_sqlite(element: _ascii_lower, compiler: SQLCompiler, **options: Any) -> str:
    # SQLite's LIKE ignores the case of ASCII anyway, and our lower() calls Python for each row.
    return compiler.process(element.clauses, **options)


@compiles(_ascii_lower)
def _ascii_lower_elsewhere(element: _ascii_lower, compiler: SQLCompiler, **options: Any) -> str:
    return f"lower({compiler.process(element.clauses, **options)})"


@compiles(epoch_day, "sqlite")
def _epoch_day_sqlite(element: epoch_day, compiler: SQLCompiler, **options: Any) -> str:
    return f"CAST(julianday({compiler.process(element.clauses, **options)}) - 2440587.5 AS INTEGER)"


@compiles(epoch_day)
def _epoch_day(element: epoch_day, compiler: SQLCompiler, **options: Any) -> str:
    return f"({compiler.process(element.clauses, **options)} - DATE '1970-01-01')"


@compiles(month_of, "sqlite")
def _month_sqlite(element: month_of, compiler: SQLCompiler, **options: Any) -> str:
    return f"substr({compiler.process(element.clauses, **options)}, 1, 7)"


@compiles(month_of)
def _month(element: month_of, compiler: SQLCompiler, **options: Any) -> str:
    return f"to_char({compiler.process(element.clauses, **options)}, 'YYYY-MM')"


def contains_text(column: sa.ColumnElement, text: str) -> sa.ColumnElement[bool]:
    """Whether the column holds `text`, in any case; % and _ are ordinary characters."""
    lower = _ascii_lower if text.isascii() else sa.func.lower
    return lower(sa.cast(column, sa.Text)).contains(text.lower(), autoescape=True)


def literal_table(
    columns: Mapping[str, type[sa.types.TypeEngine]], rows: Sequence[Sequence[Any]]
) -> sa.Select:
    """A few rows computed in Python as a query, to be sorted, filtered and exported like any."""
    if not rows:
        nothing = (sa.cast(sa.null(), kind).label(name) for name, kind in columns.items())
        return sa.select(*nothing).where(sa.false())
    typed = (sa.column(name, kind) for name, kind in columns.items())
    table = sa.values(*typed).data([tuple(row) for row in rows]).cte()
    # PostgreSQL takes a column of nothing but nulls for text.
    empty = [all(row[place] is None for row in rows) for place in range(len(columns))]
    return sa.select(
        *(
            sa.cast(column, column.type).label(column.name) if nulls else column
            for column, nulls in zip(table.c, empty, strict=True)
        )
    )
