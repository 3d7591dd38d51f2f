"""Raising a partition's cohesion within the balance limits."""

from dataclasses import dataclass

import numpy as np

from analytics.segments.affinity import UNKNOWN, Affinity
from analytics.segments.balance import Limits, fill_empty, priced_choice, repack, repair
from analytics.segments.cohesion import cohesion_and_gains, importance_of

ROUNDS = 30
NOBODY = np.empty(0, dtype=np.int64)
HOLD = 1000  # times the largest gain: what a pinned customer loses by moving
PATIENCE, PROGRESS = 3, 5e-4  # stop after so many rounds that each add less than this


@dataclass(frozen=True)
class Partition:
    labels: np.ndarray
    cohesion: float
    excess: float  # weight outside the limits, over the upper limit; zero when balanced

    def beats(self, other: "Partition", *, by: float = 0) -> bool:
        """Balance comes first; then the cohesion must be higher by the share `by`."""
        if abs(self.excess - other.excess) > 1e-9 or (self.excess == 0) != (other.excess == 0):
            return self.excess < other.excess
        return self.cohesion > other.cohesion + by * abs(other.cohesion)


def refine(
    affinity: Affinity,
    labels: np.ndarray,
    weights: np.ndarray,
    limits: Limits,
    count: int,
    *,
    rounds: int = ROUNDS,
    pinned: np.ndarray = NOBODY,
) -> tuple[Partition, Partition]:
    """The partition nearest to `labels` that keeps the limits, and the best one found from there.

    Customers labelled UNKNOWN first join the segment they are most like. In each round everyone
    moves at once to where they would add most, at the prices that keep the segments in balance.
    The customers at the positions `pinned` stay where they are.
    """
    importance = importance_of(weights)
    if (labels == UNKNOWN).any():
        sizes = np.bincount(labels[labels != UNKNOWN], minlength=count)
        nearest = (affinity(labels, count, importance)[0] / np.maximum(sizes, 1)).argmax(axis=1)
        labels = np.where(labels == UNKNOWN, nearest, labels)

    held = pinned, labels[pinned]

    def evaluate(labels: np.ndarray) -> tuple[Partition, np.ndarray]:
        value, gains = cohesion_and_gains(affinity(labels, count, importance), labels, importance)
        if len(pinned):
            gains[held] += HOLD * np.abs(gains).max()
        return Partition(labels, value, excess(labels)), gains

    def excess(labels: np.ndarray) -> float:
        return limits.total_excess(np.bincount(labels, weights, count))

    def balanced(labels: np.ndarray, gains: np.ndarray) -> np.ndarray:
        labels = repair(labels, gains, weights, limits)
        labels[pinned] = held[1]  # even where the balance then fails
        return fill_empty(labels, weights, count, pinned)

    first, gains = evaluate(labels)
    mended = balanced(labels, gains)
    if excess(mended):
        mended = min(mended, balanced(repack(labels, weights, limits, count), gains), key=excess)
    if (mended != labels).any():
        first, gains = evaluate(mended)

    best, current, prices, idle = first, first, np.zeros(count), 0
    for _ in range(rounds):
        chosen = priced_choice(gains, weights, limits, prices)
        gains -= np.outer(weights.astype(np.float32), prices.astype(np.float32))
        chosen = balanced(chosen, gains)
        if idle == PATIENCE or (chosen == current.labels).all():
            break
        current, gains = evaluate(chosen)
        idle = 0 if current.beats(best, by=PROGRESS) else idle + 1
        best = current if current.beats(best) else best
    return first, best
