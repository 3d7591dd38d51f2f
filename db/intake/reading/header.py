"""Finding the header among the first rows, below any titles."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from db.intake.reading.dates import parse_date
from db.intake.reading.numbers import parse_number
from db.intake.reading.table import Column, Table

HEAD_ROWS = 60
HEAD_CELLS = 100
WORDED_ROWS = 12  # that are tried as the header
FULL_SHARE = 0.6  # of a usual row's cells, which a title does not reach
UNNAMED = re.compile(r"Column \d+")


@dataclass(frozen=True)
class Glossary:
    """The little that reading must know of what headers mean."""

    is_known: Callable[[str], bool]
    is_key: Callable[[str], bool]  # an id or a date, and so no amount

    def count_known(self, cells: Sequence[str]) -> int:
        return sum(map(self.is_known, {c for c in cells[:HEAD_CELLS] if not c.endswith(":")}))


def find_header(rows: Sequence[Sequence[str]], glossary: Glossary) -> tuple[int, bool]:
    """The header's position and True, or that of the first row of data and False."""
    filled = [[cell.strip() for cell in row if cell.strip()] for row in rows[:HEAD_ROWS]]
    if not any(filled):
        return 0, False
    figures = [sum(map(is_figure, cells[:HEAD_CELLS])) for cells in filled]
    with_figures = sorted(len(c) for c, count in zip(filled, figures, strict=True) if count)
    usual = with_figures[len(with_figures) // 2] if with_figures else max(map(len, filled))
    full = [
        i for i, cells in enumerate(filled) if len(cells) >= max(FULL_SHARE * usual, min(usual, 2))
    ]
    worded = [i for i in full if figures[i] * 5 <= len(filled[i])]
    # A row of data seldom holds more known words than the header; titles and filters hold few.
    known = {i: glossary.count_known(filled[i]) for i in worded[:WORDED_ROWS]}
    best = max(known, key=known.__getitem__, default=None)
    if best is not None and known[best] >= 2:
        return best, True
    first = next((i for i in full if len(filled[i]) >= usual - 1), full[0])
    if not any(map(parse_number, filled[first])) and glossary.count_known(filled[first]):
        return first, True  # its figures are the months of a pivot
    below = [figures[i] for i in full if i > first]
    pivot = glossary.count_known(filled[first][:2]) or not rows[first][0].strip()
    return first, bool(pivot) or not figures[first] or figures[first] < min(below, default=0)


class Header(NamedTuple):
    """`names` is empty where there is no header. `labels` is that of `Table`, by position."""

    titles: tuple[str, ...]
    names: list[str]
    first_row: int  # of data
    labels: dict[int, tuple[str, str]]

    def table(self, columns: Sequence[Column], name: str, line: np.ndarray) -> Table:
        headers = name_columns(self.names, len(columns))
        return Table(
            columns=dict(zip(headers, columns, strict=True)),
            source=Column.repeat(name, len(line)),
            line=line,
            titles=self.titles,
            headless=not self.names,
            labels={headers[at]: pair for at, pair in self.labels.items() if at < len(headers)},
        )


def read_header(rows: Sequence[Sequence[str]], glossary: Glossary) -> Header:
    at, has_header = find_header(rows, glossary)
    if not has_header:
        return Header(titles_of(rows[:at]), [], at, {})
    for top in (at - 1, at):
        if not 0 <= top < len(rows) - 2:
            continue
        upper, lower, *below = rows[top:]
        if labels := _pivot_labels(upper, lower, below):
            names = [second or first for first, second in zip_longest(upper, lower, fillvalue="")]
            for position, pair in labels.items():
                names[position] = " ".join(filter(None, pair))
            return Header(titles_of(rows[:top]), names, top + 2, labels)
    return Header(titles_of(rows[:at]), list(rows[at]), at + 1, {})


def _pivot_labels(
    upper: Sequence[str], lower: Sequence[str], below: Sequence[Sequence[str]]
) -> dict[int, tuple[str, str]]:
    """Where each upper label spans several columns of figures, as a year does its months."""
    labels, above = {}, ""
    for position, pair in enumerate(zip_longest(upper, lower, fillvalue="")):
        top, bottom = (text.strip() for text in pair)
        cells = [text for row in below if position < len(row) and (text := row[position].strip())]
        if parse_number(bottom) and position and cells and not re.fullmatch(r"\d{1,4}", bottom):
            return {}  # a row of data
        if position and all(map(parse_number, cells)):
            above = top or above
            if above and (top or bottom):
                labels[position] = above, bottom
        else:
            labels, above = {}, ""
    pairs = [pair for pair in labels.values() if pair[1]]
    uppers, lowers = ({pair[side] for pair in pairs} for side in (0, 1))
    spans = 1 < len(uppers) < len(pairs) == len(set(pairs))
    years = all(re.fullmatch(r"(19|20)\d\d", text) for text in uppers)
    words_repeat = len(lowers) < len(pairs) and not any(map(parse_number, lowers))
    return labels if spans and (years or words_repeat) else {}


def is_figure(text: str) -> bool:
    return any(map(str.isdigit, text[:20])) and bool(parse_number(text) or parse_date(text))


def name_columns(cells: Sequence[str], width: int) -> list[str]:
    """A distinct header for each column."""
    names: dict[str, None] = {}
    for position in range(width):
        cell = cells[position] if position < len(cells) else ""
        name = " ".join(cell.replace("\ufeff", "").replace("\x00", "").split())[:200]
        if not name or re.fullmatch(r"Unnamed: \d+", name):
            name = f"Column {position + 1}"
        while name in names:
            name = f"{name} ({position + 1})"
        names[name] = None
    return list(names)


def titles_of(rows: Sequence[Sequence[str]]) -> tuple[str, ...]:
    return tuple(cell.strip() for row in rows for cell in row if cell.strip())
