"""Dividing customers into a given number of balanced parts, by either method."""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from analytics.segments.affinity import UNKNOWN, Affinity, PairAffinity
from analytics.segments.balance import Limits, fill_empty
from analytics.segments.graph import cut, metis, neighbour_graph
from analytics.segments.refine import NOBODY, Partition, refine
from analytics.segments.sampling import boot_sample_size, weighted_sample

NEIGHBOURS = 60
STARTS = 3
BOOT_SAMPLE = 2000

Partitioner = Callable[[Affinity, np.ndarray, Limits, int, np.random.Generator], Partition]


def best_fit(
    affinity: Affinity,
    weights: np.ndarray,
    limits: Limits,
    count: int,
    rng: np.random.Generator,
    *,
    starts: int = STARTS,
) -> Partition:
    """Cut the neighbour graph and refine. Without all pairs at hand, start from a sample's
    segments: FASTOPOSSUM, except that refining then balances everyone."""
    if count == 1:
        return Partition(np.zeros(len(weights), dtype=np.int64), 0, 0)
    if not isinstance(affinity, PairAffinity):
        rows, scaled = weighted_sample(weights, max(BOOT_SAMPLE, boot_sample_size(count)), rng)
        labels = np.full(len(weights), UNKNOWN)
        sample = PairAffinity(affinity.pairs(rows))
        labels[rows] = best_fit(sample, scaled, limits, count, rng, starts=starts).labels
        return refine(affinity, labels, weights, limits, count)[1]
    graph = neighbour_graph(affinity.matrix, NEIGHBOURS)
    best = None
    for seed in rng.integers(2**31, size=starts).tolist():
        _, found = refine(affinity, cut(graph, weights, count, seed), weights, limits, count)
        best = found if best is None or found.beats(best) else best
    assert best is not None
    return best


def as_published(
    affinity: Affinity, weights: np.ndarray, limits: Limits, count: int, rng: np.random.Generator
) -> Partition:
    """The paper's section 3.2: METIS on the graph of all pairs, and its result as it comes, but
    that a part it leaves empty gets one customer."""
    labels = np.zeros(len(weights), dtype=np.int64)
    if count > 1:
        graph = sp.csr_array(affinity.pairs(np.arange(len(weights))))
        labels = metis(graph, weights / weights.sum(), count, int(rng.integers(2**31)))
    labels = fill_empty(labels, weights, count, NOBODY)
    return Partition(labels, 0, limits.total_excess(np.bincount(labels, weights, count)))
