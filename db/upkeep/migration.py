"""The database formats, and migrating between them: whole or not at all."""

from pathlib import Path

import sqlalchemy as sa

from db.common.errors import InputError
from db.connection.database import Database

MIGRATIONS = Path(__file__).parent.parent / "migrations"
FIRST_FORMAT = "0001"


def known_formats() -> list[str]:
    """The revisions, oldest first, from the migrations' file names: Alembic is slow to import."""
    return sorted(script.name[:4] for script in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def stored_format(database: Database) -> str | None:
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


def migrate(database: Database, revision: str) -> None:
    from alembic import command
    from alembic.config import Config

    from db.upkeep.views import views_detached

    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    # To alter a table SQLite rebuilds it, and dropping the old one would cascade to its children.
    enforce = "PRAGMA foreign_keys = OFF" if database.file else None
    found = stored_format(database)
    database.close()  # so that the one connection opened next is also the one that migrates
    try:
        if enforce:
            database.execute_outside_transaction(enforce)
        # The views' definitions fit only the newest format.
        newest = revision == known_formats()[-1]
        with database.write() as connection, views_detached(connection, redefine=newest):
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
            if newest and found == FIRST_FORMAT:
                from db.upkeep.account_columns import fill_account_columns

                fill_account_columns(connection)
            if newest and found:
                from db.intake.storing.line_blocks import pack_if_missing

                pack_if_missing(connection)
    finally:
        database.close()
