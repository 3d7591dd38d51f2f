"""`whitespot loads`: the list of loads, undoing one, and the rows it set aside."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from db.common.atomic import replacing
from db.common.errors import InputError
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl, show_progress

LAST_ID = 2**31 - 1


def loads(
    undo: Annotated[
        int | None, typer.Option(min=1, max=LAST_ID, metavar="LOAD", help="Take this load back.")
    ] = None,
    set_aside: Annotated[
        int | None,
        typer.Option(
            min=1, max=LAST_ID, metavar="LOAD", help="Write the rows it set aside as CSV."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write them. Default: print.")
    ] = None,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """List the loads, undo one, or write the rows that one set aside."""
    from db.opening import open_database
    from db.queries.loads import list_loads
    from db.upkeep.jobs import exclusive_job

    if (undo and set_aside) or (out and not set_aside):
        raise InputError(
            "Give either --undo LOAD, or --set-aside LOAD with an optional --out FILE."
        )
    database = open_database(db)
    if undo:
        from db.intake.storing.store import undo_load

        with exclusive_job(database, f"Undo of load {undo}"), show_progress() as progress:
            undo_load(database, undo, progress=progress)
        print(f"Load {undo} is undone. `whitespot analyze` brings the results up to date.")
    elif set_aside:
        from analytics.reports.loads import set_aside_csv
        from db.edits.audit import record_export
        from db.intake.storing.archive import set_aside_rows

        with database.read() as connection:
            chunks = set_aside_csv(set_aside_rows(connection, set_aside))
        record_export(database, "rows set aside", {"load": str(set_aside)})
        if out is None:
            sys.stdout.buffer.writelines(chunks)
        else:
            with replacing(out) as draft, draft.open("wb") as target:
                target.writelines(chunks)
    else:
        with database.read() as connection:
            rows = list_loads(connection)
        row_format = "{:>4}  {:<16}  {:>11}  {:>11}  {:>16}  {:>9}  {}".format
        head = row_format(
            "load", "loaded (UTC)", "lines", "new lines", "revenue", "set aside", "source"
        )
        print(head if rows else "Nothing is loaded yet.")
        for row in reversed(rows):
            counts = f"{row.lines:,}", f"{row.new_lines:,}", f"{row.revenue:,.2f}"
            when = f"{row.loaded_at:%Y-%m-%d %H:%M}"
            print(row_format(row.id, when, *counts, f"{row.set_aside:,}", row.source))
