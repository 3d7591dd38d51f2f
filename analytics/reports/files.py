"""Reports as CSV and Excel files, streamed, in which text stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from operator import methodcaller
from typing import IO, Any

import sqlalchemy as sa

from analytics.reports.report import Column, Params, Report
from db.queries.snapshot import Snapshot

CHUNK_ROWS = 5_000
EXCEL_ROWS = 1_048_576
FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
# A CRM would keep an apostrophe as part of a name such as "+Plus Bau". So in its files only what is
# plainly a formula gets one: "=" first, or a sign and then a function's call or a program's link.
PLAIN_FORMULA = re.compile(r"\s*([=＝]|[+\-@＋－＠].*(\w\(|\|.*!))", re.DOTALL)
NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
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


def as_text(value: object, formula: re.Pattern[str] = FORMULA) -> str:
    """The cell with an apostrophe before it, where a spreadsheet would run it as a formula."""
    text = str(value)
    return f"'{text}" if formula.match(text) and not NEGATIVE_NUMBER.fullmatch(text) else text


def csv_chunks(
    report: Report, snapshot: Snapshot, params: Params, *, semicolons: bool = False
) -> Iterator[bytes]:
    """UTF-8, as a rule with the mark that Excel needs. Semicolons bring a decimal comma."""
    query = report.select(snapshot, params)
    dialect = report.dialect if isinstance(report, ImportReport) else SPREADSHEET
    delimiter = ";" if semicolons and dialect.for_excel else ","
    mark, end = ("\ufeff", "\r\n") if dialect.for_excel else ("", "\n")
    names = (_quoted(column.name, delimiter) for column in report.file_columns)
    # Held back until the query has run, so that its error comes before any of the file.
    start = f"{mark}{delimiter.join(names)}{end}"
    for rows in _chunks(snapshot, query):
        columns = zip(report.file_columns, zip(*rows, strict=True), strict=True)
        cells = (_cells(column, values, delimiter, dialect) for column, values in columns)
        lines = end.join(map(delimiter.join, zip(*cells, strict=True)))
        yield f"{start}{lines}{end}".encode()
        start = ""
    yield start.encode()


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


def _chunks(snapshot: Snapshot, query: sa.Select) -> Iterator[Sequence[sa.Row]]:
    options = {"yield_per": CHUNK_ROWS}
    with snapshot.connection.execute(query, execution_options=options) as result:
        yield from result.partitions()


def _cells(
    column: Column, values: Sequence[Any], delimiter: str, dialect: Dialect
) -> Iterable[str]:
    """Most columns repeat a few values. Each is written out once, which `csv.writer` cannot do."""
    distinct = set(values) - {None}
    if column.kind in ("text", "date"):
        texts: Iterable[str] = (
            _quoted(as_text(value, dialect.formula), delimiter) for value in distinct
        )
    elif column.kind == "time":
        texts = map("{:%Y-%m-%d %H:%M:%S}".format, distinct)
    else:
        texts = map(_money if column.kind == "money" else _number, distinct)
        if delimiter == ";":
            texts = map(methodcaller("replace", ".", ","), texts)
    written = dict(zip(distinct, texts, strict=True)) | {None: ""}
    return map(written.__getitem__, values)


def _quoted(text: str, delimiter: str) -> str:
    """As RFC 4180 has it."""
    if delimiter in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def _money(value: float) -> str:
    return f"{value:z.2f}"


def _number(value: float) -> str:
    return f"{value:z.6f}".rstrip("0").rstrip(".")
