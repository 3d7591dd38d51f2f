from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform
from scipy.stats import chi2_contingency
from sklearn.metrics import adjusted_rand_score

from analytics.errors import NotEnoughData
from analytics.explore.attributes import categorical, numeric
from analytics.explore.grid import find_cells, order_cells
from analytics.explore.nested_means import intervals_for, nested_means
from analytics.explore.ordering import spanning_order
from analytics.explore.relations import conditional_entropy, maximum_subspaces, relate
from analytics.explore.table import build_table
from tests.tables import table_of

FIGURE_2 = np.array(
    [
        [0, 1, 3, 0, 0, 0],
        [1, 9, 1, 0, 1, 2],
        [7, 14, 3, 7, 6, 0],
        [7, 6, 13, 19, 12, 5],
        [0, 4, 14, 5, 1, 1],
        [1, 2, 3, 2, 0, 0],
    ]
)


def test_the_papers_figure_2():
    assert conditional_entropy(FIGURE_2) == pytest.approx(0.812, abs=5e-4)
    assert conditional_entropy(FIGURE_2.T) == pytest.approx(0.700, abs=5e-4)
    axes = np.repeat(np.indices((6, 6)).reshape(2, -1), FIGURE_2.ravel(), axis=1)
    columns = [categorical(name, pd.Series(axis)) for name, axis in zip("yx", axes, strict=True)]
    found = relate(build_table(np.arange(150), columns))
    assert found.entropy[0, 1] == pytest.approx(0.812, abs=5e-4)
    expected = chi2_contingency(FIGURE_2)
    assert (found.chi_squared[0, 1], found.chance[0, 1]) == pytest.approx(expected[:2])


def test_nested_means_split_at_each_halfs_own_mean():
    assert nested_means(np.array([1, 2, 3, 6, 10, 20, np.nan]), 4).tolist() == [3, 7, 15]
    assert nested_means(np.array([0.0, 0, 0, 4]), 8).tolist() == [1]
    assert intervals_for(10_000) == 16  # the paper's example


@pytest.mark.parametrize("measure", ["entropy", "relative"])
@pytest.mark.parametrize("seed", range(3))
def test_planted_subspaces_are_recovered_among_50_noise_attributes(measure, seed):
    random = np.random.default_rng(seed)
    values = random.random((3000, 62))
    planted = [
        tuple(sorted(part.tolist())) for part in np.split(random.permutation(62), [3, 7, 12])
    ]
    for columns in planted[:3]:
        centres = np.column_stack([random.permutation([0.15, 0.5, 0.85]) for _ in columns])
        rows = random.choice(3000, 2000, replace=False)
        spread = random.normal(0, 0.04, (2000, len(columns)))
        values[np.ix_(rows, columns)] = centres[random.integers(3, size=2000)] + spread
    found = relate(table_of(values))
    distances = found.distances(measure)
    assert sorted(maximum_subspaces(distances, found.threshold(measure))) == sorted(planted[:3])
    place = np.argsort(spanning_order(distances)[0])
    assert all(np.ptp(place[list(columns)]) == len(columns) - 1 for columns in planted[:3])


def test_relative_entropy_is_not_fooled_by_zeros_nor_either_by_gaps():
    random = np.random.default_rng(0)
    values = random.random((4000, 4))
    values[:, :2] *= random.random((4000, 2)) < 0.1
    values[:2000, 2:] = np.nan
    found = relate(table_of(values))
    assert found.entropy[0, 1] < 0.5
    assert min(found.relative[0, 1], found.relative[2, 3], found.entropy[2, 3]) > 0.98


@pytest.mark.parametrize("seed", range(5))
def test_maximum_subspaces_equal_brute_force(seed):
    distances = squareform(np.random.default_rng(seed).random(28))
    close = [
        set(columns)
        for size in range(2, 9)
        for columns in combinations(range(8), size)
        if distances[np.ix_(columns, columns)].max() < 0.6
    ]
    maximal = [tuple(sorted(one)) for one in close if not any(one < other for other in close)]
    assert sorted(maximum_subspaces(distances, 0.6)) == sorted(maximal)


def test_chains_join_at_their_closest_ends():
    line = np.array([5.0, 0, 11, 1, 7, 20])
    order, edges = spanning_order(np.abs(line[:, None] - line))
    assert line[order].tolist() in (sorted(line), sorted(line, reverse=True))
    assert edges.tolist() == np.abs(np.diff(line[order])).tolist()


@pytest.mark.parametrize("cut", [0.1, 0.15, 0.2])
def test_valleys_are_single_link_clusters(cut):
    distances = pdist(np.random.default_rng(1).random((40, 2)))
    order, edges = spanning_order(squareform(distances))
    expected = fcluster(linkage(distances, "single"), cut, "distance")[order]
    assert adjusted_rand_score(expected, np.r_[0, np.cumsum(edges > cut)]) == 1


def test_a_synthetic_value_is_the_interval_shifted_towards_the_cells_mean():
    values = np.array([0.0, 0, 0, 0, 0, 3, 7, 10, 10, 10])  # cut at 4 of 10
    cells = find_cells(table_of(np.column_stack([values] * 4)), (0, 1, 2, 3))
    assert cells.counts.tolist() == [6, 4]
    expected = [(0.5 - 2) / 4 + 0, (9.25 - 7) / 6 + 1]
    assert cells.synthetic_values(2)[:, 0] == pytest.approx(expected)


def test_the_default_thresholds_find_planted_clusters_and_place_new_rows():
    random = np.random.default_rng(0)
    truth = random.integers(3, size=3000)
    centres = np.array([[0.1, 0.5, 0.9], [0.5, 0.9, 0.1], [0.9, 0.1, 0.5]])
    sample, rest = table_of(centres[truth] + random.normal(0, 0.04, (3000, 3))).blocks(2000)
    cells = find_cells(sample, (0, 1, 2))
    assert (cells.locate(sample) == cells.of_row).all()
    ridge = order_cells(cells, cells.default_least())
    cluster = ridge.clusters(ridge.default_cut())[np.argsort(ridge.order)]
    cell = cells.locate(rest)
    dense = (cell >= 0) & (cell < len(cluster))
    assert dense.mean() > 0.6
    assert adjusted_rand_score(truth[rest.ids[dense].astype(int)], cluster[cell[dense]]) == 1
    assert ridge.trend(np.array([ridge.default_cut(), 99])).tolist() == [3, 1]


def test_attributes_that_no_row_has_together_are_explained():
    half = np.r_[np.arange(10.0), np.full(10, np.nan)]
    table = build_table(np.arange(20), [numeric("a", half), numeric("b", half[::-1])])
    assert relate(table).entropy[0, 1] == 1
    with pytest.raises(NotEnoughData, match="No row has"):
        find_cells(table, (0, 1))
