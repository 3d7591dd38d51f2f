"""Connecting to a database, and the two kinds of transaction."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from db.common.errors import Busy, InputError

BUSY_SECONDS = 60.0
BRIEF_SECONDS = 0.5
# PostgreSQL advisory locks. Any numbers will do, so long as all writers agree on them.
WRITER_LOCK, BRIEF_LOCK = 0x5753, 0x5754
DISK_FAULTS = ("disk is full", "disk I/O error", "No space left on device")


class Database:
    """A database in whatever format it has. `db.opening` brings one up to date."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.engine = _create_engine(url)

    @property
    def name(self) -> str:
        """The address without its password, for messages."""
        return self.engine.url.render_as_string(hide_password=True)

    @property
    def file(self) -> Path | None:
        """The SQLite file; None on PostgreSQL."""
        url = self.engine.url
        return Path(url.database or "") if url.get_backend_name() == "sqlite" else None

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A transaction that sees one state of the database from start to end."""
        with self.engine.connect() as connection:
            if connection.dialect.name == "postgresql":
                connection.execution_options(isolation_level="REPEATABLE READ")
            with connection.begin():
                yield connection

    @contextmanager
    def write(self, *, brief: bool = False) -> Iterator[sa.Connection]:
        """A transaction that lands whole or not at all. Writers take turns.

        A `brief` one touches only tables that loads and runs leave alone. On PostgreSQL it need
        not wait for them; on SQLite it soon gives up with `Busy`.
        """
        try:
            with self.engine.connect() as connection:
                connection.execution_options(patience=BRIEF_SECONDS if brief else BUSY_SECONDS)
                with connection.begin():
                    if connection.dialect.name == "postgresql":
                        lock = BRIEF_LOCK if brief else WRITER_LOCK
                        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(lock)))
                    yield connection
        except (sa.exc.OperationalError, sqlite3.OperationalError) as error:
            cause = str(getattr(error, "orig", error))
            if "database is locked" in cause:
                raise Busy(
                    "The database is busy with a load or an analysis. Try again when it ends."
                ) from error
            if any(fault in cause for fault in DISK_FAULTS):
                raise InputError(
                    f"Cannot write to {self.name}: {cause}. Nothing was changed. Free some disk "
                    "space and try again."
                ) from error
            raise

    def execute_outside_transaction(self, statement: str) -> None:
        with self.engine.connect() as connection:
            connection.connection.cursor().execute(statement)

    def close(self) -> None:
        self.engine.dispose()


def _create_engine(url: str) -> sa.Engine:
    try:
        if "://" in url:
            address = sa.make_url(url)
        else:
            address = sa.URL.create("sqlite", database=str(Path(url).expanduser()))
    except (sa.exc.ArgumentError, ValueError) as error:
        raise InputError("--db must be a file name or a URL such as sqlite:///sales.db.") from error
    backend = address.get_backend_name()
    if backend not in ("sqlite", "postgresql"):
        raise InputError(f"Whitespot keeps its data in SQLite or PostgreSQL, not in {backend}.")
    if backend == "postgresql":
        try:
            return sa.create_engine(address, pool_pre_ping=True, max_overflow=20)
        except ModuleNotFoundError as error:
            raise InputError(
                "PostgreSQL needs its driver: install Whitespot with the extra [postgresql]."
            ) from error
    if address.database in (None, "", ":memory:"):
        raise InputError("A database in memory would keep nothing. Give --db a file name.")
    # A connection reads the planner's statistics only when it opens, so none is kept for long.
    engine = sa.create_engine(
        address, connect_args={"timeout": BUSY_SECONDS}, max_overflow=20, pool_recycle=60
    )
    sa.event.listen(engine, "connect", _prepare_sqlite)
    sa.event.listen(engine, "begin", _begin_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    # The driver's own transactions skip DDL and reads, so `_begin_sqlite` opens them instead.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA cache_size = -64000")
    connection.execute("PRAGMA journal_size_limit = 67108864")  # or the log stays load-sized
    # SQLite's lower() knows only ASCII, and a search for "müller" must find "MÜLLER".
    connection.create_function("lower", 1, _lower, deterministic=True)


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _begin_sqlite(connection: sa.Connection) -> None:
    # A deferred transaction that reads and then writes fails at once, despite the busy timeout.
    patience = connection.get_execution_options().get("patience")
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {(patience or BUSY_SECONDS) * 1000:.0f}")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if patience else "BEGIN")
