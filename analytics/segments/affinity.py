"""Each customer's summed similarity to each segment: all that the search needs to know.

Few customers are compared pair by pair. Many are compared with a summary of each segment, a block
of customers at a time.
"""

from typing import Protocol

import numpy as np
import scipy.sparse as sp

from analytics.blocks import map_blocks
from analytics.segments.sampling import stratified_sample
from analytics.segments.similarity import Similarity, VectorSimilarity, all_pairs

UNKNOWN = -1  # the label of a customer who is yet to be placed
BLOCK_ROWS = 25_000
SIZE_CLASSES, CLASSED_QUANTILES = 12, (0.002, 0.9995)  # the outermost join the end classes
CENTROID_ENTRIES = 8_000_000  # size classes × segments × products; rarer products are left out
LANDMARKS, MOST_LANDMARKS_EACH = 400, 50

Members = tuple[sp.csr_array, np.ndarray, np.ndarray]  # a block's rows, labels and importance


class Affinity(Protocol):
    def __call__(self, labels: np.ndarray, count: int, importance: np.ndarray) -> np.ndarray:
        """(2, customers, count): the plain sums, and those with each member weighted by its
        `importance`. A customer's similarity to itself is left out."""

    def take(self, rows: np.ndarray) -> "Affinity":
        """The same for some of the customers alone; `rows` rise."""

    def pairs(self, rows: np.ndarray) -> np.ndarray:
        """The exact similarities among a few customers, with a zero diagonal; `rows` rise."""


def choose_affinity(similarity: Similarity, *, exact: bool) -> Affinity:
    if exact:
        return PairAffinity(all_pairs(similarity))
    if isinstance(similarity, VectorSimilarity) and similarity.formula != "euclidean":
        return CentroidAffinity(similarity)
    return LandmarkAffinity(similarity)


class PairAffinity:
    def __init__(self, matrix: np.ndarray) -> None:
        self.matrix = matrix

    def __call__(self, labels: np.ndarray, count: int, importance: np.ndarray) -> np.ndarray:
        members = sp.csc_array(_indicators(labels, count, importance).T)
        return _unstacked((members @ self.matrix).T)

    def take(self, rows: np.ndarray) -> "PairAffinity":
        return PairAffinity(self.pairs(rows))

    def pairs(self, rows: np.ndarray) -> np.ndarray:
        return self.matrix if len(rows) == len(self.matrix) else self.matrix[rows].take(rows, 1)


class CentroidAffinity:
    """Exact for the cosine, and for extended Jaccard correct to first order.

    x·y / (|x|² + |y|²) is the cosine times a factor that depends on |x| / |y| alone. So with the
    customers in classes by length, one centroid per class and segment stands for all its members.
    """

    def __init__(self, similarity: VectorSimilarity) -> None:
        self.similarity = similarity
        self.prepared: dict[int, tuple[np.ndarray, list[sp.csr_array]]] = {}

    def __call__(self, labels: np.ndarray, count: int, importance: np.ndarray) -> np.ndarray:
        if count not in self.prepared:
            self.prepared[count] = self._prepare(count)
        factors, rows = self.prepared[count]
        blocks = [
            (block, labels[part], importance[part])
            for block, part in zip(rows, _parts(labels), strict=True)
        ]
        sums = np.asarray(sum(map_blocks(sum_block, blocks, count)))
        centroids = (factors @ sums.reshape(len(factors), -1)).reshape(sums.shape)
        return np.hstack(list(map_blocks(score_block, blocks, centroids, factors[0, 0])))

    def take(self, rows: np.ndarray) -> "CentroidAffinity":
        return CentroidAffinity(self.similarity.take(rows))

    def pairs(self, rows: np.ndarray) -> np.ndarray:
        return all_pairs(self.similarity.take(rows))

    def _prepare(self, count: int) -> tuple[np.ndarray, list[sp.csr_array]]:
        """The factors between classes, and blocks of rows with each class in its own columns."""
        rows, logs = self.similarity.directions, np.log(self.similarity.lengths)
        classes, factors = np.zeros(len(logs), dtype=np.int32), np.ones((1, 1))
        if self.similarity.formula == "jaccard":
            shortest, longest = np.quantile(logs, CLASSED_QUANTILES)
            edges = np.linspace(shortest, longest, SIZE_CLASSES + 1)[1:-1]
            classes[:] = np.unique(np.searchsorted(edges, logs), return_inverse=True)[1]
            middles = np.bincount(classes, logs) / np.bincount(classes)
            factors = 0.5 / np.cosh(middles[:, None] - middles)
        if rows.shape[1] > (products := CENTROID_ENTRIES // (len(factors) * count)):
            rows = rows[:, np.argsort(-np.bincount(rows.indices), kind="stable")[:products]]
        columns = rows.indices + np.repeat(classes, np.diff(rows.indptr)) * rows.shape[1]
        shape = len(logs), rows.shape[1] * len(factors)
        spread = sp.csr_array((rows.data, columns, rows.indptr), shape=shape)
        return factors.astype(np.float32), [spread[part] for part in _parts(logs)]


def sum_block(block: Members, count: int) -> np.ndarray:
    """(columns, 2 · count): the block's rows summed by segment, plainly and by importance."""
    rows, labels, importance = block
    return rows.T @ _indicators(labels, count, importance)


def score_block(block: Members, centroids: np.ndarray, own: float) -> np.ndarray:
    """(2, rows, count): the rows times the centroids, less each row's own part in its centroid."""
    rows, labels, importance = block
    squares = np.diff(np.r_[0, np.cumsum(rows.data**2, dtype=float)][rows.indptr])
    itself = (own * squares).astype(np.float32)[:, None]
    scores = rows @ centroids - itself * _indicators(labels, centroids.shape[1] // 2, importance)
    return _unstacked(np.maximum(scores, 0, out=scores))


class LandmarkAffinity:
    """For measures that have no centroid: a few members stand for each segment.

    Comparing with them is the dear step, so they are chosen once, by the first labels given.
    """

    def __init__(self, similarity: Similarity) -> None:
        self.similarity = similarity
        self.means: np.ndarray | None = None

    def __call__(self, labels: np.ndarray, count: int, importance: np.ndarray) -> np.ndarray:
        placed = np.flatnonzero(labels != UNKNOWN)
        if self.means is None:
            each = min(LANDMARKS // count + 1, MOST_LANDMARKS_EACH)
            chosen = placed[stratified_sample(labels[placed], 0, each, np.random.default_rng(0))]
            members = (labels[chosen, None] == np.arange(count)).astype(np.float32)
            shares = members / np.maximum(members.sum(axis=0), 1)
            blocks = (self.similarity.take(part) for part in _parts(labels))
            means = map_blocks(compare_block, blocks, self.similarity.take(chosen), shares)
            self.means = np.concatenate(list(means))
        totals = _indicators(labels, count, importance).sum(axis=0)
        return self.means * totals.reshape(2, 1, count)

    def take(self, rows: np.ndarray) -> "LandmarkAffinity":
        return LandmarkAffinity(self.similarity.take(rows))

    def pairs(self, rows: np.ndarray) -> np.ndarray:
        return all_pairs(self.similarity.take(rows))


def compare_block(block: Similarity, landmarks: Similarity, shares: np.ndarray) -> np.ndarray:
    """(rows, count): the mean similarity to each segment's landmarks."""
    return block.between(landmarks) @ shares


def _indicators(labels: np.ndarray, count: int, importance: np.ndarray) -> np.ndarray:
    """(customers, 2 · count): a one in each customer's segment, then its importance there."""
    indicators = np.zeros((len(labels), 2 * count), dtype=np.float32)
    placed = np.flatnonzero(labels != UNKNOWN)
    indicators[placed, labels[placed]] = 1
    indicators[placed, count + labels[placed]] = importance[placed]
    return indicators


def _unstacked(scores: np.ndarray) -> np.ndarray:
    """(customers, 2 · count) as (2, customers, count)."""
    return np.stack(np.hsplit(scores, 2))


def _parts(customers: np.ndarray) -> list[slice]:
    return [slice(start, start + BLOCK_ROWS) for start in range(0, len(customers), BLOCK_ROWS)]
