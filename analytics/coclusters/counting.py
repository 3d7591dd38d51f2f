"""Counting purchases by group. These run on any slice of rows, so a cluster can share them out."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp

ROWS_PER_SLICE = 20_000

# Anything that works like the built-in `map` and keeps the order.
Mapper = Callable[..., Iterable[Any]]
Labels = tuple[np.ndarray, np.ndarray]  # of the rows, and of the columns


def row_slices(matrix: sp.csr_array) -> Iterator[sp.csr_array]:
    """The matrix in runs of rows, as views of its arrays."""
    for start in range(0, matrix.shape[0], ROWS_PER_SLICE):
        pointers = matrix.indptr[start : start + ROWS_PER_SLICE + 1]
        cells = slice(pointers[0], pointers[-1])
        yield sp.csr_array(
            (matrix.data[cells], matrix.indices[cells], pointers - pointers[0]),
            shape=(len(pointers) - 1, matrix.shape[1]),
        )


def label_slices(labels: np.ndarray) -> list[np.ndarray]:
    """One value per row, cut like `row_slices`."""
    return np.split(labels, range(ROWS_PER_SLICE, len(labels), ROWS_PER_SLICE))


def sum_by_column_group(matrix: sp.csr_array, labels: np.ndarray, groups: int) -> np.ndarray:
    """Each row's total in each group of columns: (rows, groups)."""
    # Relabelling the columns makes duplicates, which `toarray` adds up in one pass.
    columns = labels.astype(matrix.indices.dtype).take(matrix.indices)
    shape = matrix.shape[0], groups
    return sp.csr_array((matrix.data, columns, matrix.indptr), shape=shape).toarray()


def sum_by_row_group(matrix: sp.csr_array, labels: np.ndarray, groups: int) -> np.ndarray:
    """Each column's total in each group of rows: (groups, columns)."""
    rows = np.repeat(labels.astype(matrix.indices.dtype), np.diff(matrix.indptr))
    shape = groups, matrix.shape[1]
    return sp.coo_array((matrix.data, (rows, matrix.indices)), shape=shape).toarray()


def pool(values: np.ndarray, labels: np.ndarray, groups: int) -> np.ndarray:
    """Add up the rows of a dense array by group: (groups, columns), in double precision."""
    items = len(labels)
    members = sp.csc_array((np.ones(items), labels, np.arange(items + 1)), shape=(groups, items))
    return members @ values


def block_totals(
    matrix: sp.csr_array, rows: np.ndarray, columns: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each block's sum and its number of cells, both (row groups, column groups)."""
    by_row_group = sum_by_row_group(matrix, rows, group_count(rows))
    sums = pool(by_row_group.T, columns, group_count(columns)).T
    return sums, np.outer(np.bincount(rows), np.bincount(columns))


def compact(labels: np.ndarray) -> np.ndarray:
    """Renumber the groups from 0, leaving out the empty ones."""
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def group_count(labels: np.ndarray) -> int:
    return int(labels.max()) + 1
