"""Balanced segments by OPOSSUM (Strehl and Ghosh 2003), refined, each cut into cells.

A customer's cell is `segment * CELLS + quarter`: two bisections of each segment, made ahead of
time so that a manager's split needs no analysis.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from analytics.segments.affinity import UNKNOWN, Affinity, PairAffinity
from analytics.segments.balance import LOOSE_LIMITS, SMALLEST, Limits, key_accounts
from analytics.segments.graph import cut, fiedler_vector, neighbour_graph
from analytics.segments.quality import penalised
from analytics.segments.refine import Partition, refine
from analytics.segments.sampling import boot_sample_size, weighted_sample

CELLS = 4
NEIGHBOURS = 60
STARTS = 3
BOOT_SAMPLE, AUTO_SAMPLE, BISECTION_SAMPLE = 2000, 1000, 300
AUTO_COUNTS = range(2, 21)
LOOK_AHEAD, WORTH_MORE = (1, 2, 3), 0.02  # the gain in quality for which more segments are made
BISECTION_ROUNDS = 4
WORTH_MOVING = 0.005  # the gain in quality for which earlier segments give up customers
WORTH_RESTARTING = 0.05  # and the gain for which they are given up altogether


@dataclass(frozen=True)
class WarmStart:
    """Earlier cells to carry on from, UNKNOWN for new customers. Binding ones are never dropped."""

    cells: np.ndarray
    binding: bool = False


@dataclass(frozen=True)
class Segmentation:
    cells: np.ndarray  # (customers,)
    key_accounts: np.ndarray  # their positions; each is a segment, and these come last
    count: int  # key accounts included
    balanced: bool  # key accounts aside
    curve: list[tuple[int, float, float]] = field(default_factory=list)  # k, φ(Q), φ(T)

    @property
    def labels(self) -> np.ndarray:
        return self.cells // CELLS


def opossum(
    affinity: Affinity,
    weights: np.ndarray,
    wanted: int | Literal["auto"],
    *,
    seed: int = 0,
    start: WarmStart | None = None,
    progress: Callable[[str], None] = lambda step: None,
) -> Segmentation:
    """Segment customers whose `weights` are not negative and not all zero."""
    rng, curve = np.random.default_rng(seed), []
    if wanted == "auto":
        progress("Choosing the number of segments")
        curve = quality_curve(affinity, weights, rng)
        wanted = best_count(curve, start)
    # Too few customers for that many: aim at two to a segment, rather than one each.
    weighty = int(np.count_nonzero(weights))
    count = wanted if wanted <= weighty else max(weighty // 2, 1)

    progress("Finding segments")
    keys = key_accounts(weights, count)
    rest = np.delete(np.arange(len(weights)), keys)
    regular = count - len(keys)
    if len(keys):
        affinity = affinity.take(rest)
    limits = _limits(weights, keys, count)
    earlier = None if start is None else _heaviest(start.cells[rest], weights[rest], regular)

    found = None
    if earlier is not None:
        found = _carry_on(affinity, earlier // CELLS, weights[rest], limits, regular)
    if found is None or found.excess or not (start and start.binding):
        anew = affinity.take(np.arange(len(rest)))  # forgets landmarks of the earlier segments
        fresh = partition(anew, weights[rest], limits, regular, rng)
        if found is None or fresh.beats(found, by=WORTH_RESTARTING):
            found, earlier = fresh, None

    progress("Preparing splits")
    cells = np.empty(len(weights), dtype=np.int64)
    cells[keys] = np.arange(regular, count) * CELLS
    for segment in range(regular):
        rows = np.flatnonzero(found.labels == segment)
        before = np.full(len(rows), UNKNOWN)
        if earlier is not None:
            before = np.where(earlier[rows] // CELLS == segment, earlier[rows] % CELLS, UNKNOWN)
        quarters = _divide(affinity.take(rows), weights[rest[rows]], before, CELLS, rng)
        cells[rest[rows]] = segment * CELLS + quarters
    return Segmentation(cells, keys, count, not found.excess, curve)


def partition(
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
        labels[rows] = partition(sample, scaled, limits, count, rng, starts=starts).labels
        return refine(affinity, labels, weights, limits, count)[1]
    graph = neighbour_graph(affinity.matrix, NEIGHBOURS)
    best = None
    for seed in rng.integers(2**31, size=starts).tolist():
        _, found = refine(affinity, cut(graph, weights, count, seed), weights, limits, count)
        best = found if best is None or found.beats(best) else best
    assert best is not None
    return best


def quality_curve(
    affinity: Affinity, weights: np.ndarray, rng: np.random.Generator
) -> list[tuple[int, float, float]]:
    """k, φ(Q) and φ(T) for each number of segments worth trying, on a sample of the customers."""
    rows, weights = weighted_sample(weights, AUTO_SAMPLE, rng)
    sample, curve = PairAffinity(affinity.pairs(rows)), []
    for count in AUTO_COUNTS:
        if 2 * count > np.count_nonzero(weights):
            break
        keys = key_accounts(weights, count)
        rest = np.delete(np.arange(len(rows)), keys)
        limits = _limits(weights, keys, count)
        found = partition(sample.take(rest), weights[rest], limits, count - len(keys), rng)
        curve.append((count, found.quality, penalised(found.quality, count, len(rows))))
    return curve


def best_count(curve: list[tuple[int, float, float]], start: WarmStart | None = None) -> int:
    """The paper's forward search to the first down-tick of φ(T), proof against a chance dip: stop
    where the next few counts add almost nothing. An earlier count stands while it is near."""
    scores = {count: score for count, _, score in curve}

    def near(count: int, other: int, share: float) -> bool:
        return scores.get(other, -np.inf) - scores[count] <= share * abs(scores[count])

    peaks = (k for k in scores if all(near(k, k + step, WORTH_MORE) for step in LOOK_AHEAD))
    best = next(peaks, 1)
    if start and (earlier := int(start.cells.max()) // CELLS + 1) in scores:
        return earlier if start.binding or near(earlier, best, WORTH_RESTARTING) else best
    return best


def _limits(weights: np.ndarray, keys: np.ndarray, count: int) -> Limits:
    """Around an equal share of what the key accounts leave, and where they leave enough, also
    around an equal share of the whole."""
    share = (weights.sum() - weights[keys].sum()) / (count - len(keys))
    whole, limits = weights.sum() / count, Limits.around(share)
    if whole * (SMALLEST + 1) / 2 < share:
        return Limits(Limits.around(whole).low, limits.high)
    return limits


def _heaviest(cells: np.ndarray, weights: np.ndarray, count: int) -> np.ndarray | None:
    """Earlier cells, with the `count` heaviest segments numbered from 0 and the others UNKNOWN."""
    known = cells != UNKNOWN
    if not known.any():
        return None
    loads = np.bincount(cells[known] // CELLS, weights[known])
    kept = np.sort(np.argsort(-loads, kind="stable")[:count])
    numbers = np.full(len(loads), UNKNOWN)
    numbers[kept] = np.arange(len(kept))
    labels = np.where(known, numbers[cells // CELLS], UNKNOWN)
    return np.where(labels == UNKNOWN, UNKNOWN, labels * CELLS + cells % CELLS)


def _carry_on(
    affinity: Affinity, labels: np.ndarray, weights: np.ndarray, limits: Limits, count: int
) -> Partition:
    kept, best = refine(affinity, labels, weights, limits, count)
    return best if best.beats(kept, by=WORTH_MOVING) else kept


def _divide(
    affinity: Affinity,
    weights: np.ndarray,
    earlier: np.ndarray,
    parts: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Labels below `parts`, a power of two, by bisections. Earlier labels are kept."""
    if len(weights) < 2:
        return np.zeros(len(weights), dtype=np.int64)
    half = parts // 2
    weights = weights if weights.any() else np.ones(len(weights))
    sides, limits, rounds = earlier // half, Limits(0, 2 * weights.sum()), 0
    if not ((sides == 0).any() and (sides == 1).any()):
        limits = Limits.around(weights.sum() / 2, *LOOSE_LIMITS)
        rows = np.sort(rng.permutation(len(weights))[:BISECTION_SAMPLE])
        order = np.argsort(fiedler_vector(affinity.pairs(rows), rng), kind="stable")
        sides, rounds = np.full(len(weights), UNKNOWN), BISECTION_ROUNDS
        sides[rows[order]] = np.arange(len(rows)) * 2 // len(rows)
    sides = refine(affinity, sides, weights, limits, 2, rounds=rounds)[1].labels
    labels = sides * half
    for side in range(2 if half > 1 else 0):
        rows = np.flatnonzero(sides == side)
        inner = np.where(earlier[rows] // half == side, earlier[rows] % half, UNKNOWN)
        labels[rows] += _divide(affinity.take(rows), weights[rows], inner, half, rng)
    return labels
