"""The long steps behind these pages. Each can run in a process of its own."""

import shutil
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from db.common.errors import InputError
from db.common.progress import Progress, silent
from db.connection.database import Database
from db.intake import summary
from db.intake.interpreting.choices import Answer, Choices, Unclear
from db.intake.interpreting.findings import Findings
from db.intake.load import Outcome, load_sources, source_names
from db.intake.storing.store import load_ids, undo_load
from db.opening import open_database
from db.upkeep.jobs import exclusive_job

Sources = list[tuple[Path, str]]


@dataclass(frozen=True)
class Preview:
    findings: Findings
    outcome: Outcome | None = None
    set_aside: list[str] = field(default_factory=list)
    problem: str | None = None
    answers: list[Answer] = field(default_factory=list)


def preview(
    url: str, sources: Sources, choices: Choices, *, progress: Progress = silent
) -> Preview:
    findings = Findings(choices)
    with closing(open_database(url)) as database:
        try:
            outcome = load_sources(database, sources, findings, dry_run=True, progress=progress)
            found = Preview(findings, outcome, summary.rows_set_aside(findings))
        except Unclear as question:
            found = Preview(findings, problem=question.cause, answers=question.answers)
        except InputError as error:
            found = Preview(findings, problem=str(error))
    # The server keeps this, so it lets go of the tables.
    findings.aside.clear()
    findings.readings = [replace(r, columns=dict(r.columns)) for r in findings.readings]
    return found


def load_and_analyse(
    url: str, sources: Sources, choices: Choices, folder: Path, *, progress: Progress
) -> None:
    with closing(open_database(url)) as database:
        with exclusive_job(database, f"Load of {source_names(path for path, _ in sources)}"):
            load_sources(database, sources, Findings(choices), progress=progress)
        shutil.rmtree(folder, ignore_errors=True)
        _analyse(database, progress, done="The files were loaded")


def undo_and_analyse(url: str, load_id: int, *, progress: Progress) -> None:
    with closing(open_database(url)) as database:
        with exclusive_job(database, f"Undo of load {load_id}"):
            undo_load(database, load_id, progress=progress)
        with database.read() as connection:
            left = load_ids(connection)
        if left:
            _analyse(database, progress, done="The load was undone")


def analyse_growth(url: str, *, progress: Progress) -> None:
    with closing(open_database(url)) as database:
        _analyse(database, progress, done="The rates were saved")


def _analyse(database: Database, progress: Progress, *, done: str) -> None:
    from analytics.pipeline.run import analyze

    try:
        analyze(database, progress=progress)
    except InputError as error:
        raise InputError(f"{done}, but there is no new analysis. {error}") from error
