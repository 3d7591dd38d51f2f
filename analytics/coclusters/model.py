"""The block model behind the default method, and the description length that it minimises.

Plain, every cell of block (k, l) is bought with one chance. Degree-corrected (Karrer and Newman,
2011), a cell's rate is also proportional to its customer's activity and its product's popularity,
so that groups differ in what they buy and not in how much. Both are written with a weight for
each row and column, 1 in the plain model; a block's exposure is the product of its summed weights.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlogy

from analytics.coclusters.counting import group_count, pool

PRIOR_PURCHASES = 0.5  # keeps an empty block from ruling a group out


@dataclass(frozen=True)
class BlockModel:
    """Totals of a grouping. Methods work on the row groups; `T` turns to the column groups."""

    ones: np.ndarray  # (K, L) purchases
    row_sizes: np.ndarray
    column_sizes: np.ndarray
    row_weights: np.ndarray
    column_weights: np.ndarray
    corrected: bool

    @property
    def T(self) -> "BlockModel":
        return BlockModel(
            self.ones.T,
            self.column_sizes,
            self.row_sizes,
            self.column_weights,
            self.row_weights,
            self.corrected,
        )

    def length(self) -> float:
        """Nats to describe the matrix: both groupings, the blocks' rates, and the cells."""
        rows = self._group_lengths(self.ones, self.row_sizes, self.row_weights).sum()
        columns = -gammaln(self.column_sizes + 1).sum()
        return float(
            rows + columns + _sizes_length(self.row_sizes) + _sizes_length(self.column_sizes)
        )

    def likeliest(self, counts: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The likeliest row group for rows with these (rows, L) purchases by column group."""
        exposure = np.outer(self.row_weights, self.column_weights)
        overall = np.clip(self.ones.sum() / exposure.sum(), 1e-12, None if self.corrected else 0.5)
        rate = (self.ones + PRIOR_PURCHASES) / (exposure + PRIOR_PURCHASES / overall)
        miss = -rate if self.corrected else np.log1p(-rate)
        hit = np.log(rate) if self.corrected else np.log(rate) - miss
        scores = counts @ hit.T
        scores += np.outer(weights, miss @ self.column_weights)
        scores += np.log(self.row_sizes)
        return scores.argmax(axis=1)

    def merges(self) -> np.ndarray:
        """Join row groups, best pair first, while that shortens the description.

        Returns for each row group the one that it became part of.
        """
        ones, sizes, weights = self.ones.copy(), self.row_sizes.copy(), self.row_weights.copy()
        own = self._group_lengths(ones, sizes, weights)
        into = np.arange(len(sizes))
        alive = np.ones(len(sizes), dtype=bool)

        def change_with(group: int) -> np.ndarray:
            joined = self._group_lengths(
                ones + ones[group], sizes + sizes[group], weights + weights[group]
            )
            change = np.where(alive, joined - own - own[group], np.inf)
            change[group] = np.inf
            return change

        changes = np.array([change_with(group) for group in range(len(sizes))])
        while alive.sum() > 1:
            kept, gone = np.unravel_index(changes.argmin(), changes.shape)
            one_size_less = np.log(sizes[alive].sum() / (alive.sum() - 1))
            if changes[kept, gone] >= one_size_less:
                break
            for totals in (ones, sizes, weights):
                totals[kept] += totals[gone]
            own[kept] += own[gone] + changes[kept, gone]
            into[into == gone] = kept
            alive[gone] = False
            changes[gone] = changes[:, gone] = np.inf
            changes[kept] = changes[:, kept] = change_with(int(kept))
        return into

    def _group_lengths(
        self, ones: np.ndarray, sizes: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """The part of the length that each row group adds."""
        exposure = np.outer(weights, self.column_weights)
        fit = xlogy(ones, ones / exposure)
        if not self.corrected:
            fit += xlogy(exposure - ones, 1 - ones / exposure)
        # A rate is stated as precisely as the purchases behind it allow.
        rates = 0.5 * np.log(2 * np.pi * (ones + 1))
        return (rates - fit).sum(axis=1) - gammaln(sizes + 1)


def _sizes_length(sizes: np.ndarray) -> float:
    """Nats to state the groups' sizes, up to a constant."""
    return float(-gammaln(len(sizes)) - gammaln(sizes.sum() - len(sizes) + 1))


def count_blocks(
    counts: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    weights: tuple[np.ndarray, np.ndarray],
    *,
    corrected: bool,
) -> BlockModel:
    """Totals from each row's purchases by column group. Labels must leave no group empty."""
    return BlockModel(
        pool(counts, rows, group_count(rows)),
        np.bincount(rows),
        np.bincount(columns),
        np.bincount(rows, weights[0]),
        np.bincount(columns, weights[1]),
        corrected,
    )
