"""How strongly each pair of attributes is related, and the subspaces that follow (Guo 2003)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import chdtrc, entr

from analytics.explore.nested_means import cuts_of, interval_of, intervals_for
from analytics.explore.table import FeatureTable

Measure = Literal["relative", "entropy", "correlation"]
MOST_ROWS = 15_000
MOST_CLIQUES = 2_000
PAIRS_PER_ATTRIBUTE = 1.5
SIGNIFICANCE = 0.01  # over all pairs, by Bonferroni's correction


@dataclass(frozen=True)
class Relations:
    """Symmetric (features, features) matrices, each from the rows that have both values.

    entropy: the maximum conditional entropy, max(H(Y|X), H(X|Y)), each over log(intervals).
    relative: the same with each over its own H(Y) or H(X). Unrelated attributes then score 1 even
        where most rows share one value, which alone gives a low `entropy`.
    chance: of so large a chi-squared between unrelated attributes.
    correlation: Pearson's, of the scaled values; NaN with a category.
    """

    entropy: np.ndarray
    relative: np.ndarray
    chi_squared: np.ndarray
    chance: np.ndarray
    correlation: np.ndarray

    def distances(self, measure: Measure) -> np.ndarray:
        """From 0 for attributes that determine each other to 1 for unrelated ones."""
        if measure == "correlation":
            return 1 - np.abs(np.nan_to_num(self.correlation))
        return self.entropy if measure == "entropy" else self.relative

    def threshold(self, measure: Measure) -> float:
        """Lets through as many pairs as are beyond chance, up to one and a half per attribute."""
        pairs = np.triu_indices(len(self.entropy), 1)
        values = np.append(np.sort(self.distances(measure)[pairs]), 1.0)
        real = int(np.sum(self.chance[pairs] < SIGNIFICANCE / len(pairs[0])))
        count = max(1, min(real, round(PAIRS_PER_ATTRIBUTE * len(self.entropy))))
        return float(values[count - 1 : count + 1].mean())


def relate(table: FeatureTable) -> Relations:
    scaled = next(table.blocks(MOST_ROWS)).scaled[:, table.features]
    intervals, size = intervals_for(len(scaled)), scaled.shape[1]
    categories = np.array([len(attribute.categories) for attribute in table.attributes[:size]])
    cuts = [cuts_of(scaled[:, i], categories[i], intervals) for i in range(size)]
    codes = [interval_of(scaled[:, i], cuts[i]) + 1 for i in range(size)]  # 0 is missing
    found = np.zeros((4, size, size))
    for i, j in combinations(range(size), 2):
        rows, columns = len(cuts[i]) + 2, len(cuts[j]) + 2
        counts = np.bincount(codes[i] * columns + codes[j], minlength=rows * columns)
        found[:, i, j] = found[:, j, i] = _measures(counts.reshape(rows, columns)[1:, 1:])
    correlation = pd.DataFrame(np.where(categories > 0, np.nan, scaled)).corr().to_numpy()
    return Relations(found[0], found[1], found[2], found[3], correlation)


def conditional_entropy(counts: np.ndarray) -> float:
    """The entropy of each row of counts over log(columns), weighted by the rows' sums (eq. 1)."""
    sums = counts.sum(axis=1, keepdims=True)
    within = entr(counts / np.maximum(sums, 1)) * sums
    return float(within.sum() / sums.sum() / np.log(counts.shape[1]))


def _measures(counts: np.ndarray) -> tuple[float, float, float, float]:
    used = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if min(used.shape) < 2:
        return 1.0, 1.0, 0.0, 1.0
    given = np.array([conditional_entropy(counts), conditional_entropy(counts.T)])
    alone = np.array([conditional_entropy(counts.sum(axis=axis)[None]) for axis in (0, 1)])
    expected = np.outer(used.sum(axis=1), used.sum(axis=0)) / used.sum()
    chi_squared = float(((used - expected) ** 2 / expected).sum())
    freedom = (used.shape[0] - 1) * (used.shape[1] - 1)
    return given.max(), (given / alone).max(), chi_squared, float(chdtrc(freedom, chi_squared))


def maximum_subspaces(distances: np.ndarray, threshold: float) -> list[tuple[int, ...]]:
    """The largest sets whose pairs all lie under the threshold, the most related first.

    These are the maximal cliques, found by Bron and Kerbosch's method; at most `MOST_CLIQUES`.
    """
    near = [set(np.flatnonzero(row < threshold).tolist()) - {i} for i, row in enumerate(distances)]

    def extend(clique: list[int], open_: set[int], closed: set[int]) -> Iterator[tuple[int, ...]]:
        if not open_ and not closed and len(clique) > 1:
            yield tuple(sorted(clique))
        if open_:
            pivot = max(open_ | closed, key=lambda i: len(near[i] & open_))
            for i in sorted(open_ - near[pivot]):
                yield from extend([*clique, i], open_ & near[i], closed & near[i])
                open_, closed = open_ - {i}, closed | {i}

    cliques = islice(extend([], set(range(len(near))), set()), MOST_CLIQUES)
    return sorted(cliques, key=lambda clique: -strength(distances, clique) * (len(clique) - 1))


def strength(distances: np.ndarray, subspace: tuple[int, ...]) -> float:
    """One less the mean distance between a subspace's attributes."""
    within = distances[np.ix_(subspace, subspace)]
    return 1 - float(within[np.triu_indices(len(subspace), 1)].mean())
