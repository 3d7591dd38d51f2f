"""How good a segmentation is (Strehl and Ghosh 2003, equations 5, 9 and 10).

`sums` is (segments, segments): the similarity summed over all ordered pairs of different customers,
one from each segment.
"""

import numpy as np
import scipy.sparse as sp
from scipy.special import entr


def membership(labels: np.ndarray, count: int, dtype: type = np.float64) -> sp.csc_array:
    """(count, customers), with a one where a customer belongs. Multiplying by it sums rows."""
    ones: np.ndarray = np.ones(len(labels), dtype=dtype)
    return sp.csc_array((ones, labels, np.arange(len(labels) + 1)), shape=(count, len(labels)))


def segment_sums(pairs: np.ndarray, labels: np.ndarray, count: int | None = None) -> np.ndarray:
    """`sums`, from the similarities of all pairs of customers."""
    members = membership(labels, count or int(labels.max()) + 1, np.float32)
    return (members @ (members @ pairs).T).astype(float)


def quality(sums: np.ndarray, sizes: np.ndarray) -> float:
    """φ(Q): one minus the similarity between segments over the similarity within them."""
    within = np.diag(sums) / np.maximum(sizes - 1, 1)
    between = (sums.sum(axis=1) - np.diag(sums)) / np.maximum(sizes.sum() - sizes, 1)
    if len(sizes) < 2 or within.sum() <= 0:
        return 0.0
    return float(1 - between.sum() / within.sum())


def penalised(value: float, count: int, customers: int) -> float:
    """φ(T), section 3.3."""
    return (1 - 2 * count / customers) * value


def kept_weight(sums: np.ndarray) -> float:
    """The share of all similarity that lies within segments, section 6.3."""
    return float(np.trace(sums) / sums.sum()) if sums.sum() > 0 else 0.0


def pair_counts(sizes: np.ndarray) -> np.ndarray:
    return np.outer(sizes, sizes).astype(float) - np.diag(sizes)


def mean_similarity(sums: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The paper's intra on the diagonal and inter beside it. A lone customer's intra is zero."""
    return sums / np.maximum(pair_counts(sizes), 1)


def purity(confusion: np.ndarray) -> np.ndarray:
    """Per row of (segments, categories): the share of its largest category."""
    return confusion.max(axis=1) / np.maximum(confusion.sum(axis=1), 1)


def entropy(confusion: np.ndarray) -> np.ndarray:
    """Per row of (segments, categories): 0 for one category, 1 for all in equal parts."""
    shares = confusion / np.maximum(confusion.sum(axis=1, keepdims=True), 1)
    return entr(shares).sum(axis=1) / np.log(max(confusion.shape[1], 2))
