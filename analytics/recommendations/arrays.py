"""Small array routines that the recommender's parts share."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

DENSE_CELLS = 4_000_000  # the most that one block of work holds as a dense matrix
CACHED_COLUMNS = 128
CACHED_CELLS = 100_000
DENSE_FROM = 0.06  # the share of filled cells from which a dense product is the faster


def run_starts(*keys: np.ndarray) -> np.ndarray:
    """Where each run of equal keys begins."""
    changed = np.zeros(len(keys[0]), dtype=bool)
    changed[:1] = True
    for key in keys:
        changed[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(changed)


def distinct_pairs(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of whole numbers from 0, sorted and each once. `np.unique` is far slower."""
    packed = np.sort(first.astype(np.int64) << 32 | second.astype(np.int64))
    packed = packed[run_starts(packed)]
    return packed >> 32, packed & 0xFFFFFFFF


def place_in_run(key: np.ndarray) -> np.ndarray:
    """0, 1, 2, ... within each run of equal keys."""
    starts = run_starts(key)
    return np.arange(len(key)) - np.repeat(starts, np.diff(starts, append=len(key)))


def ranges(begins: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """`arange(begin, end)` for each begin and end, joined."""
    sizes = ends - begins
    return np.arange(sizes.sum()) + np.repeat(begins - (np.cumsum(sizes) - sizes), sizes)


def in_blocks(items: np.ndarray, size: int) -> Iterator[np.ndarray]:
    return (items[start : start + size] for start in range(0, len(items), size))


def at_most(items: np.ndarray, limit: int, rng: np.random.Generator) -> np.ndarray:
    """All the items, or a sorted random sample of them."""
    return items if len(items) <= limit else np.sort(rng.choice(items, limit, replace=False))


def decay(age: np.ndarray, half_life: float) -> np.ndarray:
    """A weight that halves with every `half_life` days. It stops short of denormal numbers."""
    return np.exp2(-np.minimum(age / half_life, 30))


def best_columns(scores: np.ndarray, count: int) -> np.ndarray:
    """(rows, at most `count`): the columns of each row's highest scores, the highest first.

    Scores count in single precision, and of equal ones the earlier column wins. Each is packed with
    its column into one whole number, since `argpartition` takes ten times as long on many ties.
    """
    rows = max(CACHED_CELLS // max(scores.shape[1], 1), 1)
    if len(scores) > rows:
        return np.concatenate([best_columns(part, count) for part in in_blocks(scores, rows)])
    bits = np.subtract(0, scores, dtype=np.float32).view(np.int32)
    bits ^= (bits >> 31) & 0x7FFFFFFF  # now they sort as the floats do
    packed = bits.astype(np.int64)
    packed <<= 32
    packed |= np.arange(scores.shape[1])
    if count < scores.shape[1]:
        packed.partition(count, axis=1)
    return np.sort(packed[:, :count], axis=1) & 0xFFFFFFFF


def times(sparse: sp.csr_array, dense: np.ndarray) -> np.ndarray:
    """`sparse @ dense`, so few columns at a time that they stay in the processor's cache."""
    if sparse.nnz > DENSE_FROM * sparse.shape[0] * sparse.shape[1]:
        return sparse.toarray() @ dense
    product = np.empty((sparse.shape[0], dense.shape[1]), dense.dtype)
    for start in range(0, dense.shape[1], CACHED_COLUMNS):
        columns = slice(start, start + CACHED_COLUMNS)
        product[:, columns] = sparse @ dense[:, columns]
    return product


def along(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """`np.take_along_axis` on each row, in a third of its time."""
    starts = np.arange(len(values)) * values.shape[1]
    return values.reshape(-1).take(columns + starts[:, None])


def pick(matrix: sp.csr_array, columns: np.ndarray) -> np.ndarray:
    """`along` for a sparse matrix."""
    if matrix.shape[0] * matrix.shape[1] <= DENSE_CELLS or not columns.size:
        return along(matrix.toarray(), columns)
    rows = np.repeat(np.arange(len(columns)), columns.shape[1])
    return matrix.sorted_indices()[rows, columns.ravel()].reshape(columns.shape)


def strongest(matrix: sp.coo_array, count: int) -> sp.coo_array:
    """Each row's `count` largest entries, ordered by row and then from the largest down."""
    scale = 2.0 * float(matrix.data.max(initial=1))
    order = np.argsort(matrix.row - matrix.data.astype(float) / scale, kind="stable")
    kept = order[place_in_run(matrix.row[order]) < count]
    return sp.coo_array((matrix.data[kept], (matrix.row[kept], matrix.col[kept])), matrix.shape)


def padded(rows: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """(size, longest): the values of each row side by side, then -1. `rows` is sorted."""
    place = place_in_run(rows)
    table = np.full((size, place.max(initial=-1) + 1), -1)
    table[rows, place] = values
    return table


def count_cells(rows: np.ndarray, columns: np.ndarray, height: int) -> sp.csr_array:
    """(height, highest column + 1): how often each (row, column) occurs."""
    columns = columns.astype(np.int32)
    shape = height, int(columns.max(initial=0)) + 1
    if shape[0] * shape[1] > 4 * len(rows):
        return sp.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
    counts = np.bincount(rows.astype(np.int64) * shape[1] + columns, minlength=height * shape[1])
    return sp.csr_array(counts.reshape(shape), dtype=float)
