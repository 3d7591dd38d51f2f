"""Opening a database, and upgrading it first if an earlier release wrote it."""

import sqlalchemy as sa

from db.common.errors import InputError
from db.connection.database import Database
from db.upkeep.migration import known_formats, migrate, stored_format
from db.upkeep.upgrade import upgrade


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
    if found is None:
        migrate(database, wanted)
    elif found != wanted:
        upgrade(database)
