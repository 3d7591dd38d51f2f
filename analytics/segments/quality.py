"""How good a segmentation is (Strehl and Ghosh 2003, equations 5, 9 and 10).

`sums` is (segments, segments): the similarity summed over all ordered pairs of different customers,
one from each segment. `affinity` is (customers, segments): one customer's part of those sums.
"""

import numpy as np
import scipy.sparse as sp
from scipy.special import entr


def membership(labels: np.ndarray, count: int, dtype: type = np.float64) -> sp.csc_array:
    """(count, customers), with a one where a customer belongs. Multiplying by it sums rows."""
    ones: np.ndarray = np.ones(len(labels), dtype=dtype)
    return sp.csc_array((ones, labels, np.arange(len(labels) + 1)), shape=(count, len(labels)))


def quality(sums: np.ndarray, sizes: np.ndarray) -> float:
    """φ(Q): one minus the similarity between segments over the similarity within them."""
    within, between = _terms(np.diag(sums), sums.sum(axis=1), sizes, sizes.sum())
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


def move_gains(affinity: np.ndarray, labels: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """(customers, segments): differences along a row are in proportion to what that one customer's
    move would add to φ(Q), and have exactly its sign."""
    size, count = affinity.shape
    sizes = np.bincount(labels, minlength=count)
    inside, total = np.diag(sums), sums.sum(axis=1)
    within, between = _terms(inside, total, sizes, size)
    ratio = between.sum() / within.sum() if within.sum() > 0 else 1.0
    now = ratio * within - between
    degree = affinity.sum(axis=1)

    # A segment's term is linear in its two sums, so joining and leaving are a slope and an offset.
    def slopes(step: int) -> tuple[np.ndarray, ...]:
        per_inside, per_total = _terms(np.ones(count), np.full(count, 2), sizes + step, size)
        per_inside = ratio * per_inside + per_total
        offset = step * (per_inside * inside - per_total * total - now)
        return tuple(x.astype(affinity.dtype) for x in (2 * per_inside, per_total, offset))

    slope, cost, offset = slopes(+1)
    gains = affinity * slope - degree[:, None] * cost + offset
    slope, cost, offset = slopes(-1)
    own = np.arange(size), labels
    gains[own] = affinity[own] * slope[labels] - degree * cost[labels] + offset[labels]
    return gains


def purity(confusion: np.ndarray) -> np.ndarray:
    """Per row of (segments, categories): the share of its largest category."""
    return confusion.max(axis=1) / np.maximum(confusion.sum(axis=1), 1)


def entropy(confusion: np.ndarray) -> np.ndarray:
    """Per row of (segments, categories): 0 for one category, 1 for all in equal parts."""
    shares = confusion / np.maximum(confusion.sum(axis=1, keepdims=True), 1)
    return entr(shares).sum(axis=1) / np.log(max(confusion.shape[1], 2))


def _terms(
    inside: np.ndarray, total: np.ndarray, sizes: np.ndarray, customers: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each segment's part of the denominator and of the numerator of equation 5."""
    return inside / np.maximum(sizes - 1, 1), (total - inside) / np.maximum(customers - sizes, 1)
