"""Choosing the number of segments: that of clear natural groups, or else by the paper's φ(T).

φ(T) alone cannot tell many clear groups from a few: joining unrelated ones hardly lowers φ(Q).
"""

from typing import NamedTuple

import numpy as np

from analytics.options import MOST_SEGMENTS
from analytics.segments.affinity import Affinity, PairAffinity
from analytics.segments.balance import key_accounts, limits_beside
from analytics.segments.cohesion import closeness
from analytics.segments.partition import Partitioner
from analytics.segments.quality import membership, penalised, quality
from analytics.segments.sampling import weighted_sample

SAMPLE = 1000
COUNTS = (*range(2, 16), 18, 21, 25, 30, 35, 42, 50, 60, 72, 85, MOST_SEGMENTS)
ALWAYS_UP_TO, PAST_THE_BEST = 15, 3  # beyond, the search ends so many counts after the best
CLEAR_GROUPS = 0.5  # a mean silhouette that shows real structure (Kaufman and Rousseeuw 1990)
WORTH_MORE = 0.05  # the gain in φ(T) for which more segments are made


class Point(NamedTuple):
    segments: int
    quality: float  # φ(Q)
    penalised: float  # φ(T)
    margin: float  # the mean closeness to the own segment, less that to the next
    silhouette: float  # the mean of that margin over the larger of the two


Curve = list[Point]  # by rising count


def quality_curve(
    affinity: Affinity, weights: np.ndarray, partition: Partitioner, rng: np.random.Generator
) -> Curve:
    """On a sample of the customers: the paper's window of 2 to 100 in widening steps, then the
    counts around that of any clear groups."""
    rows, weights = weighted_sample(weights, SAMPLE, rng)
    sample = PairAffinity(affinity.pairs(rows))

    def measure(count: int) -> Point:
        keys = key_accounts(weights, count)
        rest, limits = np.delete(np.arange(len(rows)), keys), limits_beside(weights, keys, count)
        others = sample.take(rest)
        labels = partition(others, weights[rest], limits, count - len(keys), rng).labels
        return _point(count, others.matrix, labels)

    curve: Curve = []
    for count in (count for count in COUNTS if 2 * count <= np.count_nonzero(weights)):
        if count > ALWAYS_UP_TO and _settled(curve):
            break
        curve.append(measure(count))
    while (best := clear_groups(curve)) and (between := _between_neighbours(best, curve)):
        curve = sorted(curve + [measure(count) for count in between])
    return curve


def clear_groups(curve: Curve) -> int | None:
    """The count with the widest margin, if its groups are clearly apart."""
    widest = max(curve, key=lambda point: point.margin, default=None)
    return widest.segments if widest and widest.silhouette >= CLEAR_GROUPS else None


def best_count(curve: Curve, earlier: int | None = None) -> int:
    """Without clear groups: the earlier count, or else the lowest, that is near the best φ(T)."""
    if not curve:
        return 1
    if clear := clear_groups(curve):
        return clear
    counts, scores = [point.segments for point in curve], [point.penalised for point in curve]
    enough = max(scores) - WORTH_MORE * abs(max(scores))
    if earlier and np.interp(earlier, counts, scores, left=-np.inf, right=-np.inf) >= enough:
        return earlier
    return next(point.segments for point in curve if point.penalised >= enough)


def _point(count: int, pairs: np.ndarray, labels: np.ndarray) -> Point:
    members = membership(labels, labels.max() + 1, np.float32)
    sums = (members @ pairs).T
    value = quality(members @ sums, np.bincount(labels))
    close, own = closeness(sums, labels), (np.arange(len(labels)), labels)
    mine = close[own]
    close[own] = 0
    other = close.max(axis=1)
    margins = (mine - other) * (close.shape[1] > 1)  # beside key accounts there may be only one
    silhouette = float(np.mean(margins / np.maximum(np.maximum(mine, other), 1e-12)))
    margin = float(margins.mean())
    return Point(count, value, penalised(value, count, len(labels)), margin, silhouette)


def _settled(curve: Curve) -> bool:
    widest = max(curve, key=lambda point: point.margin).segments
    return max(best_count(curve), widest) < curve[-PAST_THE_BEST].segments


def _between_neighbours(count: int, curve: Curve) -> list[int]:
    tried = [point.segments for point in curve]
    at = tried.index(count)
    return sorted({(count + other) // 2 for other in tried[max(at - 1, 0) : at + 2]} - set(tried))
