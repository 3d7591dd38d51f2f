"""Reading sales from the company's own database: streamed, and never writing there."""

import re
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from db.common.errors import InputError
from db.common.progress import Progress, silent
from db.intake.reading import limits
from db.intake.reading.table import Column, Table
from db.intake.reading.typed import column_of_values, numbered_table

BATCH_ROWS = 50_000
DRIVERS = {
    "postgres": "postgresql+psycopg",
    "postgresql": "postgresql+psycopg",
    "mysql": "mysql+pymysql",
    "mariadb": "mariadb+pymysql",
}
READ_ONLY = {
    "postgresql": "SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY",
    "mysql": "SET SESSION TRANSACTION READ ONLY",
    "mariadb": "SET SESSION TRANSACTION READ ONLY",
    "sqlite": "PRAGMA query_only = ON",
}
QUOTED_OR_COMMENT = re.compile(r"'[^']*'|\"[^\"]*\"|`[^`]*`|--[^\n]*|/\*.*?\*/", re.DOTALL)


def read_query(url: str, query: str, *, progress: Progress = silent) -> Table:
    """Run one SELECT. The table is named for the database, without user or password."""
    address = _address(url)
    name = sa.URL.create(
        address.get_backend_name(), host=address.host, port=address.port, database=address.database
    ).render_as_string()
    bare = QUOTED_OR_COMMENT.sub(" ", query).strip().rstrip("; \n")
    if not re.match(r"(?i)[(\s]*(select|with)\b", bare) or re.search(r"(?i);|\binto\b", bare):
        raise InputError("--query must be one SELECT statement: Whitespot only reads.")
    try:
        engine = sa.create_engine(address, poolclass=sa.NullPool)
    except (ImportError, sa.exc.NoSuchModuleError) as error:
        raise InputError(
            f"There is no driver for {name} ({error}). Install Whitespot with the extra "
            "[postgresql] or [mysql], or the driver that SQLAlchemy names for your database."
        ) from error
    try:
        with engine.connect() as connection:  # leaves by a rollback
            if statement := READ_ONLY.get(connection.dialect.name):
                connection.exec_driver_sql(statement)
                connection.commit()
            if connection.dialect.driver == "psycopg":
                _read_dates_as_text(connection)
            return _stream(connection, name, query.strip().rstrip(";"), progress)
    except sa.exc.SQLAlchemyError as error:
        cause = " ".join(str(getattr(error, "orig", error)).split())
        if address.password:
            cause = cause.replace(address.password, "***")
        raise InputError(f"Cannot read from {name}: {cause}. Check --from and --query.") from None


def _read_dates_as_text(connection: sa.Connection) -> None:
    """Python has no date for PostgreSQL's "infinity", and the driver would fail on one."""
    from psycopg.types.string import TextLoader

    class DateLoader(TextLoader):
        def load(self, data: Any) -> bytes | str:
            return "" if bytes(data).endswith(b"infinity") else super().load(data)

    connection.exec_driver_sql("SET DateStyle = ISO")
    driver: Any = connection.connection.driver_connection
    for kind in ("date", "timestamp", "timestamptz"):
        driver.adapters.register_loader(kind, DateLoader)


def _address(url: str) -> sa.URL:
    try:
        address = sa.make_url(url)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError("--from must be a URL such as postgresql://user@host/sales.") from None
    if "@" in (address.host or ""):  # the rest of a password, which messages would then show
        raise InputError("--from: write an @ in the password as %40.")
    if address.get_backend_name() == "sqlite" and not Path(address.database or "").is_file():
        raise InputError(f"There is no database file {address.database}. Check --from.")
    return address.set(drivername=DRIVERS.get(address.drivername, address.drivername))


def _stream(connection: sa.Connection, name: str, query: str, progress: Progress) -> Table:
    options = {"stream_results": True, "no_parameters": True}
    result = connection.exec_driver_sql(query, execution_options=options)
    headers = list(result.keys())
    batches, count = [], 0
    progress(f"Reading {name}")
    for rows in result.partitions(BATCH_ROWS):
        count += len(rows)
        limits.check_shape(name, count, len(headers))
        batches.append([column_of_values(values) for values in zip(*rows, strict=True)])
    columns = [Column.stack(parts) for parts in zip(*batches, strict=True)]
    table = numbered_table(name, headers, columns or [Column.of([])] * len(headers))
    limits.check_cells(table)
    return table
