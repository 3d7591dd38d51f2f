"""Opening a database, and upgrading it first if an earlier release wrote it."""

import logging

import sqlalchemy as sa

from db.common.errors import InputError
from db.connection.database import Database
from db.connection.faults import TO_UTF8
from db.upkeep.migration import known_formats, migrate, stored_format

log = logging.getLogger(__name__)


def open_database(url: str) -> Database:
    """The database at `url`, in this release's format."""
    database = Database(url)
    try:
        _bring_up_to_date(database)
    except sa.exc.DBAPIError as error:
        database.close()
        raise InputError(
            f"Cannot open the database {database.name}: {str(error.orig).strip()}. "
            "Check --db or WHITESPOT_DB."
        ) from error
    return database


def _bring_up_to_date(database: Database) -> None:
    found, wanted = stored_format(database), known_formats()[-1]
    if database.file:
        database.execute_outside_transaction("PRAGMA journal_mode = WAL")
    else:
        _check_encoding(database, empty=found is None)
    if found is None:
        migrate(database, wanted)
    elif found != wanted:
        from db.upkeep.upgrade import upgrade  # brings pandas, which most commands do without

        upgrade(database)


def _check_encoding(database: Database, *, empty: bool) -> None:
    """One that is in use stays open, if only so that it can be backed up."""
    with database.read() as connection:
        encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding != "UTF8":
        problem = f"{database.name} is in {encoding}, which cannot hold every name. {TO_UTF8}"
        if empty:
            raise InputError(problem)
        log.warning(problem)
