"""Rows that hold no data: blank ones, rulers, and what each page repeats."""

import numpy as np

from db.common.errors import InputError
from db.common.languages import cell_pattern
from db.intake.interpreting.findings import Findings
from db.intake.reading.table import Table

PAGE_NUMBER = rf"^{cell_pattern('page')}:? \d+(?: ?(?:{cell_pattern('page_of')}|/) ?\d+)?$"
MOST_COMPARED = 200  # columns, in looking for a second table's header
RULER = r"^(?:[-=_*+]{4,}|\(\d+ rows?(?: affected)?\))?$"


def filled_cells(table: Table) -> np.ndarray:
    return sum((~column.blank for column in table.columns.values()), np.zeros(len(table), np.int16))


def drop_non_rows(table: Table, findings: Findings) -> Table:
    """The table without blank rows, rulers, and the titles and headers that each page repeats."""
    filled = filled_cells(table)
    own, others, titles, rulers = np.zeros((4, len(table)), np.int16)
    for header, column in table.columns.items():
        own += column.among([header, header.upper(), header.lower()])
        if len(table.columns) <= MOST_COMPARED:
            others += column.among(table.headers)
        if table.titles:
            titles += column.among(table.titles)
        rulers += column.matches(RULER)
    repeated = (own >= min(2, len(table.columns))) & (own * 2 > filled)
    moved = (others >= 3) & (others * 2 > filled) & (others > own)
    if moved.any():
        raise InputError(
            f"{table.place(moved.argmax())}: a second table starts, with its columns in another "
            "order. Save each table as a file of its own."
        )
    blank = rulers == len(table.columns)
    short = (filled <= 2) & ~blank
    paged = np.zeros(len(table), bool)
    for column in table.columns.values() if short.any() else ():
        paged |= column.matches(PAGE_NUMBER) & short
    titled = ((titles == filled) | _page_titles(table, repeated)) & short
    reasons = {"repeated header": repeated | titled, "page number": paged}
    return table.take(findings.set_aside(table, reasons) & ~blank)


def _page_titles(table: Table, repeated: np.ndarray) -> np.ndarray:
    """The rows above each repeated header, as far up as they are the same on every page."""
    found, rows = np.zeros(len(table), bool), np.flatnonzero(repeated) - 1
    while len(rows) > 1 and rows[0] >= 0:
        if any(np.ptp(column.codes[rows]) for column in table.columns.values()):
            break
        found[rows] = True
        rows = rows - 1
    return found
