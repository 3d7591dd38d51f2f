"""Inch marks in quoted cells, which some systems do not double: "Valve 3/4"","13"."""

import csv
import re
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from db.intake.reading.encoding import as_one_text

LINE_END = re.compile(rb"\r\n|\r|\n")


def mend_inch_marks(body: pa.Buffer, delimiter: str, width: int) -> pa.Buffer:
    """Double the stray marks on each line that has its cells in place only when they are."""
    ends = rf"{re.escape(delimiter)}\r\n"
    stray = rf'"(?:[^"{ends}]|"(?:[{ends}]|$))'
    if not pc.match_substring_regex(as_one_text(body), rf"\d{stray}")[0].as_py():
        return body
    data, parts, done = body.to_pybytes(), [], 0
    cell = re.compile(rf'(?:"(.*?)"|([^{ends}]*))(?:{re.escape(delimiter)}|$)')
    for found in re.finditer(stray.encode(), data):
        if found.start() < done or not data[found.start() - 1 : found.start()].isdigit():
            continue
        start = max(done, *(data.rfind(end, done, found.start()) + 1 for end in (b"\n", b"\r")))
        end = LINE_END.search(data, found.start())
        line = data[start : end.start() if end else None]
        mended = _mend(line.decode(), cell, delimiter, width).encode()
        parts += [data[done:start], mended]
        done = start + len(line)
    return pa.py_buffer(b"".join([*parts, data[done:]]))


def _mend(line: str, cell: re.Pattern[str], delimiter: str, width: int) -> str:
    with suppress(csv.Error):
        if len(next(csv.reader([line], delimiter=delimiter, strict=True))) == width:
            return line
    # A quoted cell now ends only at a mark before a delimiter.
    cells = [quoted or bare for quoted, bare in cell.findall(line)]
    if len(cells) - (not line.endswith(delimiter)) != width:
        return line
    return delimiter.join('"' + text.replace('"', '""') + '"' for text in cells[:width])
