"""The default method: fit the block model to a sample, then place every customer and product."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy.sparse as sp

from analytics.blocks import map_blocks
from analytics.coclusters.counting import (
    Labels,
    RowSlice,
    compact,
    group_count,
    pool,
    row_slices,
    sum_by_column_group,
    sum_by_row_group,
)
from analytics.coclusters.model import BlockModel, count_blocks
from analytics.coclusters.seeding import k_means, project

PURCHASES_PER_PRODUCT, SAMPLE_PURCHASES = 100, (250_000, 1_000_000)  # within these bounds
SAMPLE_ROWS = 6_000  # at least
SAMPLE_COLUMNS = 20_000  # at most
SWEEPS, SETTLED = 4, 0.002  # sweeps end once no larger share than this moves
ROUNDS = 8
RESTARTS = 3
OVERDISPERSED = 2.0


def search_groups(
    bought: sp.csr_array,
    popularity: np.ndarray,
    *,
    max_groups: int,
    rng: np.random.Generator,
) -> Labels:
    """Row and column labels for a binary matrix that has no empty row or column."""
    sample, kept = _sample(bought, rng)
    row_points, column_points = project(sample, popularity[kept], rng)
    seeds = k_means(row_points, max_groups, rng), k_means(column_points, max_groups, rng)

    flipped = sample.T.tocsr()
    column_weights = popularity
    fit = _LocalSearch(
        (sample, flipped), (_row_weights(sample, True), popularity[kept]), corrected=True
    )
    labels = fit.settle(seeds)
    if not (_overdispersed(sample, *labels) or _overdispersed(flipped, *labels[::-1])):
        # With nothing to correct for, the totals are evidence too, and the plain model uses them.
        column_weights = np.ones(len(popularity))
        fit = _LocalSearch(
            fit.matrices, (np.ones(sample.shape[0]), column_weights[kept]), corrected=False
        )
        labels = fit.settle(seeds)
    labels = fit.improve(labels, max_groups, rng)
    if sample.shape == bought.shape:
        return labels

    rows, columns = labels[0], np.full(bought.shape[1], group_count(labels[1]))
    columns[kept] = labels[1]
    blocks = fit.blocks(labels)
    for _ in range(1 if len(kept) == len(columns) else 2):
        rows, columns, blocks = _place_all(bought, columns, column_weights, blocks)
    return rows, columns


def place_rows(
    part: RowSlice, columns: np.ndarray, blocks: BlockModel
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's likeliest group, and each column's (K, columns) buyers in those groups.

    Columns labelled L, one past the last group, have no group yet and do not count.
    """
    row_groups, column_groups = blocks.ones.shape
    counts = sum_by_column_group(part.matrix, columns, column_groups + 1)[:, :-1]
    weights = counts.sum(axis=1) if blocks.corrected else np.ones(len(counts))
    rows = blocks.likeliest(counts, weights)
    return rows, sum_by_row_group(part.matrix, rows, row_groups)


def _place_all(
    bought: sp.csr_array,
    columns: np.ndarray,
    column_weights: np.ndarray,
    blocks: BlockModel,
) -> tuple[np.ndarray, np.ndarray, BlockModel]:
    buyers, placed = np.zeros((len(blocks.ones), bought.shape[1])), []
    for labels, counts in map_blocks(place_rows, row_slices(bought), columns, blocks):
        placed.append(labels)
        buyers += counts
    rows = np.concatenate(placed)
    counts, rows = buyers[np.bincount(rows, minlength=len(buyers)) > 0].T, compact(rows)

    row_weights = _row_weights(bought, blocks.corrected)
    known = columns < blocks.ones.shape[1]
    totals = partial(count_blocks, corrected=blocks.corrected)
    by_column = totals(counts[known], columns[known], rows, (column_weights[known], row_weights))
    columns = compact(by_column.likeliest(counts, column_weights))
    return rows, columns, totals(counts, columns, rows, (column_weights, row_weights)).T


def _sample(bought: sp.csr_array, rng: np.random.Generator) -> tuple[sp.csr_array, np.ndarray]:
    """Some rows and their most bought columns, none empty; and which columns those are."""
    purchases = int(np.clip(PURCHASES_PER_PRODUCT * bought.shape[1], *SAMPLE_PURCHASES))
    count = max(SAMPLE_ROWS, purchases * bought.shape[0] // bought.nnz)
    if count < bought.shape[0]:
        bought = bought[np.sort(rng.choice(bought.shape[0], count, replace=False))]
    buyers = np.bincount(bought.indices, minlength=bought.shape[1])
    kept = np.sort(np.argsort(-buyers, kind="stable")[: min(SAMPLE_COLUMNS, (buyers > 0).sum())])
    if len(kept) < len(buyers):
        bought = bought[:, kept]
        bought = bought[np.diff(bought.indptr) > 0]
    return bought, kept


def _row_weights(bought: sp.csr_array, corrected: bool) -> np.ndarray:
    return np.diff(bought.indptr).astype(float) if corrected else np.ones(bought.shape[0])


def _overdispersed(bought: sp.csr_array, rows: np.ndarray, columns: np.ndarray) -> bool:
    """Do the totals of rows in one group vary more than equal chances would make them?"""
    counts = sum_by_column_group(bought, columns, group_count(columns))
    sizes, widths = np.bincount(rows), np.bincount(columns)
    density = pool(counts, rows, len(sizes)) / np.outer(sizes, widths)
    expected = (density * (1 - density)) @ widths * (sizes - 1)
    observed = np.bincount(rows, (counts.sum(axis=1) - (density @ widths)[rows]) ** 2)
    return bool(sizes[observed > OVERDISPERSED * expected + 1].sum() > len(rows) / 2)


@dataclass(frozen=True)
class _LocalSearch:
    """Local search on a sample. Each pair holds the rows' value, then the columns'."""

    matrices: tuple[sp.csr_array, sp.csr_array]
    weights: tuple[np.ndarray, np.ndarray]
    corrected: bool

    def blocks(self, labels: Labels) -> BlockModel:
        return self._view(labels, 0)[1]

    def settle(self, labels: Labels) -> Labels:
        """Alternate reassignment and merging until the number of groups holds."""
        for _ in range(ROUNDS):
            before = [group_count(side) for side in labels]
            labels = self._merge(self._reassign(labels))
            if before == [group_count(side) for side in labels]:
                break
        return labels

    def improve(self, labels: Labels, max_groups: int, rng: np.random.Generator) -> Labels:
        """Regroup each side afresh from the other's groups; this finds groups merged too early."""
        length = self.blocks(labels).length()
        for _ in range(RESTARTS):
            before = [group_count(side) for side in labels]
            for axis in (1, 0):
                if group_count(labels[axis]) >= max_groups:
                    continue
                counts, blocks = self._view(labels, axis)
                expected = np.outer(self.weights[axis], blocks.ones.sum(axis=0))
                expected /= self.weights[axis].sum()
                points = (counts - expected) / np.sqrt(expected * self.weights[axis][:, None])
                groups = min(max_groups, 2 * len(blocks.ones))
                trial = self.settle(_with(labels, axis, k_means(points, groups, rng)))
                if (trial_length := self.blocks(trial).length()) < length:
                    labels, length = trial, trial_length
            if before == [group_count(side) for side in labels]:
                break
        return labels

    def _view(self, labels: Labels, axis: int) -> tuple[np.ndarray, BlockModel]:
        own, other = labels[axis], labels[1 - axis]
        counts = sum_by_column_group(self.matrices[axis], other, group_count(other))
        weights = self.weights[axis], self.weights[1 - axis]
        return counts, count_blocks(counts, own, other, weights, corrected=self.corrected)

    def _reassign(self, labels: Labels) -> Labels:
        for _ in range(SWEEPS):
            moved = False
            for axis in (0, 1):
                counts, blocks = self._view(labels, axis)
                placed = blocks.likeliest(counts, self.weights[axis])
                moved |= (placed != labels[axis]).mean() > SETTLED
                labels = _with(labels, axis, compact(placed))
            if not moved:
                break
        return labels

    def _merge(self, labels: Labels) -> Labels:
        for axis in (1, 0):
            into = self._view(labels, axis)[1].merges()
            labels = _with(labels, axis, compact(into[labels[axis]]))
        return labels


def _with(labels: Labels, axis: int, side: np.ndarray) -> Labels:
    return (labels[0], side) if axis else (side, labels[1])
