"""`whitespot backup` and `whitespot restore`."""

from pathlib import Path
from typing import Annotated

import typer

from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl

File = Annotated[Path, typer.Argument(metavar="FILE", help="The backup file.")]


def backup(file: File, db: DatabaseUrl = DEFAULT_DATABASE) -> None:
    """Write everything to one file. The dashboard can go on serving."""
    from db.common.errors import InputError
    from db.connection.database import Database
    from db.edits import audit, outbox
    from db.opening import open_database
    from db.upkeep.backup import write_backup
    from db.upkeep.migration import stored_format

    database = Database(db)
    # A mistyped --db must not replace a good backup with an empty one.
    if (database.file and not database.file.exists()) or stored_format(database) is None:
        raise InputError(f"There is nothing in {database.name} to back up. Check --db.")
    database = open_database(db)
    outbox.deliver(database)
    write_backup(database, file)
    audit.record(database, "backup", str(file))
    print(f"Wrote {file}")


def restore(
    file: File,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite a database that holds data.")
    ] = False,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Bring back everything in a backup, into SQLite or PostgreSQL."""
    from db.edits import audit
    from db.opening import open_database
    from db.upkeep.backup import restore_backup

    database = open_database(db)
    restore_backup(file, database, replace=replace)
    audit.record(database, "restore", str(file))
    print(f"Restored {file} into {database.name}")
