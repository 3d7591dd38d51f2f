"""How much a file may hold. The limits lie well above real use, and keep memory bounded."""

from typing import NoReturn

import pyarrow.compute as pc

from db.common.errors import InputError
from db.intake.reading.table import Table

MAX_BYTES = 4 * 2**30  # of one file, unpacked
MAX_CELLS = 1_000_000_000
MAX_SHEET_CELLS = 100_000_000  # a sheet is read as a full rectangle
MAX_COLUMNS = 5_000
MAX_CELL_LENGTH = 100_000
MAX_PACKING = 300  # sales data packs 5 to 30 times
PACKING_CHECKED_FROM = 64 * 2**20


def check_size(name: str, size: int, packed: int | None = None) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} holds more than the limit of {MAX_BYTES // 2**30} GB. "
            "Export it in parts, such as one file a year."
        )
    if packed and size > max(PACKING_CHECKED_FROM, MAX_PACKING * packed):
        raise InputError(
            f"{name} unpacks to more than the limit of {MAX_PACKING} times its size, which no "
            "sales export does. If it is one, unpack it first."
        )


def check_shape(name: str, rows: int, columns: int, cells: int = MAX_CELLS) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Export one row per sale, or fewer columns."
        )
    if rows * columns > cells:
        raise InputError(
            f"{name} spans {rows:,} rows by {columns:,} columns, and the limit is {cells:,} "
            "cells. Export it in parts or with fewer columns."
        )


def check_cells(table: Table) -> None:
    for column in table.columns.values():
        long = column.rows_where(pc.greater(pc.utf8_length(column.values), MAX_CELL_LENGTH))
        if long.any():
            refuse_long_cell(table.place(long.argmax()))


def refuse_long_cell(place: str) -> NoReturn:
    raise InputError(
        f"{place}: a cell is longer than the limit of {MAX_CELL_LENGTH:,} characters. Look for a "
        "quotation mark that is never closed, or export without that column."
    )
