"""Opening a database, bringing it up to date, and the two kinds of transaction."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from db.errors import InputError

BUSY_SECONDS = 60
WRITER_LOCK = 0x5753  # any number will do, so long as every writer takes the same one


class Database:
    """A Whitespot database, migrated to this release's format when it is opened."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.engine = _create_engine(url)
        try:
            self._migrate()
        except sa.exc.DBAPIError as error:
            self.close()
            raise InputError(
                f"Cannot open the database {self.name}: {str(error.orig).strip()}. "
                "Check --db or WHITESPOT_DB."
            ) from error

    @property
    def name(self) -> str:
        """The address without its password, for messages."""
        return self.engine.url.render_as_string(hide_password=True)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A transaction that sees one state of the database from start to end."""
        with self.engine.connect() as connection:
            if connection.dialect.name == "postgresql":
                connection.execution_options(isolation_level="REPEATABLE READ")
            with connection.begin():
                yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """A transaction that lands whole or not at all. Writers take turns."""
        with self.engine.connect() as connection:
            connection.execution_options(writes=True)
            try:
                transaction = connection.begin()
            except sa.exc.OperationalError as error:
                if "locked" not in str(error.orig):
                    raise
                raise InputError(
                    "The database is busy with another load or analysis. Try again when it ends."
                ) from error
            with transaction:
                if connection.dialect.name == "postgresql":
                    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(WRITER_LOCK)))
                yield connection

    def close(self) -> None:
        self.engine.dispose()

    def _migrate(self) -> None:
        config = Config()
        config.set_main_option("script_location", "db:migrations")
        scripts = ScriptDirectory.from_config(config)
        with self.read() as connection:
            found = MigrationContext.configure(connection).get_current_revision()
            foreign = found is None and sa.inspect(connection).get_table_names()
        if found == scripts.get_current_head():
            return
        if foreign:
            raise InputError(
                f"{self.name} holds another program's tables. Point --db at an empty database."
            )
        if found and found not in {script.revision for script in scripts.walk_revisions()}:
            raise InputError(
                f"{self.name} was written by a newer Whitespot (format {found}) and was left "
                "untouched. Upgrade Whitespot to open it."
            )
        with self.write() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def _create_engine(url: str) -> sa.Engine:
    try:
        address = sa.make_url(url if "://" in url else f"sqlite:///{Path(url).expanduser()}")
    except (sa.exc.ArgumentError, ValueError) as error:
        raise InputError("--db must be a file name or a URL such as sqlite:///sales.db.") from error
    backend = address.get_backend_name()
    if backend not in ("sqlite", "postgresql"):
        raise InputError(f"Whitespot keeps its data in SQLite or PostgreSQL, not in {backend}.")
    if backend == "postgresql":
        try:
            return sa.create_engine(address, pool_pre_ping=True)
        except ModuleNotFoundError as error:
            raise InputError(
                "PostgreSQL needs its driver: install Whitespot with the extra [postgresql]."
            ) from error
    engine = sa.create_engine(address, connect_args={"timeout": BUSY_SECONDS})
    sa.event.listen(engine, "connect", _prepare_sqlite)
    sa.event.listen(engine, "begin", _begin_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    # The driver's own transactions skip DDL and reads, so `_begin_sqlite` opens them instead.
    connection.isolation_level = None
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA cache_size = -64000")
    # SQLite's lower() knows only ASCII, and a search for "müller" must find "MÜLLER".
    connection.create_function("lower", 1, _lower, deterministic=True)


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


def _begin_sqlite(connection: sa.Connection) -> None:
    # A deferred transaction that reads and then writes fails at once, despite the busy timeout.
    writes = connection.get_execution_options().get("writes")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
