import math
from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist, squareform

from analytics.explore.density import DensityModel, Pairs, expected_density, mean_weight
from analytics.explore.dusc import Cluster, search, without_redundant
from analytics.explore.relations import relate
from analytics.explore.settings import Setting
from analytics.explore.space import choose_space, reaches
from analytics.explore.visa import anchors_of, cluster_distances, most_telling, scale_to_plane
from tests.tables import table_of


def brute_force(points, model):
    """Definition 3, word for word: {(subspace, rows): interestingness}."""
    rows, dimensions = points.shape
    found = {}
    for r in range(1, dimensions + 1):
        omega = 2 / (r + 2)
        alpha = rows * math.pi ** (r / 2) / math.gamma(r / 2 + 1) * model.radius**r * omega
        for space in combinations(range(dimensions), r):
            apart = cdist(points[:, space], points[:, space])
            near = (apart <= model.radius) & ~np.eye(rows, dtype=bool)
            phi = np.where(near, 1 - (apart / model.radius) ** 2, 0).sum(axis=1)
            left = set(np.flatnonzero(phi >= max(model.factor * alpha, model.guard * omega)))
            while left:
                members = [left.pop()]
                for row in members:
                    joining = [other for other in left if near[row, other]]
                    left -= set(joining)
                    members += joining
                if len(members) >= model.smallest * rows:
                    found[space, frozenset(members)] = phi[members].mean() / alpha
    return {
        (space, members): interest
        for (space, members), interest in found.items()
        if not any(
            set(space) < set(wider)
            and some <= members
            and len(some) >= model.redundancy * len(members)
            for wider, some in found
        )
    }


def planted(seed, rows=80, dimensions=5):
    random = np.random.default_rng(seed)
    points = random.random((rows, dimensions))
    for size in (2, 3, 4):
        block = np.ix_(
            random.choice(rows, rows // 4, False), random.choice(dimensions, size, False)
        )
        points[block] = random.uniform(0.2, 0.8, size) + random.normal(0, 0.04, (rows // 4, size))
    return points


@pytest.mark.parametrize("seed", range(24))
def test_the_search_equals_brute_force(seed):
    points, random = planted(seed), np.random.default_rng(seed)
    if seed % 3 == 0:
        points[random.random(points.shape) < 0.05] = np.nan
    model = DensityModel(
        radius=random.choice([0.08, 0.15, 0.3]),
        factor=random.choice([1.2, 2, 6]),
        guard=random.choice([2, 3, 8]),
        smallest=random.choice([0.05, 0.1]),
        redundancy=random.choice([0, 0.5, 0.9]),
    )
    found = search(points, model)
    kept = without_redundant(found.clusters, model.redundancy)
    ours = {(one.columns, frozenset(one.rows.tolist())): one.interest for one in kept}
    assert found.complete
    assert ours == pytest.approx(brute_force(points, model))
    assert list(ours.values()) == sorted(ours.values(), reverse=True)


def test_the_kernel_terms():
    assert mean_weight(2) == 0.5
    assert expected_density(1000, 1, 0.1) == pytest.approx(1000 * 0.2 * 2 / 3)
    assert expected_density(1000, 2, 0.1) == pytest.approx(1000 * math.pi * 0.01 / 2)


@pytest.mark.parametrize("dimensions", range(1, 6))
def test_uniform_noise_has_a_density_of_one_in_every_dimensionality(dimensions):
    rows, radius = 1500 * dimensions, 0.05 * dimensions
    points = np.random.default_rng(0).random((rows, dimensions))
    density = Pairs.within(points / radius, np.arange(rows)).density(rows)
    inner = (np.abs(points - 0.5) < 0.5 - radius).all(axis=1)
    normalised = density[inner] / expected_density(rows, dimensions, radius)
    assert normalised.mean() == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", [(60, 10), (150, 4), (300, 8), (1000, 7)])
def test_uniform_noise_has_no_clusters_with_the_pages_setting(seed, shape):
    points = np.random.default_rng(seed).random(shape)
    found = search(points, Setting().model(len(points)))
    assert found.complete
    assert found.clusters == []


def test_the_guard_keeps_a_thin_chain_in_empty_space_from_being_dense():
    chain = np.linspace(0, 1, 30)[:, None].repeat(8, axis=1)  # neighbours 0.098 apart

    def in_full_space(guard):
        found = search(chain, DensityModel(radius=0.1, factor=2, guard=guard, smallest=0.2))
        return any(len(cluster.columns) == 8 for cluster in found.clusters)

    assert in_full_space(0.01)
    assert not in_full_space(2)


def test_a_search_cut_short_says_so_repeats_and_still_reaches_the_hidden_cluster():
    random = np.random.default_rng(0)
    points, hidden = random.random((600, 20)), (2, 7, 11, 16, 19)
    points[:80, hidden] = random.normal(0.5, 0.02, (80, 5))
    model = DensityModel(radius=0.1, factor=4, smallest=0.05)
    first, second = (search(points, model, budget=3e7) for _ in range(2))
    assert not first.complete
    assert first.subspaces == second.subspaces
    assert any(one.columns == hidden and set(one.rows) >= set(range(80)) for one in first.clusters)
    assert not search(points, model, seconds=0).complete


def test_rows_left_out_join_the_cluster_they_lie_in():
    random = np.random.default_rng(0)
    known = np.vstack([random.normal(0.3, 0.02, (50, 2)), random.normal(0.7, 0.02, (50, 2))])
    new = np.array([[0.3, 0.31], [0.7, 0.7], [0.3, 0.42], [0.3, np.nan]])
    joined = reaches(new, known, np.arange(50), DensityModel(radius=0.1, factor=4))
    assert joined.tolist() == [True, False, False, False]


def test_on_ranks_skewed_but_unrelated_attributes_have_no_clusters():
    random = np.random.default_rng(0)
    table = table_of(random.lognormal(size=(1000, 4)) * (random.random((1000, 4)) < 0.6))
    model = DensityModel(radius=0.15, factor=4, smallest=0.02)
    for ranks in (True, False):
        space = choose_space(table, relate(table), ranks=ranks)
        assert bool(search(space.place(table), model).clusters) != ranks


def cluster(columns, rows):
    return Cluster(columns, np.array(rows), 1.0)


def test_the_distance_of_definition_6():
    clusters = [cluster((0, 1), range(10)), cluster((0, 1, 2), range(5)), cluster((1, 3), [9, 11])]
    expected = [0.4 / 3, 0.4 * 2 / 3 + 0.6 / 2, 0.4 * 3 / 4 + 0.6]
    distances = cluster_distances(clusters, beta=0.4)
    assert squareform(distances) == pytest.approx(expected)
    assert anchors_of(distances, 0.5).tolist() == [0, 0, 2]


@pytest.mark.parametrize("size", [1, 2, 3, 20])
def test_mds_recovers_a_flat_layout(size):
    distances = pdist(np.random.default_rng(size).random((size, 2)))
    assert pdist(scale_to_plane(squareform(distances))) == pytest.approx(distances, abs=0.01)


def test_of_too_many_clusters_those_with_new_rows_are_shown():
    clusters = [cluster((0,), range(10)), cluster((1,), range(10)), cluster((2,), range(10, 20))]
    assert most_telling(clusters, 2) == [clusters[0], clusters[2]]
    assert most_telling(clusters, 3) == clusters
