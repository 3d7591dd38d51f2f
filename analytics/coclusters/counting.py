"""Counting purchases by group. These run on any slice of rows, so a cluster can share them out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from analytics.blocks import map_blocks

ROWS_PER_SLICE = 20_000
NO_LABELS = np.empty(0, dtype=int)

Labels = tuple[np.ndarray, np.ndarray]  # of the rows, and of the columns


class RowSlice(NamedTuple):
    first_row: int
    matrix: sp.csr_array
    groups: np.ndarray  # of its rows; empty while they have none


def row_slices(matrix: sp.csr_array, groups: np.ndarray = NO_LABELS) -> Iterator[RowSlice]:
    """The matrix in runs of rows, for `analytics.blocks.map_blocks`."""
    for start in range(0, matrix.shape[0], ROWS_PER_SLICE):
        pointers = matrix.indptr[start : start + ROWS_PER_SLICE + 1]
        cells = slice(pointers[0], pointers[-1])
        rows = sp.csr_array(
            (matrix.data[cells], matrix.indices[cells], pointers - pointers[0]),
            shape=(len(pointers) - 1, matrix.shape[1]),
        )
        yield RowSlice(start, rows, groups[start : start + ROWS_PER_SLICE])


def group_totals(matrix: sp.csr_array, labels: np.ndarray, groups: int) -> np.ndarray:
    """`sum_by_row_group`, slice by slice and in double precision."""
    totals = np.zeros((groups, matrix.shape[1]))
    for part in map_blocks(slice_totals, row_slices(matrix, labels), groups):
        totals += part
    return totals


def slice_totals(rows: RowSlice, groups: int) -> np.ndarray:
    return sum_by_row_group(rows.matrix, rows.groups, groups)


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
    by_row_group = group_totals(matrix, rows, group_count(rows))
    sums = pool(by_row_group.T, columns, group_count(columns)).T
    return sums, np.outer(np.bincount(rows), np.bincount(columns))


def compact(labels: np.ndarray) -> np.ndarray:
    """Renumber the groups from 0, leaving out the empty ones."""
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def group_count(labels: np.ndarray) -> int:
    return int(labels.max()) + 1
