"""Raising a partition's quality φ(Q) within the balance limits."""

from dataclasses import dataclass

import numpy as np

from analytics.segments.affinity import UNKNOWN, Affinity
from analytics.segments.balance import Limits, priced_choice, repack, repair
from analytics.segments.quality import membership, move_gains, quality

ROUNDS = 30
PATIENCE, PROGRESS = 3, 5e-4  # stop after so many rounds that each add less than this


@dataclass(frozen=True)
class Partition:
    labels: np.ndarray
    quality: float
    excess: float  # weight outside the limits, over the upper limit; zero when balanced

    def beats(self, other: "Partition", *, by: float = 0) -> bool:
        """Balance comes first; then the quality must be higher by the share `by`."""
        if abs(self.excess - other.excess) > 1e-9 or (self.excess == 0) != (other.excess == 0):
            return self.excess < other.excess
        return self.quality > other.quality + by * abs(other.quality)


def refine(
    affinity: Affinity,
    labels: np.ndarray,
    weights: np.ndarray,
    limits: Limits,
    count: int,
    *,
    rounds: int = ROUNDS,
) -> tuple[Partition, Partition]:
    """The partition nearest to `labels` that keeps the limits, and the best one found from there.

    Customers labelled UNKNOWN first join the segment they are most like. In each round everyone
    moves at once to where they would add most, at the prices that keep the segments in balance.
    """
    if (labels == UNKNOWN).any():
        sizes = np.bincount(labels[labels != UNKNOWN], minlength=count)
        nearest = (affinity(labels, count) / np.maximum(sizes, 1)).argmax(axis=1)
        labels = np.where(labels == UNKNOWN, nearest, labels)

    def evaluate(labels: np.ndarray) -> tuple[Partition, np.ndarray]:
        scores = affinity(labels, count)
        sums = membership(labels, count) @ scores
        value = quality(sums, np.bincount(labels, minlength=count))
        return Partition(labels, value, excess(labels)), move_gains(scores, labels, sums)

    def excess(labels: np.ndarray) -> float:
        return float(limits.excess(np.bincount(labels, weights, count)).sum() / limits.high)

    first, gains = evaluate(labels)
    mended = repair(labels, gains, weights, limits)
    if excess(mended):
        repacked = repair(repack(labels, weights, limits, count), gains, weights, limits)
        mended = min(mended, repacked, key=excess)
    if (mended != labels).any():
        first, gains = evaluate(mended)

    best, current, prices, idle = first, first, np.zeros(count), 0
    for _ in range(rounds):
        chosen = priced_choice(gains, weights, limits, prices)
        gains -= np.outer(weights.astype(np.float32), prices.astype(np.float32))
        chosen = repair(chosen, gains, weights, limits)
        if idle == PATIENCE or (chosen == current.labels).all():
            break
        current, gains = evaluate(chosen)
        idle = 0 if current.beats(best, by=PROGRESS) else idle + 1
        best = current if current.beats(best) else best
    return first, best
