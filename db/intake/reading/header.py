"""Finding the header among the first rows, below any titles."""

import re
from collections.abc import Sequence

from db.intake.reading.dates import parse_date
from db.intake.reading.meanings import HINTED, meanings
from db.intake.reading.numbers import parse_number

HEAD_ROWS = 60
UNNAMED = re.compile(r"Column \d+")


def find_header(rows: Sequence[Sequence[str]]) -> tuple[int, bool]:
    """The header's position and True, or that of the first row of data and False."""
    filled = [[cell.strip() for cell in row if cell.strip()] for row in rows[:HEAD_ROWS]]
    if not any(filled):
        return 0, False
    figures = [sum(map(is_figure, cells[:100])) for cells in filled]
    with_figures = sorted(len(c) for c, count in zip(filled, figures, strict=True) if count)
    usual = with_figures[len(with_figures) // 2] if with_figures else max(map(len, filled))
    full = [i for i, cells in enumerate(filled) if len(cells) >= max(0.6 * usual, min(usual, 2))]
    worded = [i for i in full if figures[i] * 5 <= len(filled[i])]
    # A row of data seldom holds more known words than the header; titles and filters hold few.
    known = {i: known_headers(filled[i]) for i in worded[:12]}
    best = max(known, key=known.__getitem__, default=None)
    if best is not None and known[best] >= 2:
        return best, True
    first = next((i for i in full if len(filled[i]) >= usual - 1), full[0])
    below = [figures[i] for i in full if i > first]
    pivot = known_headers(filled[first][:2]) or not rows[first][0].strip()
    return first, bool(pivot) or not figures[first] or figures[first] < min(below, default=0)


def known_headers(cells: Sequence[str]) -> int:
    names = {cell for cell in cells[:100] if not cell.endswith(":")}
    return sum(max(meanings(name).values(), default=0) > HINTED for name in names)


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
