"""GET /reports, and each report under it."""

from typing import Any
from urllib.parse import urlencode

import flask
from flask_smorest import Blueprint, abort
from marshmallow import Schema, fields

from analytics.reports import all_reports
from analytics.reports.paging import read_page
from analytics.reports.report import Report
from dashboard.api import ROOT
from dashboard.api.cursors import Cursors
from dashboard.api.schemas import Page, Paging, page_schema, query_schema
from db.common.errors import InputError
from db.connection.database import Database
from db.edits import audit
from db.queries.snapshot import TOTALS, take_snapshot


class Listing(Schema):
    name = fields.String(required=True)
    help = fields.String(required=True)
    parameters = fields.List(fields.String(), required=True)
    columns = fields.Function(
        lambda report: [column.name for column in report.file_columns],
        metadata={"type": "array", "items": {"type": "string"}},
    )


def blueprint(database: Database) -> Blueprint:
    routes = Blueprint(
        "reports", __name__, url_prefix=f"{ROOT}/reports", description="As `whitespot export`"
    )
    offered = [report for _, report in sorted(all_reports().items()) if report.help]

    @routes.route("")
    @routes.response(200, Listing(many=True))
    def listing() -> list[Report]:
        """The reports that this token may read."""
        return [report for report in offered if flask.g.viewer.may(report.role)]

    def add(report: Report) -> None:
        @routes.route(f"/{report.name}", endpoint=report.name)
        @routes.doc(summary=report.help, description=f"Needs the role {report.role}, or higher.")
        @routes.arguments(query_schema(report), location="query")
        @routes.response(200, page_schema(report))
        def rows(paging: dict[str, Any]) -> dict[str, Any]:
            return _page(database, report, paging)

    for report in offered:
        add(report)

    @routes.route("/<name>")
    @routes.arguments(Paging, location="query")
    @routes.response(200, Page)
    def other(paging: dict[str, Any], name: str) -> flask.Response:
        """A table of a page, with the parameters of its download link. Its columns may change."""
        if name not in all_reports():
            abort(404, message=f"There is no such report. {ROOT}/reports lists them.")
        report = all_reports()[name]
        return flask.jsonify(page_schema(report)().dump(_page(database, report, paging)))

    return routes


def _page(database: Database, report: Report, paging: dict[str, Any]) -> dict[str, Any]:
    request, viewer = flask.request, flask.g.viewer
    if not viewer.may(report.role):
        abort(403, message=f"This report needs the role {report.role}, and this is {viewer.role}.")
    params = _params(report)
    with take_snapshot(database, viewer) as snapshot:
        cursors, run = Cursors(report, snapshot, params), snapshot.part(TOTALS)
        after = cursors.read(paging["cursor"]) if paging.get("cursor") else None
        found = read_page(report, snapshot, params, size=paging["limit"], after=after)
        page = {"report": report.name, "as_of": run and run.as_of, "currency": snapshot.currency}
    audit.record_export(database, report.name, params)
    cursor = found.last and cursors.write(found.last)
    query = cursor and urlencode(request.args.to_dict() | {"cursor": cursor})
    following = query and f"{request.script_root}{request.path}?{query}"
    return page | {"next": following, "next_cursor": cursor, "rows": found.values}


def _params(report: Report) -> dict[str, str]:
    """As on the command line. Only a report that is offered there has declared its parameters."""
    given = flask.request.args
    if repeated := [name for name, values in given.lists() if len(values) > 1]:
        raise InputError(f"{repeated[0]} is given more than once. Ask for one value at a time.")
    names = [name for name in given if name not in Paging().fields]
    return {report.parameter(name) if report.help else name: given[name] for name in names}
