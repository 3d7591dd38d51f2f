"""How much a file may hold. A load is held in memory, so the limits follow the machine's."""

import math
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NoReturn

import pyarrow.compute as pc

from db.common.errors import InputError
from db.intake.reading.table import Table

MAX_BYTES = 4 * 2**30  # of one file, unpacked
MAX_CELLS = 1_000_000_000
MAX_SHEET_CELLS = 100_000_000  # a sheet is read as a full rectangle
SHEET_ROWS = 2**20
MAX_COLUMNS = 5_000
MAX_CELL_LENGTH = 100_000
MAX_PACKING = 300  # sales data packs 5 to 30 times
PACKING_CHECKED_FROM = 64 * 2**20

# What a load takes at its peak, as measured on narrow and wide files, with a margin.
BYTES_PER_BYTE = 2  # of the file
BYTES_PER_ROW, BYTES_PER_CELL, BYTES_PER_SHEET_CELL = 45, 11, 100
BYTES_PER_ID = 100  # of the column with the most distinct values
BYTES_TO_COMPARE = 250  # for each new line, and each stored one of the same period
USABLE = 0.75  # of the memory; the rest is the system's
CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"
IN_PARTS = "Export it in parts, such as one file a year, and load them one after the other."


@cache
def memory() -> float:
    """The bytes that this process can have: the machine's, unless a container or a cap has less."""
    if sys.platform == "win32":
        return math.inf
    import resource

    sizes = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    sizes.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for path in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(path).read_text()))
    return min(size for size in sizes if size > 0)


def fits(needed: float) -> bool:
    return needed <= USABLE * memory()


def check_memory(name: str, needed: float) -> None:
    if not fits(needed):
        raise InputError(
            f"{name} is too large to load at once with {memory() / 2**30:.1f} GB of memory. "
            f"{IN_PARTS}"
        )


def check_size(name: str, size: int, packed: int | None = None) -> None:
    check_memory(name, size * BYTES_PER_BYTE)
    if size > MAX_BYTES:
        raise InputError(f"{name} holds more than the limit of {MAX_BYTES // 2**30} GB. {IN_PARTS}")
    if packed and size > max(PACKING_CHECKED_FROM, MAX_PACKING * packed):
        raise InputError(
            f"{name} unpacks to more than the limit of {MAX_PACKING} times its size, which no "
            "sales export does. If it is one, unpack it first."
        )


def check_sheet(name: str, rows: int, columns: int) -> None:
    check_shape(name, rows, columns, cells=MAX_SHEET_CELLS)
    check_memory(name, rows * columns * BYTES_PER_SHEET_CELL)


def check_shape(
    name: str, rows: int, columns: int, *, cells: int = MAX_CELLS, size: int = 0
) -> None:
    """`size` is that of the text from which the rows are being read."""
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
    check_memory(name, _needed(rows, columns) + size * BYTES_PER_BYTE)


def _needed(rows: int, columns: int) -> int:
    return rows * (BYTES_PER_ROW + BYTES_PER_CELL * columns)


def check_tables(name: str, tables: Sequence[Table]) -> None:
    """Tables that are held at once."""
    cells = sum(_needed(len(table), len(table.columns)) for table in tables)
    values = [column.values for table in tables for column in table.columns.values()]
    texts = sum(distinct.nbytes for distinct in values) * BYTES_PER_BYTE
    check_memory(name, cells + texts + max(map(len, values), default=0) * BYTES_PER_ID)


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
