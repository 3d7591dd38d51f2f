"""`whitespot export`."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from db.common.atomic import replacing
from db.common.errors import InputError
from whitespot.terminal import DEFAULT_DATABASE, DatabaseUrl


def export(
    name: Annotated[
        str | None, typer.Argument(metavar="REPORT", help="Leave it out to list the reports.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="CSV, or Excel when it ends in .xlsx. Default: print."),
    ] = None,
    filters: Annotated[
        list[str] | None,
        typer.Option("--filter", metavar="NAME=VALUE", help="Keep matching rows; may repeat."),
    ] = None,
    semicolons: Annotated[
        bool, typer.Option("--semicolons", help="Semicolons and decimal commas.")
    ] = False,
    db: DatabaseUrl = DEFAULT_DATABASE,
) -> None:
    """Write a report of the current results as CSV or Excel."""
    from analytics.reports import find_report
    from analytics.reports.files import csv_chunks, write_excel
    from db.edits import audit
    from db.opening import open_database
    from db.queries.snapshot import take_snapshot

    report = find_report(name) if name else None
    if report is None or not report.help:
        _without_report(name, out, filters or [], db)
        return
    params = {report.parameter(key): value for key, value in map(_pair, filters or ())}

    database = open_database(db)
    with take_snapshot(database) as snapshot, _without_collector():
        report.select(snapshot, params)  # a bad filter fails here, before anything is written
        audit.record_export(database, report.name, params)
        chunks = csv_chunks(report, snapshot, params, semicolons=semicolons)
        if out is None:
            sys.stdout.buffer.writelines(chunks)
            return
        with replacing(out) as draft, draft.open("wb") as target:
            if out.suffix.lower() == ".xlsx":
                write_excel(report, snapshot, params, target)
            else:
                target.writelines(chunks)
    print(f"Wrote {out}", file=sys.stderr)


def _without_report(name: str | None, out: Path | None, filters: list[str], db: str) -> None:
    from analytics.reports import all_reports
    from analytics.reports.sales.review import REVIEW

    offered = {key: report for key, report in sorted(all_reports().items()) if report.help}
    if name is None:
        for key, report in offered.items():
            print(f"{key:<18} {report.help}")
        print(f"{REVIEW:<18} The monthly review, as one workbook; needs --out FILE.xlsx.")
    elif name == REVIEW:
        _export_review(out, dict(map(_pair, filters)), db)
    else:
        raise InputError(f"There is no report {name!r}. Choose from: {', '.join(offered)}.")


def _export_review(out: Path | None, params: dict[str, str], db: str) -> None:
    from analytics.reports.sales.review import REVIEW, monthly_review
    from db.edits import audit
    from db.opening import open_database
    from db.queries.snapshot import take_snapshot

    if out is None or out.suffix.lower() != ".xlsx":
        raise InputError("The review is a workbook. Add --out review.xlsx.")
    database = open_database(db)
    with take_snapshot(database) as snapshot:
        review = monthly_review(snapshot, params)
    audit.record_export(database, REVIEW, params)
    with replacing(out) as draft, draft.open("wb") as target:
        review.write(target)
    print(f"Wrote {out}", file=sys.stderr)


@contextmanager
def _without_collector() -> Iterator[None]:
    """Rows form no cycles, but millions of them would keep setting off the search for one."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--filter takes NAME=VALUE, such as owner=Smith, not {text!r}.")
    return name, value
