"""Opening a database, and upgrading it after a backup if an earlier release wrote it."""

import logging
from pathlib import Path

import sqlalchemy as sa

from db.common.clock import utc_now
from db.common.errors import InputError
from db.connection.database import Database
from db.upkeep.backup import write_backup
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
    if found == wanted:
        return
    if found:
        beside = database.file or Path(database.engine.url.database or "whitespot")
        target = beside.with_name(f"{beside.name}.format-{found}.{utc_now():%Y%m%d-%H%M%S}.backup")
        write_backup(database, target)
        log.warning("Upgrading the database. Its state before the upgrade is in %s", target)
    migrate(database, wanted)
