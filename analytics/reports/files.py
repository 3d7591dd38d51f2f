"""Reports as CSV and Excel files, streamed, in which text stays text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from operator import methodcaller
from typing import IO, Any

import sqlalchemy as sa

from analytics.reports.report import Column, Params, Report
from db.queries.snapshot import Snapshot

CHUNK_ROWS = 5_000
EXCEL_ROWS = 1_048_576
FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
EXCEL_FORMATS = {
    "money": "#,##0.00",
    "count": "0",
    "percent": "0.0%",
    "chance": "0.0%",
    "date": "yyyy-mm-dd",
    "time": "yyyy-mm-dd hh:mm",
}


def as_text(value: object) -> str:
    """The cell with an apostrophe before it, where a spreadsheet would run it as a formula."""
    text = str(value)
    return f"'{text}" if FORMULA.match(text) and not NEGATIVE_NUMBER.fullmatch(text) else text


def csv_chunks(
    report: Report, snapshot: Snapshot, params: Params, *, semicolons: bool = False
) -> Iterator[bytes]:
    """UTF-8 with the mark that Excel needs. With semicolons, numbers get a decimal comma."""
    query = report.select(snapshot, params)
    delimiter = ";" if semicolons else ","
    names = (_quoted(column.name, delimiter) for column in report.file_columns)
    # Held back until the query has run, so that its error comes before any of the file.
    start = f"\ufeff{delimiter.join(names)}\r\n"
    for rows in _chunks(snapshot, query):
        columns = zip(report.file_columns, zip(*rows, strict=True), strict=True)
        cells = (_cells(column, values, delimiter) for column, values in columns)
        lines = "\r\n".join(map(delimiter.join, zip(*cells, strict=True)))
        yield f"{start}{lines}\r\n".encode()
        start = ""
    yield start.encode()


def write_excel(report: Report, snapshot: Snapshot, params: Params, target: IO[bytes]) -> None:
    """Write a workbook; rows beyond Excel's limit go on in further sheets."""
    import xlsxwriter

    query = report.select(snapshot, params)
    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(target, options | {"nan_inf_to_errors": True}) as book:
        styles = {kind: book.add_format({"num_format": f}) for kind, f in EXCEL_FORMATS.items()}

        def add_sheet() -> Any:
            sheet = book.add_worksheet()
            for place, column in enumerate(report.file_columns):
                sheet.set_column(place, place, 16 * column.width, styles.get(column.kind))
            names = [column.name for column in report.file_columns]
            sheet.write_row(0, 0, names, book.add_format({"bold": True}))
            sheet.freeze_panes(1, 0)
            return sheet

        sheet, line = add_sheet(), 1
        for rows in _chunks(snapshot, query):
            for row in rows:
                if line == EXCEL_ROWS:
                    sheet, line = add_sheet(), 1
                for place, (column, value) in enumerate(zip(report.file_columns, row, strict=True)):
                    if isinstance(value, str):
                        # `write` would take "{=...}" for a formula, whatever the options say.
                        sheet.write_string(line, place, value)
                    elif value is not None:
                        sheet.write(line, place, value, styles.get(column.kind))
                line += 1


def _chunks(snapshot: Snapshot, query: sa.Select) -> Iterator[Sequence[sa.Row]]:
    options = {"yield_per": CHUNK_ROWS}
    with snapshot.connection.execute(query, execution_options=options) as result:
        yield from result.partitions()


def _cells(column: Column, values: Sequence[Any], delimiter: str) -> Iterable[str]:
    """Most columns repeat a few values. Each is written out once, which `csv.writer` cannot do."""
    distinct = set(values) - {None}
    if column.kind in ("text", "date"):
        texts: Iterable[str] = (_quoted(as_text(value), delimiter) for value in distinct)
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
