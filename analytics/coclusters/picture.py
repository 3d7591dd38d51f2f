"""The reordered matrix, cut into strips so that a view of it never needs the whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil

import numpy as np
import scipy.sparse as sp

from analytics.coclusters.fit import NO_GROUP, Coclustering

STRIP_ROWS = 512
MOST_ROWS = 12 * STRIP_ROWS  # a taller window is drawn as blocks
MOST_BINS = 200  # on each axis


@dataclass(frozen=True)
class Window:
    """Rows `top` up to `bottom` and columns `left` up to `right` of the reordered matrix."""

    top: int
    bottom: int
    left: int
    right: int

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def strips(self) -> range:
        return range(self.top // STRIP_ROWS, (self.bottom - 1) // STRIP_ROWS + 1)

    def within(self, rows: int, columns: int) -> "Window":
        """Cut to a matrix of this shape, and never empty."""
        top, left = min(max(self.top, 0), rows - 1), min(max(self.left, 0), columns - 1)
        bottom, right = max(self.bottom, top + 1), max(self.right, left + 1)
        return Window(top, min(bottom, rows), left, min(right, columns))

    def overlaps(self, other: "Window") -> bool:
        rows = max(self.top, other.top) < min(self.bottom, other.bottom)
        return rows and max(self.left, other.left) < min(self.right, other.right)

    def widened(self, share: float) -> "Window":
        """With a margin of this share of its size on every side."""
        rows, columns = ceil(share * self.height), ceil(share * self.width)
        return Window(
            self.top - rows, self.bottom + rows, self.left - columns, self.right + columns
        )


@dataclass(frozen=True)
class Tiles:
    """Rectangles of the reordered matrix: blocks, runs of rows and columns, or single cells."""

    row_edges: np.ndarray
    column_edges: np.ndarray
    ones: np.ndarray
    expected: np.ndarray  # from the customers' activity and the products' popularity alone
    revenue: np.ndarray

    @property
    def single_cells(self) -> bool:
        return bool(
            (np.diff(self.row_edges) == 1).all() and (np.diff(self.column_edges) == 1).all()
        )

    @property
    def density(self) -> np.ndarray:
        return self.ones / np.outer(np.diff(self.row_edges), np.diff(self.column_edges))

    @property
    def lift(self) -> np.ndarray:
        return self.ones / self.expected

    @property
    def revenue_per_customer(self) -> np.ndarray:
        return self.revenue / np.diff(self.row_edges)[:, None]


def picture_order(spend: sp.csr_array, result: Coclustering) -> tuple[np.ndarray, np.ndarray]:
    """The customers and the products by group, the busiest of each group first."""

    def by_group(groups: np.ndarray, totals: np.ndarray) -> np.ndarray:
        order = np.lexsort((-totals, groups))
        return order[groups[order] != NO_GROUP]

    return (
        by_group(result.customer_group, np.diff(spend.indptr)),
        by_group(result.product_group, result.buyers.sum(axis=0)),
    )


def places(order: np.ndarray, size: int) -> np.ndarray:
    """Where each of `size` items stands in `order`; -1 for those that it leaves out."""
    place = np.full(size, -1)
    place[order] = np.arange(len(order))
    return place


def cut_strips(spend: sp.csr_array, rows: np.ndarray, columns: np.ndarray) -> Iterator[np.ndarray]:
    """For each run of rows, its purchases as a (3, n) array: row, column and revenue.

    Single precision halves the memory, and holds positions exactly up to 16 million.
    """
    column_place = places(columns, spend.shape[1])
    for top in range(0, len(rows), STRIP_ROWS):
        cells = spend[rows[top : top + STRIP_ROWS]].tocoo()
        yield np.array([cells.row + top, column_place[cells.col], cells.data], dtype=np.float32)


def bin_cells(cells: np.ndarray, popularity: np.ndarray, window: Window) -> Tiles:
    """A window in at most `MOST_BINS` tiles each way, from the strips that cover it.

    `popularity` is each column's share of all purchases.
    """
    row_edges = _edges(window.top, window.bottom)
    column_edges = _edges(window.left, window.right)
    shape = len(row_edges) - 1, len(column_edges) - 1
    rows, columns, revenue = cells[:, (cells[0] >= window.top) & (cells[0] < window.bottom)]
    row_bin = np.searchsorted(row_edges, rows, side="right") - 1
    inside = (columns >= window.left) & (columns < window.right)
    column_bin = np.searchsorted(column_edges, columns[inside], side="right") - 1
    tile = np.ravel_multi_index((row_bin[inside], column_bin), shape)
    share = np.add.reduceat(popularity[: window.right], column_edges[:-1])
    return Tiles(
        row_edges,
        column_edges,
        ones=np.bincount(tile, minlength=shape[0] * shape[1]).reshape(shape),
        expected=np.outer(np.bincount(row_bin, minlength=shape[0]), share),
        revenue=np.bincount(tile, revenue[inside], shape[0] * shape[1]).reshape(shape),
    )


def _edges(start: int, stop: int) -> np.ndarray:
    step = -((start - stop) // MOST_BINS)
    return np.append(np.arange(start, stop, step), stop)
