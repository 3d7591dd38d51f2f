"""Each customer's summed similarity to each segment: all that the search needs to know.

Few customers are compared pair by pair. Many are compared with a summary of each segment, a block
at a time. The block functions take all they need as arguments, so `run` may be a cluster's map.
"""

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from analytics.segments.quality import membership
from analytics.segments.sampling import stratified_sample
from analytics.segments.similarity import Similarity, VectorSimilarity, all_pairs

Map = Callable[..., Iterable[np.ndarray]]

UNKNOWN = -1  # the label of a customer who is yet to be placed
BLOCK_ROWS = 20_000
SIZE_CLASSES = 12
CENTROID_CELLS = 20_000_000  # size classes × segments × products; rarer products are left out
LANDMARKS = 500


class Affinity(Protocol):
    def __call__(self, labels: np.ndarray, count: int) -> np.ndarray:
        """(customers, count), leaving out each customer's similarity to itself."""

    def take(self, rows: np.ndarray) -> "Affinity":
        """The same for some of the customers alone."""

    def pairs(self, rows: np.ndarray) -> np.ndarray:
        """The exact similarities among a few customers, with a zero diagonal."""


def choose_affinity(similarity: Similarity, *, exact: bool, run: Map = map) -> Affinity:
    if exact:
        return PairAffinity(all_pairs(similarity))
    if isinstance(similarity, VectorSimilarity) and similarity.formula != "euclidean":
        return CentroidAffinity(similarity, run)
    return LandmarkAffinity(similarity, run)


class PairAffinity:
    def __init__(self, matrix: np.ndarray) -> None:
        self.matrix = matrix

    def __call__(self, labels: np.ndarray, count: int) -> np.ndarray:
        return np.ascontiguousarray((_members(labels, count) @ self.matrix).T)

    def take(self, rows: np.ndarray) -> "PairAffinity":
        return PairAffinity(self.pairs(rows))

    def pairs(self, rows: np.ndarray) -> np.ndarray:
        return self.matrix if len(rows) == len(self.matrix) else self.matrix[rows].take(rows, 1)


class CentroidAffinity:
    """Exact for the cosine, and for extended Jaccard correct to first order.

    x·y / (|x|² + |y|²) is the cosine times a factor that depends on |x| / |y| alone. So with the
    customers in classes by length, one centroid per class and segment stands for all its members.
    """

    def __init__(self, similarity: VectorSimilarity, run: Map) -> None:
        self.similarity, self.run = similarity, run

    def __call__(self, labels: np.ndarray, count: int) -> np.ndarray:
        factors, classes, rows, blocks = self._layout
        if blocks[0].shape[1] > (products := CENTROID_CELLS // (len(factors) * count)):
            blocks = [block[:, :products] for block in blocks]
        block_labels = [labels[part] for part in rows]
        sums = np.zeros((len(factors), blocks[0].shape[1], count), dtype=np.float32)
        parts = self.run(partial(sum_block, count=count), blocks, block_labels)
        for size_class, part in zip(classes, parts, strict=True):
            sums[size_class] += part
        centroids = np.tensordot(factors, sums, axes=1)
        own = factors.diagonal()[classes]
        affinity = np.empty((len(labels), count), dtype=np.float32)
        scores = self.run(score_block, blocks, block_labels, [centroids[c] for c in classes], own)
        for part, score in zip(rows, scores, strict=True):
            affinity[part] = score
        return affinity

    def take(self, rows: np.ndarray) -> "CentroidAffinity":
        return CentroidAffinity(self.similarity.take(rows), self.run)

    def pairs(self, rows: np.ndarray) -> np.ndarray:
        return all_pairs(self.similarity.take(rows))

    @cached_property
    def _layout(self) -> tuple[np.ndarray, list[int], list[np.ndarray], list[sp.csr_array]]:
        """The factor between classes; and per block its class, its customers and their rows."""
        directions, logs = self.similarity.directions, np.log(self.similarity.lengths)
        if self.similarity.formula == "cosine":
            logs = np.zeros_like(logs)
        shortest, longest = np.quantile(logs, [0.002, 0.9995])
        edges = np.linspace(shortest, longest, SIZE_CLASSES + 1)[1:-1]
        _, class_of = np.unique(np.searchsorted(edges, logs), return_inverse=True)
        middles = np.bincount(class_of, logs) / np.bincount(class_of)
        factors = (0.5 / np.cosh(middles[:, None] - middles)).astype(np.float32)
        buyers = np.bincount(directions.indices, minlength=directions.shape[1])
        directions = directions[:, np.argsort(-buyers, kind="stable")[: (buyers > 1).sum()]]
        classes, rows = [], []
        for size_class in range(len(middles)):
            members = np.flatnonzero(class_of == size_class)
            for start in range(0, len(members), BLOCK_ROWS):
                classes.append(size_class)
                rows.append(members[start : start + BLOCK_ROWS])
        return factors, classes, rows, [directions[part] for part in rows]


def sum_block(block: sp.csr_array, labels: np.ndarray, *, count: int) -> np.ndarray:
    """(products, count): the block's rows summed by segment."""
    return block.T @ (labels[:, None] == np.arange(count)).astype(np.float32)


def score_block(
    block: sp.csr_array, labels: np.ndarray, centroids: np.ndarray, own: float
) -> np.ndarray:
    """(rows, count): the rows times the centroids, less each row's own part in its centroid."""
    scores = block @ centroids
    squares = np.diff(np.r_[0, np.cumsum(block.data**2, dtype=float)][block.indptr])
    placed = np.flatnonzero(labels != UNKNOWN)
    scores[placed, labels[placed]] -= own * squares[placed]
    return np.maximum(scores, 0, out=scores)


class LandmarkAffinity:
    """For measures that have no centroid: a few members stand for each segment.

    Comparing with them is the dear step, so they are chosen once, by the first labels given.
    """

    def __init__(self, similarity: Similarity, run: Map) -> None:
        self.similarity, self.run = similarity, run
        self.means: np.ndarray | None = None

    def __call__(self, labels: np.ndarray, count: int) -> np.ndarray:
        placed = np.flatnonzero(labels != UNKNOWN)
        if self.means is None:
            rng = np.random.default_rng(0)
            chosen = placed[stratified_sample(labels[placed], 0, LANDMARKS // count + 1, rng)]
            members = _members(labels[chosen], count).T.toarray()
            shares = members / np.maximum(members.sum(axis=0), 1)
            starts = range(0, len(labels), BLOCK_ROWS)
            blocks = (self.similarity.take(slice(at, at + BLOCK_ROWS)) for at in starts)
            compare = partial(compare_block, landmarks=self.similarity.take(chosen), shares=shares)
            self.means = np.concatenate(list(self.run(compare, blocks)))
        return self.means * np.bincount(labels[placed], minlength=count).astype(np.float32)

    def take(self, rows: np.ndarray) -> "LandmarkAffinity":
        return LandmarkAffinity(self.similarity.take(rows), self.run)

    def pairs(self, rows: np.ndarray) -> np.ndarray:
        return all_pairs(self.similarity.take(rows))


def compare_block(block: Similarity, *, landmarks: Similarity, shares: np.ndarray) -> np.ndarray:
    """(rows, count): the mean similarity to each segment's landmarks."""
    return block.between(landmarks) @ shares


def _members(labels: np.ndarray, count: int) -> sp.csc_array:
    members = membership(np.maximum(labels, 0), count, np.float32)
    members.data[labels == UNKNOWN] = 0
    return members
