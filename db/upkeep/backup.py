"""Backups. One is always a single SQLite file, so it also moves data between the two databases."""

import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

import sqlalchemy as sa

from db.common.atomic import replacing
from db.common.errors import InputError
from db.connection.database import Database
from db.edits import outbox
from db.results.statistics import renew_statistics
from db.schema import metadata
from db.schema.access import users
from db.schema.follow_up import marks
from db.schema.sales import loads
from db.upkeep.jobs import job_lock_or_refusal
from db.upkeep.migration import known_formats, migrate, stored_format

CHUNK_ROWS = 20_000
SQLITE_HEADER = b"SQLite format 3\0"


def write_backup(database: Database, target: Path) -> None:
    """Write one consistent state of the database, while others go on using it."""
    if database.file and target.resolve() == database.file.resolve():
        raise InputError(f"{target} is the database itself. Choose another name for the backup.")
    with replacing(target) as draft:
        draft.touch(0o600)  # it holds the customer book and password hashes
        try:
            if database.file:
                _copy_file(database.file, draft)
            else:
                _copy_server(database, draft)
        except sqlite3.OperationalError as error:
            raise InputError(f"Cannot write {target}: {error}. Choose another place.") from error


def restore_backup(source: Path, database: Database, *, replace: bool) -> None:
    """Make the database equal to the backup, in one transaction. The backup is only read."""
    try:
        with source.open("rb") as file:
            if file.read(len(SQLITE_HEADER)) != SQLITE_HEADER:
                raise InputError(f"{source} is not a backup. Give a file that `backup` wrote.")
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.") from error

    with job_lock_or_refusal(database), tempfile.TemporaryDirectory() as folder:
        outbox.deliver(database)
        with database.read() as connection:
            used = any(connection.scalar(sa.exists(t).select()) for t in (loads, marks, users))
        if used and not replace:
            raise InputError(
                f"{database.name} already holds data. Restore into an empty database, or add "
                "--replace to overwrite it."
            )
        # A copy, since a backup from an older release has to be migrated.
        copy = shutil.copyfile(source, Path(folder) / source.name)
        _check_whole(copy)
        backup = Database(str(copy))
        if stored_format(backup) != known_formats()[-1]:
            migrate(backup, known_formats()[-1])
        with closing(backup), backup.read() as reader, database.write() as writer:
            for table in reversed(metadata.sorted_tables):
                writer.execute(table.delete())
            _copy_rows(reader, writer, metadata.sorted_tables)
            _continue_numbering(reader, writer)
            renew_statistics(writer)


def _check_whole(file: Path) -> None:
    with closing(sqlite3.connect(file)) as connection, suppress(sqlite3.DatabaseError):
        if connection.execute("PRAGMA quick_check(1)").fetchone() == ("ok",):
            return
    raise InputError(f"{file.name} is damaged. Restore an earlier backup.")


def _copy_file(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as live, closing(sqlite3.connect(target)) as copy:
        live.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")  # one file, with no log beside it


def _copy_server(database: Database, target: Path) -> None:
    """The tables are reflected, since before an upgrade they are not yet this release's."""
    with closing(Database(str(target))) as copy:
        migrate(copy, stored_format(database) or "head")
        with database.read() as reader, copy.write() as writer:
            found = sa.MetaData()
            found.reflect(writer, only=lambda name, _: name != "alembic_version")
            for table in found.tables.values():
                for column in table.c:
                    if isinstance(column.type, sa.JSON):
                        column.type = sa.JSON(none_as_null=column.nullable is True)
                    elif not isinstance(column.type, sa.Text):
                        column.type = column.type.as_generic()
                writer.execute(table.delete())
            _copy_rows(reader, writer, found.sorted_tables)


def _copy_rows(reader: sa.Connection, writer: sa.Connection, tables: list[sa.Table]) -> None:
    for table in tables:
        with reader.execute(table.select(), execution_options={"yield_per": CHUNK_ROWS}) as rows:
            for chunk in rows.mappings().partitions():
                writer.execute(table.insert(), [dict(row) for row in chunk])


def _continue_numbering(reader: sa.Connection, writer: sa.Connection) -> None:
    """New ids start above all that the backup ever gave out, those of undone loads too."""
    issued: dict[str, int] = dict(
        reader.exec_driver_sql("SELECT name, seq FROM sqlite_sequence").all()
    )
    for table in metadata.sorted_tables:
        if (column := table.autoincrement_column) is None:
            continue
        last = max(writer.scalar(sa.select(sa.func.max(column))) or 0, issued.get(table.name, 0))
        if writer.dialect.name == "postgresql":
            sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
            writer.execute(sa.select(sa.func.setval(sequence, last + 1, False)))
        elif table.name in issued:
            writer.exec_driver_sql("DELETE FROM sqlite_sequence WHERE name = ?", (table.name,))
            writer.exec_driver_sql("INSERT INTO sqlite_sequence VALUES (?, ?)", (table.name, last))
