"""What the search raises: how like its own segment each customer is, the large ones counting more.

Cohesion is each customer's mean similarity to its segment, averaged by the customers' importance.
That mean is taken two ways, and blended:

- Over the other members alike. Alone, this lets a large account top up an unrelated segment, since
  one stranger dilutes it less than many. So does the paper's φ(Q), far more.
- Over all members by importance, which is the objective of weighted kernel k-means (Dhillon, Guan
  and Kulis 2004). Alone, this neglects the many small accounts.
"""

import numpy as np

BY_WEIGHT = 0.8  # of all importance; the rest is shared equally
KERNEL_SHARE = 0.6  # of the blend


def importance_of(weights: np.ndarray) -> np.ndarray:
    """How much each customer's fit counts. It sums to one."""
    return BY_WEIGHT * weights / weights.sum() + (1 - BY_WEIGHT) / len(weights)


def cohesion_and_gains(
    affinity: np.ndarray, labels: np.ndarray, importance: np.ndarray
) -> tuple[float, np.ndarray]:
    """The cohesion, and (customers, segments) what each customer's presence adds to each segment.

    A difference along a row is exactly what that one customer's move would change. `affinity` is
    as an `Affinity` gives it.
    """
    plain, weighted = affinity
    count, own = plain.shape[1], (np.arange(len(labels)), labels)
    each = importance.astype(plain.dtype)[:, None]

    # A customer brings its similarity to the members, and theirs to it.
    totals = np.bincount(labels, importance * plain[own], count)
    others = np.bincount(labels, minlength=count) - 1.0
    alike = _ratios(totals, others, each * plain + weighted, np.ones_like(each), labels)

    totals = np.bincount(labels, importance * (weighted[own] + importance), count)
    masses = np.bincount(labels, importance, count)
    kernel = _ratios(totals, masses, each * (2 * weighted + each), each, labels)

    value, gains = (
        (1 - KERNEL_SHARE) * first + KERNEL_SHARE * second
        for first, second in zip(alike, kernel, strict=True)
    )
    return float(value), np.asarray(gains)


def _ratios(
    tops: np.ndarray, bottoms: np.ndarray, to_top: np.ndarray, to_bottom: np.ndarray, at: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Σ tops / bottoms over the segments, and what each customer adds to each segment's ratio,
    given what it adds above and below the line. `at` is the segment that has it already."""

    def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
        return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 1e-12)

    now, own = ratio(tops, bottoms), (np.arange(len(at)), at)
    # Written as differences, so that single precision holds a gain however small beside `now`.
    surplus = to_top - to_bottom * now.astype(to_top.dtype)
    gains = ratio(surplus, bottoms.astype(to_top.dtype) + to_bottom)
    left = bottoms[at] - to_bottom[:, 0].astype(float)
    alone = left <= 1e-6 * np.abs(bottoms[at])
    gains[own] = np.where(alone, now[at], ratio(surplus[own].astype(float), left))
    return now.sum(), gains


def closeness(sums: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """(customers, segments): the mean similarity to a segment's other members, from its sum."""
    sizes, own = np.bincount(labels, minlength=sums.shape[1]), (np.arange(len(labels)), labels)
    means = sums / np.maximum(sizes, 1).astype(sums.dtype)
    means[own] = sums[own] / np.maximum(sizes[labels] - 1, 1)
    return means
