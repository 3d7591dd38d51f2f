"""Every report at /export/REPORT.csv and .xlsx."""

import tempfile
from collections.abc import Generator
from itertools import chain

import flask

from analytics.reports import all_reports
from analytics.reports.files import csv_chunks, write_excel
from analytics.reports.report import Report
from dashboard.site import Site
from db.edits import audit
from db.queries.settings import get_setting
from db.queries.snapshot import take_snapshot

SEMICOLONS = "csv_semicolons"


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
        report = report_for(site, name)
        book = tempfile.TemporaryFile()  # noqa: SIM115  (the response closes it)
        with site.read() as snapshot:
            write_excel(report, snapshot, flask.request.args.to_dict(), book)
        _log(site, report)
        book.seek(0)
        return flask.send_file(book, as_attachment=True, download_name=f"{report.name}.xlsx")


def _log(site: Site, report: Report) -> None:
    audit.record_export(site.database, report.name, flask.request.args.to_dict())
