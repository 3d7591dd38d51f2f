"""The long steps behind these pages. Each can run in a process of its own."""

import shutil
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from db.database import Database
from db.errors import InputError
from db.jobs import exclusive_job
from db.loading import summary
from db.loading.choices import Answer, Choices, Unclear
from db.loading.findings import Findings
from db.loading.load import Outcome, load_sources, source_names
from db.loading.store import load_ids, undo_load
from db.progress import Progress, silent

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
    with closing(Database(url)) as database:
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
    with closing(Database(url)) as database:
        with exclusive_job(database, f"Load of {source_names(path for path, _ in sources)}"):
            load_sources(database, sources, Findings(choices), progress=progress)
        shutil.rmtree(folder, ignore_errors=True)
        _analyse(database, progress, done="The files were loaded")


def undo_and_analyse(url: str, load_id: int, *, progress: Progress) -> None:
    with closing(Database(url)) as database:
        with exclusive_job(database, f"Undo of load {load_id}"):
            undo_load(database, load_id, progress=progress)
        with database.read() as connection:
            left = load_ids(connection)
        if left:
            _analyse(database, progress, done="The load was undone")


def analyse_growth(url: str, *, progress: Progress) -> None:
    with closing(Database(url)) as database:
        _analyse(database, progress, done="The rates were saved")


def _analyse(database: Database, progress: Progress, *, done: str) -> None:
    from analytics.pipeline.run import analyze

    try:
        analyze(database, progress=progress)
    except InputError as error:
        raise InputError(f"{done}, but there is no new analysis. {error}") from error
