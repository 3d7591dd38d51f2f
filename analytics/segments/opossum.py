"""Balanced segments by OPOSSUM (Strehl and Ghosh 2003), refined, each cut into cells.

A customer's cell is `segment * CELLS + quarter`: two bisections of each segment, made ahead of
time so that a manager's split needs no analysis.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from analytics.segments.affinity import UNKNOWN, Affinity
from analytics.segments.balance import LOOSE_LIMITS, Limits, fill_empty, key_accounts, limits_beside
from analytics.segments.cohesion import importance_of
from analytics.segments.count import Curve, best_count, quality_curve
from analytics.segments.graph import fiedler_vector
from analytics.segments.partition import Partitioner, as_published, best_fit
from analytics.segments.refine import Partition, refine

CELLS = 4
PARTITIONERS: dict[str, Partitioner] = {"fit": best_fit, "opossum": as_published}
BISECTION_SAMPLE, BISECTION_ROUNDS = 300, 4
WORTH_MOVING = 0.005  # the gain in cohesion for which earlier segments give up customers
WORTH_RESTARTING = 0.02  # and the gain for which they are given up altogether


@dataclass(frozen=True)
class WarmStart:
    """Earlier cells to carry on from, UNKNOWN for new customers. Binding ones are never dropped."""

    cells: np.ndarray
    binding: bool = False

    @property
    def count(self) -> int:
        return int(self.cells.max()) // CELLS + 1


@dataclass(frozen=True)
class Pins:
    """Customers who are to stay with the other members of their earlier segment."""

    pinned: np.ndarray  # (customers,), a mask
    earlier: np.ndarray  # each customer's earlier segment from 0, or UNKNOWN; known where pinned

    def take(self, rows: np.ndarray) -> "Pins":
        return Pins(self.pinned[rows], self.earlier[rows])

    def applied(self, labels: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Move each pinned customer whose part is not mostly of its earlier segment to the part
        that overlaps that segment most."""
        known = self.earlier != UNKNOWN
        shared = np.zeros((labels.max() + 1, self.earlier.max() + 1))
        np.add.at(shared, (labels[known], self.earlier[known]), importance_of(weights)[known])
        overlap = shared / np.maximum(shared.sum(axis=0) + shared.sum(axis=1)[:, None], 1e-12)
        astray = self.pinned & (shared.argmax(axis=1)[labels] != self.earlier)
        return np.where(astray, overlap.argmax(axis=0)[self.earlier], labels)


@dataclass(frozen=True)
class Segmentation:
    cells: np.ndarray  # (customers,)
    key_accounts: np.ndarray  # their positions; each is a segment, and these come last
    count: int  # key accounts included
    balanced: bool  # key accounts aside
    curve: Curve = field(default_factory=list)

    @property
    def labels(self) -> np.ndarray:
        return self.cells // CELLS


def opossum(
    affinity: Affinity,
    weights: np.ndarray,
    wanted: int | Literal["auto"],
    *,
    method: str = "fit",
    seed: int = 0,
    start: WarmStart | None = None,
    pins: Pins | None = None,
    progress: Callable[[str], None] = lambda step: None,
) -> Segmentation:
    """Segment customers whose `weights` are not negative and not all zero.

    The method "opossum" neither refines nor carries on from `start`.
    """
    rng, curve = np.random.default_rng(seed), []
    partition, refining = PARTITIONERS[method], method == "fit"
    if wanted == "auto" and start and start.binding:
        wanted = start.count
    elif wanted == "auto":
        progress("Choosing the number of segments")
        curve = quality_curve(affinity, weights, partition, rng)
        wanted = best_count(curve, start.count if start else None)
    # Too few customers for that many: aim at two to a segment, rather than one each.
    weighty = int(np.count_nonzero(weights))
    count = wanted if wanted <= weighty else max(weighty // 2, 1)

    progress("Finding segments")
    keys = key_accounts(weights, count)
    rest = np.delete(np.arange(len(weights)), keys)
    regular = count - len(keys)
    limits, loads = limits_beside(weights, keys, count), weights[rest]
    if len(keys):
        affinity, pins = affinity.take(rest), pins and pins.take(rest)
    earlier = _heaviest(start.cells[rest], loads, regular) if start and refining else None

    found = None
    if earlier is not None:
        kept, best = refine(affinity, earlier // CELLS, loads, limits, regular)
        found = best if best.beats(kept, by=WORTH_MOVING) else kept
    if found is None or found.excess or not (start and start.binding):
        anew = affinity.take(np.arange(len(rest)))  # forgets landmarks of the earlier segments
        fresh = partition(anew, loads, limits, regular, rng)
        if found is None or fresh.beats(found, by=WORTH_RESTARTING):
            affinity, found, earlier = anew, fresh, None
    if pins and pins.pinned.any():
        found = _pinned(affinity, found, pins, loads, limits, rebalance=refining)

    progress("Preparing splits")
    cells = np.empty(len(weights), dtype=np.int64)
    cells[keys] = np.arange(regular, count) * CELLS
    for segment in range(regular):
        rows = np.flatnonzero(found.labels == segment)
        before = np.full(len(rows), UNKNOWN)
        if earlier is not None:
            before = np.where(earlier[rows] // CELLS == segment, earlier[rows] % CELLS, UNKNOWN)
        quarters = _divide(affinity.take(rows), loads[rows], before, CELLS, rng)
        cells[rest[rows]] = segment * CELLS + quarters
    return Segmentation(cells, keys, count, not found.excess, curve)


def _pinned(
    affinity: Affinity,
    found: Partition,
    pins: Pins,
    weights: np.ndarray,
    limits: Limits,
    *,
    rebalance: bool,
) -> Partition:
    """The pinned customers put in place and, to make room for them, others moved."""
    count, pinned = int(found.labels.max()) + 1, np.flatnonzero(pins.pinned)
    labels = fill_empty(pins.applied(found.labels, weights), weights, count, pinned)
    excess = limits.total_excess(np.bincount(labels, weights, count))
    if excess and rebalance:
        return refine(affinity, labels, weights, limits, count, pinned=pinned)[1]
    return Partition(labels, found.cohesion, excess)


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
