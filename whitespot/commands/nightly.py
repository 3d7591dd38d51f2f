"""`whitespot nightly`."""

import logging
import re
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from db.common.errors import InputError
from whitespot.commands.analyze import run_analysis
from whitespot.commands.backup import backup
from whitespot.commands.digest import digest
from whitespot.commands.load import load
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl

if TYPE_CHECKING:
    from db.connection.database import Database

PASS_ON = {"allow_extra_args": True, "ignore_unknown_options": True}  # to `load`

log = logging.getLogger(__name__)


def nightly(
    context: typer.Context,
    backups: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where backups go. Default: beside the database."),
    ] = None,
    keep: Annotated[int, typer.Option(min=1, metavar="N", help="How many backups stay.")] = 7,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Load, analyse, back up, and send the weekly mail where it is due.

    Files and further options are those of `whitespot load`. Without any, nothing is loaded.
    """
    from db.opening import open_database
    from db.queries.jobs import NIGHTLY
    from db.upkeep.jobs import logged_job

    database, failures = open_database(db), []

    def attempt(step: str, work: Callable[[], None]) -> bool:
        try:
            work()
        except InputError as error:
            failures.append(f"{step}: {error}")
        except Exception as error:
            log.exception("%s failed", step)
            failures.append(f"{step}: {error!r}.")
        else:
            return True
        return False

    with logged_job(database, NIGHTLY):
        if not context.args or attempt("Load", lambda: _load(context.args, db)):
            attempt("Analysis", lambda: run_analysis(database))
        attempt("Backup", lambda: _back_up(database, backups, keep))
        attempt("Mail", lambda: _mail(db))
        if failures:
            raise InputError("\n".join(failures))


def _load(words: list[str], db: str) -> None:
    loader = typer.Typer(add_completion=False)
    loader.command()(load)
    try:
        if code := loader([*words, "--db", db], standalone_mode=False):
            raise SystemExit(code)  # after Ctrl+C
    except typer.TyperException as error:
        raise InputError(f"{error} See `whitespot load --help`.") from error


def _back_up(database: "Database", folder: Path | None, keep: int) -> None:
    """Old backups go only once the new one is whole."""
    home = database.file or Path(database.engine.url.database or "whitespot")
    folder = folder or home.with_name(f"{home.name}-backups")
    ours = re.compile(re.escape(home.stem) + r"-\d{4}-\d\d-\d\d\.backup")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        backup(folder / f"{home.stem}-{date.today()}.backup", database.url)
        for old in sorted(file for file in folder.iterdir() if ours.fullmatch(file.name))[:-keep]:
            old.unlink()
    except OSError as error:
        raise InputError(f"Cannot use {folder}: {error.strerror}. Check --backups.") from error


def _mail(db: str) -> None:
    from dashboard.mail.smtp import server_from_environment

    if server_from_environment():
        digest(db=db)
    else:
        print("No mail is sent, since WHITESPOT_SMTP_HOST is not set.")
