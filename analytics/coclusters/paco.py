"""The paper's method: k-means on both axes, then merges until the entropy jumps.

Vlachos, Fusco, Mavroforakis, Kyrillidis and Vassiliadis, "Scalable and Robust Co-Clustering of
Large Customer-Product Graphs", Algorithm 1.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.spatial.distance import pdist
from scipy.stats import entropy

from analytics.coclusters.counting import block_totals, compact, pool
from analytics.coclusters.seeding import fastest_form, k_means

ANOMALY_DEVIATIONS = 3
MERGES_BEFORE_JUDGING = 5
# The paper's density_high: joined blocks keep this share of their margin over density_low.
MARGIN_KEPT = 0.25
MOST_LOST = 0.1  # of a pair's purchases in dense blocks
LLOYD_ITERATIONS = 30
TWO_MEANS_ITERATIONS = 20


def paco_groups(
    bought: sp.csr_array, *, max_groups: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Row and column labels for a binary matrix."""
    rows, columns = (
        k_means(fastest_form(side), max_groups, rng, iterations=LLOYD_ITERATIONS)
        for side in (bought, bought.T.tocsr())
    )
    row_into, column_into = merge_phase(*block_totals(bought, rows, columns))
    return row_into[rows], column_into[columns]


def normalised_entropy(density: np.ndarray) -> float:
    """The paper's Definition 1 over the blocks' densities, from 0 to 1."""
    if density.size < 2 or not density.any():
        return 0.0
    return float(entropy(density.ravel()) / np.log(density.size))


def merge_phase(ones: np.ndarray, cells: np.ndarray) -> list[np.ndarray]:
    """Which group each row group and each column group of the (K, L) blocks ends up in."""
    into = [np.arange(size) for size in ones.shape]
    floor = _sparse_below(ones, cells)
    changes: list[float] = []
    while True:
        offers = (_closest_pair(ones, cells, axis, floor, _limit(changes)) for axis in (0, 1))
        normal = [offer for offer in offers if offer]
        if not normal:
            return into
        best = min(normal, key=lambda offer: offer.distance)
        ones, cells = best.ones, best.cells
        into[best.axis] = best.labels[into[best.axis]]
        changes.append(best.change)


@dataclass(frozen=True)
class _Merge:
    axis: int
    distance: float
    change: float  # in entropy
    labels: np.ndarray
    ones: np.ndarray
    cells: np.ndarray


def _closest_pair(
    ones: np.ndarray, cells: np.ndarray, axis: int, floor: float, limit: float
) -> _Merge | None:
    """The most similar two groups of an axis that stay dense and add at most `limit` of entropy."""
    if axis:
        ones, cells = ones.T, cells.T
    first, second = np.triu_indices(len(ones), 1)
    allowed = np.flatnonzero(_stay_dense(ones, cells, first, second, floor))
    distances = pdist(_dense_only(ones / cells, floor), "sqeuclidean") / ones.shape[1]
    before = normalised_entropy(ones / cells)
    for pair in allowed[np.argsort(distances[allowed], kind="stable")]:
        labels = np.arange(len(ones))
        labels[second[pair]] = first[pair]
        labels = compact(labels)
        joined = [pool(totals, labels, len(labels) - 1) for totals in (ones, cells)]
        change = normalised_entropy(joined[0] / joined[1]) - before
        if change <= limit:
            return _Merge(
                axis, distances[pair], change, labels, *(t.T if axis else t for t in joined)
            )
    return None


def _stay_dense(
    ones: np.ndarray, cells: np.ndarray, first: np.ndarray, second: np.ndarray, floor: float
) -> np.ndarray:
    """For each pair of row groups: do its dense blocks hold on average, and nearly all singly?"""
    density = _dense_only(ones / cells, floor)
    before = np.maximum(density[first], density[second])
    joined = (ones[first] + ones[second]) / (cells[first] + cells[second])
    spare = np.where(before > 0, joined - floor - MARGIN_KEPT * (before - floor), 0)
    dense_ones = (density * cells)[first] + (density * cells)[second]
    lost = (dense_ones * (spare < 0)).sum(axis=1)
    return (spare.sum(axis=1) >= 0) & (lost <= MOST_LOST * dense_ones.sum(axis=1))


def _limit(changes: list[float]) -> float:
    """The rise in entropy from which a merge is an anomaly among the earlier ones."""
    if len(changes) < MERGES_BEFORE_JUDGING:
        return np.inf
    return float(np.mean(changes) + ANOMALY_DEVIATIONS * np.std(changes))


def _dense_only(density: np.ndarray, floor: float) -> np.ndarray:
    return np.where(density < floor, 0, density)


def _sparse_below(ones: np.ndarray, cells: np.ndarray) -> float:
    """The paper gives no thresholds. This is the midpoint of two-means on the densities."""
    density = ones / cells
    floor = ones.sum() / cells.sum()
    for _ in range(TWO_MEANS_ITERATIONS):
        dense = density > floor
        if dense.all() or not dense.any():
            break
        floor = np.mean([ones[side].sum() / cells[side].sum() for side in (dense, ~dense)])
    return float(floor)
