"""A selection's rows, or every row with its drawn cluster, as CSV."""

import csv
import io
from collections.abc import Iterator

import flask
import numpy as np

from analytics.explore.attributes import Attribute
from analytics.reports.cells import as_text
from analytics.reports.explore.selections import from_token, label_all
from analytics.reports.explore.tables import open_table
from dashboard.downloads import SEMICOLONS
from dashboard.site import Site
from db.edits.audit import record_export
from db.queries.settings import get_setting
from db.queries.snapshot import take_snapshot


def register(site: Site) -> None:
    @site.route("/explore/rows.csv")
    def rows() -> flask.Response:
        """The rows of the token `groups`; with `labelled`, all rows and their group's number."""
        asked, viewer = flask.request.args, site.viewer
        labelled = "labelled" in asked
        with site.read() as snapshot:
            table = open_table(snapshot, asked.get("table"))
            groups = from_token(snapshot, table, asked.get("groups"))
            semicolons = get_setting(snapshot.connection, SEMICOLONS, False)
        record_export(site.database, "explore rows", {"table": table.name})
        attributes = table.sample.attributes

        def encoded(lines: Iterator | list) -> bytes:
            buffer = io.StringIO()
            csv.writer(buffer, delimiter=";" if semicolons else ",").writerows(lines)
            return buffer.getvalue().encode()

        def stream() -> Iterator[bytes]:
            header = ["customer_id" if table.of_customers else "id"]
            header += ["cluster"] if labelled else []
            yield "\ufeff".encode() + encoded([header + [as_text(a.name) for a in attributes]])
            with take_snapshot(site.database, viewer) as snapshot:
                for block, labels in label_all(snapshot, table, groups):
                    kept = (labels >= 0) | labelled | (not groups)
                    columns = [[as_text(key) for key in block.ids[kept]]]
                    if labelled:
                        columns.append([str(n + 1) if n >= 0 else "" for n in labels])
                    for attribute, values in zip(attributes, block.values[kept].T, strict=True):
                        columns.append(_cells(attribute, values, decimal_comma=semicolons))
                    yield encoded(zip(*columns, strict=True))

        headers = {"Content-Disposition": 'attachment; filename="rows.csv"'}
        return flask.Response(stream(), mimetype="text/csv", headers=headers)


def _cells(attribute: Attribute, values: np.ndarray, *, decimal_comma: bool) -> list[str]:
    distinct, codes = np.unique(values, return_inverse=True)
    known = distinct[~np.isnan(distinct)]
    if attribute.categories:
        texts = [as_text(attribute.categories[int(value)]) for value in known]
    else:
        mark = "," if decimal_comma else "."
        texts = [np.format_float_positional(v, trim="-").replace(".", mark) for v in known]
    return np.array([*texts, ""], dtype=object)[codes].tolist()  # NaN sorts last
