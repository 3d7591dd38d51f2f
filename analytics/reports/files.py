"""Reports as CSV and Excel files, streamed, in which text stays text."""

import re
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from analytics.blocks import in_order
from analytics.reports.cells import FORMULA, CellWriter
from analytics.reports.report import Column, Params, Report
from db.queries.snapshot import Snapshot

CHUNK_ROWS = 5_000
EXCEL_ROWS = 1_048_576
LOOKUPS_FROM = 20_000  # rows
EXCEL_FORMATS = {
    "money": "#,##0.00",
    "count": "0",
    "percent": "0.0%",
    "chance": "0.0%",
    "date": "yyyy-mm-dd",
    "time": "yyyy-mm-dd hh:mm",
}


@dataclass(frozen=True)
class Dialect:
    """How a report is written as CSV."""

    formula: re.Pattern[str]
    for_excel: bool  # with a byte-order mark and CRLF, and with semicolons where they are asked for


SPREADSHEET = Dialect(FORMULA, for_excel=True)


@dataclass(frozen=True, kw_only=True)
class ImportReport(Report):
    """A report that another program reads, under that program's headers."""

    dialect: Dialect
    filters: tuple[Column, ...] = ()  # further columns of the query, to filter and sort by

    def column(self, name: str) -> Column:
        return next((c for c in self.filters if c.name == name), None) or super().column(name)


def csv_chunks(
    report: Report, snapshot: Snapshot, params: Params, *, semicolons: bool = False
) -> Iterator[bytes]:
    """UTF-8, as a rule with the mark that Excel needs. Semicolons bring a decimal comma."""
    query = report.select(snapshot, params)
    dialect = report.dialect if isinstance(report, ImportReport) else SPREADSHEET
    writer = CellWriter(";" if semicolons and dialect.for_excel else ",", dialect.formula)
    mark, end = ("\ufeff", "\r\n") if dialect.for_excel else ("", "\n")
    columns, known = report.file_columns, _look_up(report, snapshot, params, writer)
    asked = [c for c in columns if not any(c.name in each.cells for each in known)]
    names = [column.name for column in asked]

    def lines(makers: list[Callable[[], pa.Array]], places: list[pa.Array]) -> bytes:
        cells = {name: make() for name, make in zip(names, makers, strict=True)}
        for each, rows in zip(known, places, strict=True):
            cells |= {name: by_key.take(rows) for name, by_key in each.cells.items()}
        rows = pc.binary_join_element_wise(*(cells[c.name] for c in columns), writer.delimiter)
        text = pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), end)
        return text[0].as_buffer().to_pybytes() + end.encode()

    def submit(rows: Sequence[sa.Row]) -> Future[bytes]:
        values = dict(zip(names, zip(*rows, strict=True), strict=True))
        makers = [writer.prepare(column, values[column.name]) for column in asked]
        return aside.submit(lines, makers, [each.places(values[each.key]) for each in known])

    # Held back until the query has run, so that its error comes before any of the file.
    start = f"{mark}{writer.delimiter.join(writer.quoted(c.name) for c in columns)}{end}".encode()
    chunks = _chunks(snapshot, query.with_only_columns(*query.selected_columns[tuple(names)]))
    with ThreadPoolExecutor(1) as aside, closing(chunks):
        for text in in_order(map(submit, chunks), ahead=2):
            yield start + text
            start = b""
    yield start


@dataclass(frozen=True)
class _KnownCells:
    """One of a report's `lookups`, written out."""

    key: str
    place: dict[Any, int]
    cells: dict[str, pa.Array]  # by column

    def places(self, keys: Sequence[Any]) -> pa.Array:
        return pa.array(np.fromiter(map(self.place.__getitem__, keys), np.int32, len(keys)))


def _look_up(
    report: Report, snapshot: Snapshot, params: Params, writer: CellWriter
) -> list[_KnownCells]:
    if not report.lookups or report.count(snapshot, params, at_most=LOOKUPS_FROM) < LOOKUPS_FROM:
        return []
    known = []
    for lookup in report.lookups:
        query = lookup(snapshot, params)
        key, *names = query.selected_columns.keys()
        keys: list[Any] = []
        parts: dict[str, list[pa.Array]] = {name: [] for name in names}
        for rows in _chunks(snapshot, query):
            first, *others = zip(*rows, strict=True)
            keys += first
            for name, values in zip(names, others, strict=True):
                parts[name].append(writer.prepare(report.column(name), values)())
        cells = {name: pa.concat_arrays(arrays) for name, arrays in parts.items()}
        known.append(_KnownCells(key, {value: n for n, value in enumerate(keys)}, cells))
    return known


def write_excel(report: Report, snapshot: Snapshot, params: Params, target: IO[bytes]) -> None:
    columns, query = report.file_columns, report.select(snapshot, params)
    with open_workbook(target) as book:
        rows = chain.from_iterable(_chunks(snapshot, query))
        book.add_table(columns, [column.name for column in columns], rows)


class Workbook:
    def __init__(self, book: Any) -> None:
        self._book, self._bold = book, book.add_format({"bold": True})
        self._styles = {
            kind: book.add_format({"num_format": f}) for kind, f in EXCEL_FORMATS.items()
        }

    def add_table(
        self,
        columns: Sequence[Column],
        headers: Sequence[str],
        rows: Iterable[Sequence[Any]],
        *,
        name: str | None = None,
    ) -> None:
        """As a sheet; rows beyond Excel's limit go on in further ones."""
        styles = [self._styles.get(column.kind) for column in columns]

        def add_sheet(title: str | None) -> Any:
            sheet = self._book.add_worksheet(title)
            for place, column in enumerate(columns):
                sheet.set_column(place, place, 16 * column.width, styles[place])
            sheet.write_row(0, 0, headers, self._bold)
            sheet.freeze_panes(1, 0)
            return sheet

        sheet, line = add_sheet(name), 1
        for row in rows:
            if line == EXCEL_ROWS:
                sheet, line = add_sheet(None), 1
            for place, value in enumerate(row):
                if isinstance(value, str):
                    # `write` would take "{=...}" for a formula, whatever the options say.
                    sheet.write_string(line, place, value)
                elif value is not None:
                    sheet.write(line, place, value, styles[place])
            line += 1


@contextmanager
def open_workbook(target: IO[bytes]) -> Iterator[Workbook]:
    import xlsxwriter

    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(target, options | {"nan_inf_to_errors": True}) as book:
        yield Workbook(book)


def _chunks(snapshot: Snapshot, query: sa.Select) -> Generator[Sequence[sa.Row], None, None]:
    # SQLite streams anyway, and faster without a buffer between.
    options = {} if snapshot.connection.dialect.name == "sqlite" else {"yield_per": CHUNK_ROWS}
    with snapshot.connection.execute(query, execution_options=options) as result:
        yield from result.partitions(CHUNK_ROWS)
