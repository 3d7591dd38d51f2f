"""CSV and its kin. Arrow parses the regular rows; the few others are mended one by one."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from db.common.errors import InputError
from db.intake.reading import limits
from db.intake.reading.header import (
    HEAD_ROWS,
    Glossary,
    find_header,
    read_header,
    titles_of,
)
from db.intake.reading.quotes import LINE_END, mend_inch_marks
from db.intake.reading.ragged import Mender
from db.intake.reading.table import IN_PLACE, Column, Table

DELIMITERS = "\t;,|"
HEAD_BYTES = 2**21
HEAD_LINES = 400
BLOCK_BYTES = 2**22
BLOCKS_AT_ONCE = 3

csv.field_size_limit(max(csv.field_size_limit(), 2 * BLOCK_BYTES))


def read_delimited(name: str, data: bytes, glossary: Glossary) -> Table | None:
    """Parse UTF-8 text; None if it holds nothing."""
    if data[:4096].count(0) > 8:
        raise InputError(f"{name} is not a table. Give a CSV, Excel or Parquet file.")
    if b"\r\r\n" in data[:HEAD_BYTES]:
        data = data.replace(b"\r\r\n", b"\n")
    lines = list(
        islice(io.StringIO(data[:HEAD_BYTES].decode(errors="ignore"), newline=""), HEAD_LINES)
    )
    stated = re.match(r'"?sep=(.)', lines[0], re.IGNORECASE) if lines else None
    if stated:
        lines[0] = "\n"
    delimiter = stated[1] if stated and stated[1].isascii() else _find_delimiter(lines, glossary)
    rows, ends = _split(lines, delimiter)
    limits.check_shape(name, 1, max(map(len, rows), default=0))
    for row, end in zip(rows, ends, strict=True):
        if any(len(cell) > limits.MAX_CELL_LENGTH for cell in row):
            limits.refuse_long_cell(f"{name}, near line {end}")
    if not titles_of(rows):
        return None
    header = read_header(rows, glossary)
    first = header.names or rows[header.first_row]
    if len(titles_of([first])) == 1 and glossary.count_known(re.split("[\t;,]", first[0])) > 1:
        # Excel opened it as one column and saved it again, with each whole line in quotes.
        inner = csv.reader(io.StringIO(data.decode(), newline=""), delimiter=delimiter)
        unwrapped = "\n".join(row[0] if row else "" for row in inner).encode()
        if len(unwrapped) < len(data) - len(rows):
            return read_delimited(name, unwrapped, glossary)
    skipped = ([0, *ends])[header.first_row]
    width = _width(first, rows[header.first_row + (not header.names) :])
    start = 0
    for end_of_line in islice(LINE_END.finditer(data), skipped):
        start = end_of_line.end()
    if skipped and not lines[skipped - 1].endswith(("\r", "\n")):
        start = len(data)
    body = pa.py_buffer(data)[start:]
    if b'"' in data and sum(f'{delimiter} "' in line for line in lines) * 2 > len(lines):
        body = pa.py_buffer(
            data[start:].replace(f'{delimiter} "'.encode(), f'{delimiter}"'.encode())
        )
    if b'"' in data:
        body = mend_inch_marks(body, delimiter, width)
    columns, shifted = _parse(name, body, delimiter, width)
    line = np.arange(skipped + 1, skipped + 1 + len(columns[0]), dtype=np.int32)
    table = replace(header.table(columns, name, line), delimiter=delimiter, shifted=shifted)
    return _count_inner_lines(table, delimiter)


def _split(lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each ends."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    numbered = [(row, reader.line_num) for row in islice(reader, 3 * HEAD_ROWS)]
    return [row for row, _ in numbered], [end for _, end in numbered]


def _find_delimiter(lines: list[str], glossary: Glossary) -> str:
    def fit(delimiter: str) -> tuple[int, float]:
        if not any(delimiter in line for line in lines):
            return -1, 0
        rows, _ = _split(lines, delimiter)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return -1, 0
        width, count = widths.most_common(1)[0]
        known = glossary.count_known(
            [cell.strip() for cell in rows[find_header(rows, glossary)[0]]]
        )
        return (known if known > 1 else 0), count + min(width, 100) / 1000

    present = [delimiter for delimiter in DELIMITERS if any(delimiter in line for line in lines)]
    return present[0] if len(present) == 1 else max(DELIMITERS, key=fit)


def _width(header: list[str], rows: list[list[str]]) -> int:
    """The header's width, or the rows' where they all end in empty cells or the header does."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    usual = widths.most_common(1)[0][0] if widths else len(header)
    short, long = sorted((len(header), usual))
    if any(cell.strip() for row in (header, *rows) if len(row) == long for cell in row[short:]):
        return len(header)
    return usual


def _parse(
    name: str, body: pa.Buffer, delimiter: str, width: int
) -> tuple[list[Column], np.ndarray | None]:
    if not body.size:
        return [Column.of([])] * width, None
    odd: dict[int, str] = {}

    def keep(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    def read(*, regular: bool) -> list[Column]:
        names = [str(position) for position in range(width)]
        batches = arrow_csv.open_csv(
            pa.BufferReader(body),
            # Arrow numbers the odd rows only when it reads on one thread.
            arrow_csv.ReadOptions(column_names=names, block_size=BLOCK_BYTES, use_threads=regular),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=None if regular else keep,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
        return _encode(name, batches, width, body.size)

    try:
        columns = read(regular=True)
    except pa.ArrowInvalid:
        try:
            columns = read(regular=False)
        except pa.ArrowInvalid:
            limits.refuse_long_cell(name)
    regular = len(columns[0])
    limits.check_shape(name, regular + len(odd), width)
    if not odd:
        return columns, None
    mender = Mender(columns, delimiter)
    mended = [mender.mend(text) for text in odd.values()]
    is_odd = np.zeros(regular + len(odd), bool)
    is_odd[list(odd)] = True
    order = np.where(is_odd, regular + np.cumsum(is_odd), np.cumsum(~is_odd)) - 1
    shifted = np.full(len(is_odd), IN_PLACE, np.int16)
    shifted[is_odd] = [unsure for _, unsure in mended]
    return [
        Column.stack([column, Column.of([cells[position] for cells, _ in mended])]).take(order)
        for position, column in enumerate(columns)
    ], shifted


def _encode(name: str, batches: Iterator[pa.RecordBatch], width: int, size: int) -> list[Column]:
    """Encode each part while the next is parsed, so that the text is never held twice."""
    parts = [[Column.of([])] * width]
    rows = 0
    with ThreadPoolExecutor(2) as pool:
        pending: Iterator[Column] | None = None
        while group := list(islice(batches, BLOCKS_AT_ONCE)):
            part = pa.Table.from_batches(group)
            rows += len(part)
            limits.check_shape(name, rows, width, size=size)
            parts += [list(pending)] if pending else []
            pending = pool.map(Column.of, part.columns)
        parts += [list(pending)] if pending else []
        return list(pool.map(Column.stack, zip(*parts, strict=True)))


def _count_inner_lines(table: Table, delimiter: str) -> Table:
    """Correct the line numbers for cells that span lines, and catch those that swallowed rows."""
    inner = np.zeros(len(table), np.int32)
    swallowed = np.zeros(len(table), bool)
    for column in table.columns.values():
        if not pc.any(pc.match_substring_regex(column.values, "[\r\n]")).as_py():
            continue
        breaks = pc.count_substring_regex(column.values, "\r\n|\r|\n").to_numpy()
        delimiters = pc.count_substring(column.values, delimiter).to_numpy()
        inner += breaks[column.codes]
        rows_inside = delimiters >= np.maximum(breaks, 1) * max(len(table.columns) - 1, 2)
        # Prose puts a space after its commas; swallowed rows do not.
        prose = pc.count_substring(column.values, f"{delimiter} ").to_numpy() * 2 > delimiters
        swallowed |= ((breaks > 0) & rows_inside & ~prose)[column.codes]
    table = replace(table, line=table.line + np.cumsum(inner, dtype=np.int32) - inner)
    if swallowed.any():
        raise InputError(
            f"{table.place(swallowed.argmax())}: a quotation mark opens and is not closed, so the "
            "rows after it would be lost. Remove or close it."
        )
    return table
