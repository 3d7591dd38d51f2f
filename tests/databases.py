"""Databases for tests: SQLite files or, with WHITESPOT_TEST_BACKEND=postgresql, on a server."""

import os
import secrets
import sqlite3
from contextlib import closing, contextmanager

import sqlalchemy as sa

from db.schema import metadata

BACKEND = os.environ.get("WHITESPOT_TEST_BACKEND", "sqlite")
ON_POSTGRESQL = BACKEND == "postgresql"
LOGS = ("jobs", "audit_log")


@contextmanager
def scratch_url(folder, template=None, *, locale="ENCODING 'UTF8'"):
    """The address of a new database: empty, or a copy of `template`."""
    name = f"whitespot_test_{secrets.token_hex(6)}"
    if not ON_POSTGRESQL:
        path = folder / f"{name}.db"
        if template:
            source, target = sqlite3.connect(template.file), sqlite3.connect(path)
            with closing(source), closing(target):
                source.backup(target)
        yield f"sqlite:///{path}"
        return
    url = sa.make_url(os.environ["WHITESPOT_TEST_POSTGRESQL"])
    server = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    if template:
        template.close()
    origin = template.engine.url.database if template else "template0"
    with server.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name} TEMPLATE {origin} {locale}")
    yield url.set(database=name).render_as_string(hide_password=False)
    with server.connect() as connection:
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


def contents(database, skip=LOGS):
    with database.read() as connection:
        return {
            table.name: sorted(map(repr, connection.execute(table.select())))
            for table in metadata.sorted_tables
            if table.name not in skip
        }


def execute(database, *statements):
    """Run SQL in one transaction, and give the last statement's rows."""
    with database.write() as connection:
        for statement in statements:
            result = connection.exec_driver_sql(statement)
        return result.all() if result.returns_rows else None
