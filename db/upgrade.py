"""Bringing a database to this release's format: after a backup, and whole or not at all."""

import logging
from pathlib import Path
from typing import TYPE_CHECKING

import sqlalchemy as sa

from db.clock import utc_now
from db.errors import InputError

if TYPE_CHECKING:
    from db.database import Database

MIGRATIONS = Path(__file__).parent / "migrations"

log = logging.getLogger(__name__)


def known_formats() -> list[str]:
    """The revisions, oldest first, from the migrations' file names: Alembic is slow to import."""
    return sorted(script.name[:4] for script in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def stored_format(database: "Database") -> str | None:
    """The database's revision, or None if it is empty. Any other program's is refused."""
    with database.read() as connection:
        tables = sa.inspect(connection).get_table_names()
        if not tables:
            return None
        if not {"alembic_version", "loads", "run_parts"} <= set(tables):
            raise InputError(
                f"{database.name} holds another program's tables. Point --db at an empty database."
            )
        found = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    if found not in known_formats():
        raise InputError(
            f"{database.name} was written by a newer Whitespot (format {found}) and was left "
            "untouched. Upgrade Whitespot to open it."
        )
    return found


def bring_up_to_date(database: "Database") -> None:
    found, wanted = stored_format(database), known_formats()[-1]
    if database.file:
        _outside_transaction(database, "PRAGMA journal_mode = WAL")
    if found == wanted:
        return
    if found:
        from db.backup import write_backup

        beside = database.file or Path(database.engine.url.database or "whitespot")
        target = beside.with_name(f"{beside.name}.format-{found}.{utc_now():%Y%m%d-%H%M%S}.backup")
        write_backup(database, target)
        log.warning("Upgrading the database. Its state before the upgrade is in %s", target)
    migrate(database, wanted)


def migrate(database: "Database", revision: str) -> None:
    from alembic import command
    from alembic.config import Config

    from db.views import create_views, drop_views

    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    # To alter a table SQLite rebuilds it, and dropping the old one would cascade to its children.
    enforce = "PRAGMA foreign_keys = OFF" if database.file else None
    database.close()  # so that the one connection opened next is also the one that migrates
    try:
        if enforce:
            _outside_transaction(database, enforce)
        with database.write() as connection:
            drop_views(connection)
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
            if revision == known_formats()[-1]:
                create_views(connection)
    finally:
        database.close()


def _outside_transaction(database: "Database", statement: str) -> None:
    with database.engine.connect() as connection:
        connection.connection.cursor().execute(statement)
