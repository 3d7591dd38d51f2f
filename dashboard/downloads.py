"""Every report at /export/REPORT.csv and .xlsx."""

import shutil
import tempfile
import time
from collections.abc import Generator
from itertools import chain
from pathlib import Path
from typing import IO

import flask

from analytics.reports import all_reports
from analytics.reports.files import csv_chunks, write_excel
from analytics.reports.report import Params, Report
from dashboard.site import Site
from db.common.errors import InputError
from db.common.progress import Progress
from db.connection.database import Database
from db.edits import audit
from db.queries.settings import get_setting
from db.queries.snapshot import take_snapshot
from db.queries.viewer import Viewer

SEMICOLONS = "csv_semicolons"
MANY_CELLS = 50_000  # from which a workbook is worth a process of its own
POLL_SECONDS = 0.1


def report_for(site: Site, name: str) -> Report:
    """The report of that name, if this viewer may read it."""
    report = all_reports().get(name)
    if report is None:
        flask.abort(404)
    if not site.viewer.may(report.role):
        flask.abort(403)
    return report


def register(site: Site) -> None:
    @site.route("/export/<name>.csv")
    def as_csv(name: str) -> flask.Response:
        report, params, viewer = report_for(site, name), flask.request.args.to_dict(), site.viewer

        def stream() -> Generator[bytes, None, None]:
            with take_snapshot(site.database, viewer) as snapshot:
                semicolons = get_setting(snapshot.connection, SEMICOLONS, False)
                yield from csv_chunks(report, snapshot, params, semicolons=semicolons)

        chunks = stream()
        first = next(chunks)  # so that a bad filter is an error, not a broken file
        _log(site, report)
        headers = {"Content-Disposition": f'attachment; filename="{report.name}.csv"'}
        response = flask.Response(chain([first], chunks), mimetype="text/csv", headers=headers)
        response.call_on_close(chunks.close)  # an abandoned download frees its connection
        return response

    @site.route("/export/<name>.xlsx")
    def as_excel(name: str) -> flask.Response:
        report, params = report_for(site, name), flask.request.args.to_dict()
        book = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
        many = MANY_CELLS // len(report.columns)
        with site.read() as snapshot:
            if is_small := report.count(snapshot, params, at_most=many) < many:
                write_excel(report, snapshot, params, book)
        if not is_small:
            _write_in_background(site, report, params, book)
        _log(site, report)
        book.seek(0)
        return flask.send_file(book, as_attachment=True, download_name=f"{report.name}.xlsx")


def _write_in_background(site: Site, report: Report, params: Params, book: IO[bytes]) -> None:
    """Writing a workbook holds the interpreter lock, for which every other request would wait."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "book.xlsx"
        work = site.database.url, site.viewer, report.name, params, file
        task = site.background.start("Excel download", _write_workbook, *work)
        while task.state == "running":
            time.sleep(POLL_SECONDS)
        if task.state != "done" or task.result:
            raise task.result or InputError(f"The workbook could not be written. {task.error}")
        with file.open("rb") as written:
            shutil.copyfileobj(written, book)


def _write_workbook(
    url: str, viewer: Viewer, name: str, params: Params, file: Path, *, progress: Progress
) -> InputError | None:
    """An error is handed back whole, since its class decides what a viewer may read of it."""
    try:
        with take_snapshot(Database(url), viewer) as snapshot, file.open("wb") as target:
            write_excel(all_reports()[name], snapshot, params, target)
    except InputError as error:
        return error
    return None


def _log(site: Site, report: Report) -> None:
    audit.record_export(site.database, report.name, flask.request.args.to_dict())
