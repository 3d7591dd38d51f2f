"""Rows with more or fewer cells than the header, mostly from a delimiter inside unquoted text."""

import csv
import re

from db.intake.reading.header import is_figure
from db.intake.reading.table import IN_PLACE, Column

MAX_EXTRA_CELLS = 20


class Mender:
    """Fits a row to the table by what the regular rows hold in each column."""

    def __init__(self, columns: list[Column], delimiter: str) -> None:
        self.delimiter = delimiter
        self.width = len(columns)
        self.shapes = [{_shape(text) for text in column.sample} for column in columns]
        self.figures = [column.share(is_figure) > 0.9 for column in columns]

    def mend(self, text: str) -> tuple[list[str], int]:
        """The row's cells, and the first position that may hold another column's value."""
        cells = next(csv.reader([text], delimiter=self.delimiter), [])
        extra = len(cells) - self.width
        if extra <= 0:
            padded = cells + [""] * -extra
            # Some programs leave out empty cells at the end; a cell lost earlier shifts the rest.
            return padded, 0 if len(cells) > 2 and self._misfits(padded) else IN_PLACE
        if not any(cells[self.width :]) and not self._misfits(cells[: self.width]):
            return cells[: self.width], IN_PLACE
        if extra > MAX_EXTRA_CELLS:
            return cells[: self.width], 0
        ways = [
            [*cells[:at], self.delimiter.join(cells[at : at + extra + 1]), *cells[at + extra + 1 :]]
            for at in range(self.width)
        ]
        faults = [
            (self._misfits(way), not cells[at + 1].startswith(" "), self._novelties(way))
            for at, way in enumerate(ways)
        ]
        fewest = min(faults)
        best = faults.index(fewest)
        if fewest[0]:
            return cells[: self.width], self._first_text()
        # Without the space that follows a comma in prose, any way that fits may be the true one.
        rivals = [at for at, fault in enumerate(faults) if fault[:2] == fewest[:2]]
        return ways[best], IN_PLACE if len(rivals) == 1 else rivals[0]

    def _misfits(self, cells: list[str]) -> int:
        return sum(
            figure and cell.strip() not in ("", "NULL") and not is_figure(cell.strip())
            for figure, cell in zip(self.figures, cells, strict=True)
        )

    def _novelties(self, cells: list[str]) -> int:
        return sum(_shape(cell) not in seen for seen, cell in zip(self.shapes, cells, strict=True))

    def _first_text(self) -> int:
        return self.figures.index(False) if False in self.figures else 0


def _shape(text: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+(?: [^\W\d]+)*", "a", text.strip()))
