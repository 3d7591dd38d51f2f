"""What every command shares: the database option, warnings and progress."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from db.common.progress import Progress

DEFAULT_DATABASE = "sqlite:///whitespot.db"

DatabaseUrl = Annotated[
    str,
    typer.Option(
        "--db", envvar="WHITESPOT_DB", metavar="URL", help="The database: a URL or a file name."
    ),
]


def warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


@contextmanager
def show_progress() -> Iterator[Progress]:
    """Report steps on standard error: a live bar in a terminal, a line per step in a log."""
    if not sys.stderr.isatty():
        last = None

        def log(step: str, fraction: float | None = None, /) -> None:
            nonlocal last
            if step != last:
                print(f"{step}...", file=sys.stderr, flush=True)
            last = step

        yield log
        return

    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)

        def draw(step: str, fraction: float | None = None, /) -> None:
            # `update` takes a total of None as "unchanged", so a pulsing bar is set directly.
            bar.tasks[0].total = None if fraction is None else 1
            bar.update(task, description=step, completed=fraction or 0)

        yield draw
