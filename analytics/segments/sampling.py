"""Choosing a few customers to stand for many."""

import math

import numpy as np
import pandas as pd

REPRESENTATIVES, CONFIDENCE_Z = 20, 2.81


def boot_sample_size(count: int) -> int:
    """The least m with m/k ≥ z·√(m(k−1))/k + r: FASTOPOSSUM's sample, in which each of k equal
    segments has r members with 99.5% confidence (Strehl and Ghosh 2003, section 6.3)."""
    spread = CONFIDENCE_Z * math.sqrt(count - 1)
    return math.ceil(((spread + math.sqrt(spread**2 + 4 * REPRESENTATIVES * count)) / 2) ** 2)


def weighted_sample(
    weights: np.ndarray, size: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Rising positions, and weights for them that add up to everyone's.

    A plain sample would miss or blow up the few customers that hold much of the weight. They are
    all taken as they are, and the others stand in for the rest.
    """
    if len(weights) <= size:
        return np.arange(len(weights)), weights
    heavy = np.flatnonzero(weights > weights.sum() / size * 2)
    others = np.setdiff1d(np.arange(len(weights)), heavy, assume_unique=True)
    drawn = rng.choice(others, size - len(heavy), replace=False)
    scaled = weights.copy()
    if weights[drawn].sum() > 0:
        scaled[drawn] *= weights[others].sum() / weights[drawn].sum()
    rows = np.sort(np.r_[heavy, drawn])
    return rows, scaled[rows]


def stratified_sample(
    labels: np.ndarray, size: int, at_least: int, rng: np.random.Generator
) -> np.ndarray:
    """Rising positions: each label in proportion to `size`, but `at_least` where it has them."""
    quota = np.maximum(np.rint(np.bincount(labels) * size / len(labels)), at_least)
    order = rng.permutation(len(labels))
    turn = pd.Series(order).groupby(labels[order]).cumcount().to_numpy()
    return np.sort(order[turn < quota[labels[order]]])
