"""`whitespot demo`."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from db.common.errors import InputError
from db.common.progress import Progress, silent
from whitespot.commands.analyze import run_analysis
from whitespot.commands.serve import DEFAULT_PORT, LOOPBACK, Port, run_server
from whitespot.terminal import show_progress

if TYPE_CHECKING:
    from db.connection.database import Database

DEMO_ACCOUNTS = 2000


def demo(
    port: Port = DEFAULT_PORT,
    # No environment variable here: generated sales must never reach the company's database.
    db: Annotated[
        str, typer.Option("--db", metavar="URL", help="The demo's own database.")
    ] = "sqlite:///whitespot-demo.db",
    files: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Only write its sales, customers and products there."),
    ] = None,
) -> None:
    """Serve a generated company, from a database of its own."""
    from db.opening import open_database
    from db.queries.settings import GENERATED, get_setting
    from db.queries.snapshot import TOTALS, take_snapshot
    from whitespot.demo.team import work_the_lists

    if files:
        _write_files(files)
        return
    database = open_database(db)
    with take_snapshot(database) as snapshot:
        loaded, analysed = snapshot.data_version, snapshot.part(TOTALS)
        if loaded and not get_setting(snapshot.connection, GENERATED):
            raise InputError(f"{database.name} holds real sales. Give the demo another --db.")
    if not loaded:
        with show_progress() as progress:
            load_demo(database, progress=progress)
    if not (loaded and analysed):
        run_analysis(database)
        work_the_lists(database)
    run_server(database, LOOPBACK, port)


def _write_files(folder: Path) -> None:
    from whitespot.demo import write_company

    try:
        # A company's own export may well be called sales.csv.
        if folder.is_dir() and any(folder.iterdir()):
            raise InputError(f"{folder} is not empty. Give --files a new folder.")
        paths = write_company(folder, accounts=DEMO_ACCOUNTS)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another.") from error
    print("Wrote generated data to", ", ".join(map(str, paths)))


def load_demo(
    database: "Database", *, accounts: int = DEMO_ACCOUNTS, progress: Progress = silent
) -> None:
    from db.edits.settings import set_setting
    from db.intake.interpreting.choices import Choices
    from db.intake.load import load_files
    from db.queries.settings import GENERATED
    from whitespot.demo import write_company

    progress("Generating a company")
    with database.write() as connection:
        set_setting(connection, GENERATED, True)
    with tempfile.TemporaryDirectory() as folder:
        sales, customers, products = write_company(Path(folder), accounts=accounts)
        load_files(
            database,
            [sales],
            customers=[customers],
            products=[products],
            choices=Choices(currency="EUR"),
            progress=progress,
        )
