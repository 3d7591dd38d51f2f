"""Guo's clustering of a subspace: its dense cells, their order, and the valleys in that order."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import pdist, squareform

from analytics.errors import NotEnoughData
from analytics.explore.nested_means import cuts_of, interval_of
from analytics.explore.ordering import spanning_order
from analytics.explore.table import FeatureTable

MOST_ATTRIBUTES = 10
FEWEST_DENSE, MOST_DENSE = 10, 500
HANDFUL = 6  # clusters; a cut that gives more loses merit
CELLS_WANTED = 2_000
COVERAGE = 0.7  # of the rows, in the cells that are dense by default
SMALLEST_CLUSTER = 0.02  # of the rows
CATEGORY_GAP = 2.0  # two categories have no order, so any two are this many intervals apart


@dataclass(frozen=True)
class Grid:
    """The cells of a subspace that hold a row of the sample, the fullest first.

    keys: (cells,) each cell's number in the grid. means: (cells, attributes), scaled.
    of_row: each row's cell, or −1 where it lacks a value.
    """

    columns: tuple[int, ...]
    cuts: list[np.ndarray]
    unordered: np.ndarray  # which of the attributes are categories
    keys: np.ndarray
    counts: np.ndarray
    means: np.ndarray
    of_row: np.ndarray

    def default_least(self) -> int:
        """The fewest rows in a dense cell, such that dense cells hold about 70% of the rows."""
        last = np.searchsorted(np.cumsum(self.counts), COVERAGE * self.counts.sum())
        least = int(self.counts[min(last, MOST_DENSE - 1)])
        enough_shared = self.counts[:FEWEST_DENSE].min() > 1
        return max(least, 2) if enough_shared else least

    def synthetic_values(self, dense: int) -> np.ndarray:
        """SynVal = (mean − middle of the interval) / its width + its position (Guo's eq. 2)."""
        shape = [len(cuts) + 1 for cuts in self.cuts]
        values = np.column_stack(np.unravel_index(self.keys[:dense], shape)).astype(float)
        for axis, cuts in enumerate(self.cuts):
            if not self.unordered[axis]:
                edges, interval = np.concatenate([[0], cuts, [1]]), values[:, axis].astype(int)
                low, high = edges[interval], edges[interval + 1]
                values[:, axis] += (self.means[:dense, axis] - (low + high) / 2) / (high - low)
        return values

    def locate(self, table: FeatureTable) -> np.ndarray:
        """The cell of each row of any block of the table, −1 where the sample has none there."""
        keys = _keys(table.scaled[:, self.columns], self.cuts)
        order = np.argsort(self.keys)
        cell = order[np.minimum(np.searchsorted(self.keys, keys, sorter=order), len(order) - 1)]
        return np.where(self.keys[cell] == keys, cell, -1)


@dataclass(frozen=True)
class Ridge:
    """The dense cells in cluster order, their rows, and the tree edge after each but the last."""

    order: np.ndarray
    counts: np.ndarray
    edges: np.ndarray
    smallest: float  # rows in a cluster

    def clusters(self, cut: float) -> np.ndarray:
        """For each place in the order its cluster from 0, or −1 in a valley too small for one."""
        valley = np.concatenate([[0], np.cumsum(self.edges > cut)])
        large = np.bincount(valley, self.counts) >= self.smallest
        return np.where(large, np.cumsum(large) - 1, -1)[valley]

    def trend(self, cuts: np.ndarray) -> np.ndarray:
        """The number of clusters at each cut."""
        return np.array([self.clusters(cut).max() + 1 for cut in cuts])

    def default_cut(self) -> float:
        """The cut that parts most rows into a handful of clusters, and lies in a wide gap."""
        cuts = np.unique(np.append(self.edges, 0))
        gaps = np.diff(cuts, append=cuts[-1] + 0.1)

        def merit(cut: float, gap: float) -> float:
            cluster = self.clusters(cut)
            shares = np.bincount(cluster + 1, self.counts)[1:] / self.counts.sum()
            parted = shares.sum() ** 2 - shares @ shares  # two rows lie in different clusters
            clearance, fewness = 1 + 2 * min(gap, 1), HANDFUL / max(len(shares), HANDFUL)
            return parted * clearance * fewness + 1e-9 * cut  # of equals, the highest

        best = int(np.argmax([merit(cut, gap) for cut, gap in zip(cuts, gaps, strict=True)]))
        return float(cuts[best] + gaps[best] / 2)


def find_cells(table: FeatureTable, columns: tuple[int, ...]) -> Grid:
    if not 2 <= len(columns) <= MOST_ATTRIBUTES:
        raise NotEnoughData(
            f"Pick from 2 to {MOST_ATTRIBUTES} attributes; {len(columns)} are picked."
        )
    scaled = table.scaled[:, columns]
    halvings = np.log2(min(len(table) / 2, CELLS_WANTED)) / len(columns)
    intervals = 2 ** int(np.clip(round(halvings), 1, 4))
    categories = [len(table.attributes[column].categories) for column in columns]
    cuts = [cuts_of(scaled[:, i], categories[i], intervals) for i in range(len(columns))]
    key_of_row = _keys(scaled, cuts)
    whole = key_of_row >= 0
    if not whole.any():
        raise NotEnoughData("No row has a value for all of these attributes. Pick fewer.")
    keys, cell, counts = np.unique(key_of_row[whole], return_inverse=True, return_counts=True)
    means = np.column_stack([np.bincount(cell, values) / counts for values in scaled[whole].T])
    order = np.argsort(-counts, kind="stable")
    of_row = np.full(len(table), -1)
    of_row[whole] = np.argsort(order)[cell]
    unordered = np.array(categories) > 0
    return Grid(columns, cuts, unordered, keys[order], counts[order], means[order], of_row)


def order_cells(cells: Grid, least: int) -> Ridge:
    """Order the cells that hold at least `least` rows: the fullest, and at most `MOST_DENSE`."""
    dense = int(np.clip(np.sum(cells.counts >= least), 1, MOST_DENSE))
    values = cells.synthetic_values(dense)
    squared = pdist(values * ~cells.unordered, "sqeuclidean")
    squared += pdist(values * cells.unordered, "hamming") * values.shape[1] * CATEGORY_GAP**2
    order, edges = spanning_order(squareform(np.sqrt(squared)))
    return Ridge(order, cells.counts[order], edges, max(2, SMALLEST_CLUSTER * cells.counts.sum()))


def _keys(scaled: np.ndarray, cuts: list[np.ndarray]) -> np.ndarray:
    codes = np.array([interval_of(values, at) for values, at in zip(scaled.T, cuts, strict=True)])
    keys = np.ravel_multi_index(tuple(np.maximum(codes, 0)), [len(at) + 1 for at in cuts])
    return np.where((codes < 0).any(axis=0), -1, keys)
