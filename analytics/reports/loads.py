"""The list of loads, and the rows that each set aside."""

import csv
import io
from collections.abc import Iterator

import pyarrow as pa
import sqlalchemy as sa

from analytics.reports.cells import as_text
from analytics.reports.files import CHUNK_ROWS
from analytics.reports.report import Column, Report
from db.schema.sales import loads

LOADS = Report(
    "loads",
    (
        Column("load", kind="count"),
        Column("loaded_at", kind="time"),
        Column("source"),
        Column("lines", kind="count"),
        Column("new_lines", kind="count"),
        Column("revenue", kind="money"),
        Column("first_date", kind="date"),
        Column("last_date", kind="date"),
        Column("set_aside", kind="count"),
    ),
    lambda snapshot, params: sa.select(loads, loads.c.id.label("load")),
    ("-load",),
    role="admin",
    help="What was loaded, and when.",
)
REPORTS = (LOADS,)


def set_aside_csv(rows: pa.Table, *, semicolons: bool = False) -> Iterator[bytes]:
    """The rows as they stood in the file, behind their place and reason, as CSV for Excel."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=";" if semicolons else ",")
    writer.writerow(map(as_text, rows.column_names))
    yield buffer.getvalue().encode("utf-8-sig")
    for batch in rows.to_batches(CHUNK_ROWS):
        buffer.seek(0)
        buffer.truncate()
        columns = (map(as_text, column.cast(pa.string()).to_pylist()) for column in batch.columns)
        writer.writerows(zip(*columns, strict=True))
        yield buffer.getvalue().encode()
