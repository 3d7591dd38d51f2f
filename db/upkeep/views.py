"""Keeping the SQL views, and all that users have built on them, through a migration.

Neither database lets a migration alter a table that a view reads.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from db.upkeep.view_definitions import view_queries

PREFIX = "whitespot_"
COLUMN_TYPES = sa.text(
    "SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute "
    "WHERE attrelid = to_regclass(:view) AND attnum > 0 ORDER BY attnum"
)
VIEW_OPTIONS = sa.text("SELECT reloptions FROM pg_class WHERE oid = to_regclass(:view)")
SQLITE_VIEWS_AND_TRIGGERS = (
    "SELECT type, name, sql FROM sqlite_master WHERE type IN ('view', 'trigger') ORDER BY type DESC"
)


@contextmanager
def views_detached(connection: sa.Connection, *, redefine: bool) -> Iterator[None]:
    """Within the block no view of ours reads a table. `redefine` then gives them today's form."""
    queries = {PREFIX + name: query for name, query in view_queries().items()} if redefine else {}
    detach = _emptied if connection.dialect.name == "postgresql" else _set_aside
    with detach(connection, queries):
        yield


@contextmanager
def _emptied(connection: sa.Connection, queries: dict[str, sa.Select]) -> Iterator[None]:
    """PostgreSQL ties grants, comments, the owner and dependent views to the view itself.

    So it is never dropped, only replaced: first by one of nulls with the same columns.
    """
    types: dict[str, dict[str, str]] = {
        view: dict(connection.execute(COLUMN_TYPES, {"view": view}).all()) for view in queries
    }
    for view, columns in types.items():
        if columns:
            nulls = (f'NULL::{kind} AS "{name}"' for name, kind in columns.items())
            _replace(connection, view, f"SELECT {', '.join(nulls)}")
    yield
    for view, query in queries.items():
        # A replacement must begin with the same columns, whatever became of the tables' types.
        kept = [f'"{name}"::{kind}' for name, kind in types[view].items()]
        added = [f'"{c.name}"' for c in query.selected_columns if c.name not in types[view]]
        rows = _sql(connection, query)
        _replace(connection, view, f"SELECT {', '.join(kept + added)} FROM ({rows}) AS {view}")


def _replace(connection: sa.Connection, view: str, select: str) -> None:
    options = connection.scalar(VIEW_OPTIONS, {"view": view})  # such as security_barrier
    with_options = f"WITH ({', '.join(options)})" if options else ""
    connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {view} {with_options} AS {select}", ())


@contextmanager
def _set_aside(connection: sa.Connection, queries: dict[str, sa.Select]) -> Iterator[None]:
    """SQLite checks every view and trigger when it rebuilds a table, so users' go aside too."""
    found = connection.exec_driver_sql(SQLITE_VIEWS_AND_TRIGGERS).all()
    quote = connection.dialect.identifier_preparer.quote_identifier
    for kind, name, _ in found:
        connection.exec_driver_sql(f"DROP {kind} IF EXISTS {quote(name)}")
    yield
    for view, query in queries.items():
        connection.exec_driver_sql(f"CREATE VIEW {view} AS {_sql(connection, query)}")
    for _, name, statement in found:
        if name not in queries:
            connection.exec_driver_sql(statement)


def _sql(connection: sa.Connection, query: sa.Select) -> str:
    return str(query.compile(connection, compile_kwargs={"literal_binds": True}))
