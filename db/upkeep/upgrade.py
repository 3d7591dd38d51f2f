"""Bringing an earlier release's database into this one's format, with a backup to go back to."""

import glob
import logging
from pathlib import Path
from urllib.parse import quote

import sqlalchemy as sa

from db.common.clock import utc_now
from db.common.errors import InputError
from db.connection.database import Database
from db.upkeep.backup import write_backup
from db.upkeep.jobs import job_lock_or_refusal
from db.upkeep.migration import known_formats, migrate, stored_format

WAIT_SECONDS = 120  # for another process that started at the same time, and is upgrading

log = logging.getLogger(__name__)


def upgrade(database: Database) -> None:
    """The backup gets its lasting name only on success, so failed tries leave one at most."""
    with job_lock_or_refusal(database, WAIT_SECONDS):
        found, wanted = stored_format(database), known_formats()[-1]
        if found == wanted:
            return
        beside = database.file or Path(quote(database.engine.url.database or "whitespot", safe=""))
        stem = f"{beside.name}.format-{found}"
        pending = beside.with_name(f"{stem}.upgrading.backup")
        log.warning("Backing up %s, to upgrade it to format %s.", database.name, wanted)
        _back_up(database, pending)
        try:
            migrate(database, wanted)
        except sa.exc.DBAPIError as error:
            pending.unlink()
            raise InputError(
                f"Cannot upgrade {database.name}, which is unchanged: {str(error.orig).strip()}\n"
                "If this names a view or table of your own, drop or rename it and start again. "
                "Views on the whitespot_ views can stay."
            ) from error
        kept = pending.replace(beside.with_name(f"{stem}.{utc_now():%Y%m%d-%H%M%S}.backup"))
        log.warning("Upgraded. The state before is in %s", kept.resolve())


def _back_up(database: Database, target: Path) -> None:
    for leftover in target.parent.glob(f".{glob.escape(target.name)}.*"):  # of a killed try
        leftover.unlink()
    try:
        write_backup(database, target)
    except InputError as error:
        place = "the database's folder" if database.file else "the current folder"
        raise InputError(
            f"{database.name} was not upgraded, since its backup in {place} failed. {error}"
        ) from error
