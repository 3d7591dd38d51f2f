"""How alike two customers are, from 0 to 1 (Strehl and Ghosh 2003, section 2.3)."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import scipy.sparse as sp

ON_SQUARE_ROOTS = {"damped": "jaccard", "mix": "cosine"}
STRIP = 256  # columns computed at a time, so that the dense operand stays in cache


class Similarity(Protocol):
    def __len__(self) -> int:
        """The number of customers."""

    def take(self, rows: np.ndarray | slice) -> "Similarity":
        """The same measure over some of the customers."""

    def between(self, other: "Similarity") -> np.ndarray:
        """These customers against the other's: float32, (len(self), len(other))."""


@dataclass(frozen=True)
class VectorSimilarity:
    """A measure that depends on the angle between two spend vectors and on their lengths.

    directions: (customers, products), rows of unit length, less the products with one buyer.
    lengths: (customers,). For `euclidean` they are in units of the typical distance.
    """

    formula: str
    directions: sp.csr_array
    lengths: np.ndarray

    def __len__(self) -> int:
        return len(self.lengths)

    def take(self, rows: np.ndarray | slice) -> "VectorSimilarity":
        return replace(self, directions=self.directions[rows], lengths=self.lengths[rows])

    def between(self, other: Similarity) -> np.ndarray:
        assert isinstance(other, VectorSimilarity)
        used = np.unique(other.directions.indices)
        cosine = self.directions[:, used] @ other.directions[:, used].T.toarray(order="C")
        if self.formula == "cosine":
            return np.minimum(cosine, 1, out=cosine)
        a, b = self.lengths[:, None], other.lengths
        dot = np.multiply(cosine, a * b, out=cosine)
        rest = a * a + b * b - dot
        if self.formula == "jaccard":
            return np.minimum(dot / rest, 1, out=dot)
        return np.exp(np.minimum(dot - rest, 0))


def vector_similarity(spend: sp.csr_array, measure: str) -> VectorSimilarity:
    """The measure over the rows of `spend`, (customers, products).

    jaccard: x·y / (|x|² + |y|² − x·y), the paper's equation 2.
    damped: the same on the square root of spend, so that no one product decides.
    cosine: x·y / (|x| |y|), equation 1.
    mix: the cosine on the square root of spend: Bhattacharyya's overlap of two spend mixes.
    euclidean: exp(−|x − y|² / d²), where d² is twice the median of |x|².
    """
    values = spend.sqrt() if measure in ON_SQUARE_ROOTS else spend.astype(float)
    lengths = np.sqrt(values.power(2).sum(axis=1))
    filled = lengths > 0
    typical = np.median(lengths[filled]) * np.sqrt(2) if filled.any() else 1.0
    lengths[~filled] = typical * 1e-6
    values.data /= np.repeat(lengths, np.diff(values.indptr))
    shared = np.flatnonzero(np.bincount(values.indices, minlength=values.shape[1]) > 1)
    return VectorSimilarity(
        ON_SQUARE_ROOTS.get(measure, measure),
        values.astype(np.float32)[:, shared],
        (lengths / typical).astype(np.float32),
    )


def all_pairs(similarity: Similarity) -> np.ndarray:
    """The symmetric matrix of every customer against every other, with a zero diagonal."""
    size = len(similarity)
    pairs = np.empty((size, size), dtype=np.float32)
    for start in range(0, size, STRIP):
        stop = min(start + STRIP, size)
        strip = similarity.take(slice(start, size)).between(similarity.take(slice(start, stop)))
        pairs[start:, start:stop] = strip
        pairs[start:stop, start:] = strip.T
        corner = np.tril(strip[: stop - start], -1)
        pairs[start:stop, start:stop] = corner + corner.T
    return pairs
