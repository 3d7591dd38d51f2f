from itertools import product

import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.metrics import adjusted_rand_score

from analytics.segments import count as counts
from analytics.segments import graph, partition
from analytics.segments.affinity import UNKNOWN, choose_affinity
from analytics.segments.balance import Limits, key_accounts, priced_choice
from analytics.segments.opossum import CELLS, Pins, WarmStart, opossum
from analytics.segments.similarity import all_pairs, vector_similarity


def segment(spend, count, *, weights=None, measure="mix", exact=True, **options):
    weights = spend.sum(axis=1) if weights is None else weights
    affinity = choose_affinity(vector_similarity(spend, measure), exact=exact)
    return opossum(affinity, weights, count, **options)


def shares(found, weights):
    rest = np.delete(np.arange(len(weights)), found.key_accounts)
    loads = np.bincount(found.labels[rest], weights[rest])
    return loads / loads.mean()


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("measure", ["mix", "jaccard", "damped", "cosine", "euclidean"])
def test_planted_tastes_are_found(planted, monkeypatch, measure, exact):
    monkeypatch.setattr(partition, "BOOT_SAMPLE", 100)
    spend, taste = planted(240, 4)
    found = segment(spend, 4, weights=np.ones(240), measure=measure, exact=exact)
    assert adjusted_rand_score(taste, found.labels) > 0.9


def test_without_metis_spectral_bisection_finds_them(planted, monkeypatch):
    monkeypatch.setattr(graph, "has_metis", lambda: False)
    spend, taste = planted(200, 5)
    assert adjusted_rand_score(taste, segment(spend, 5, weights=np.ones(200)).labels) > 0.95


@pytest.mark.parametrize("seed", range(8))
def test_heavy_tailed_revenue_is_balanced(planted, seed):
    spend, _ = planted(200, 3, seed=seed, spread=1 + seed / 5)
    count = 4 + seed
    found = segment(spend, count, exact=seed % 2 == 0, measure="jaccard")
    spread = shares(found, spend.sum(axis=1))
    assert found.balanced
    assert 0.9 <= spread.min() <= spread.max() <= 1.05
    assert np.unique(found.labels).tolist() == list(range(count))


@pytest.mark.parametrize("seed", range(12))
def test_balance_is_called_impossible_only_where_it_is(planted, seed):
    spend, _ = planted(8, 2, seed=seed)
    weights = np.random.default_rng(seed).uniform(1, 2.4, 8)
    every = np.array(list(product(range(3), repeat=8)))
    loads = np.stack([(every == part) @ weights for part in range(3)]) * 3 / weights.sum()
    possible = ((loads >= 0.901) & (loads <= 1.049)).all(axis=0).any()
    assert segment(spend, 3, weights=weights).balanced == possible


def test_counts_that_do_not_divide_come_as_near_as_they_can(planted):
    found = segment(planted(25, 2)[0], 10, weights=np.ones(25))
    assert not found.balanced
    assert sorted(np.bincount(found.labels)) == [2] * 5 + [3] * 5


def test_a_key_account_can_make_the_next_one():
    # 20 is under a quarter of 100, but over a third of the 50 that the first leaves.
    assert key_accounts(np.array([20.0, 50, *[1] * 30]), 4).tolist() == [1, 0]
    assert key_accounts(np.ones(4), 4).tolist() == []


def test_prices_move_those_who_mind_least():
    gains = np.array([[9.0, 0], [1, 0], [5, 0], [2, 0]])
    assert priced_choice(gains, np.ones(4), Limits(2, 2), np.zeros(2)).tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    "spend", [np.ones((1, 1)), np.ones((3, 1)), np.eye(6), np.ones((40, 2))], ids=str
)
@pytest.mark.parametrize("count", [1, 2, 10])
def test_odd_matrices_give_segments_none_empty(spend, count, capfd):
    found = segment(sp.csr_array(spend), count)
    assert len(np.unique(found.labels)) == found.count <= count
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(("tastes", "tried"), [(5, (2, 3, 4, 6, 8)), (24, (2, 6, 12, 21, 30))])
def test_auto_finds_the_planted_number(planted, monkeypatch, tastes, tried):
    monkeypatch.setattr(counts, "COUNTS", tried)
    assert (
        segment(planted(tastes * 20, tastes)[0], "auto", weights=np.ones(tastes * 20)).count
        == tastes
    )


def test_without_clear_groups_auto_takes_the_fewest_near_the_best():
    scores = [0.4, 0.39, 0.5, 0.6, 0.605, 0.6, 0.61, 0.62]
    curve = [counts.Point(k, score, score, 0.01, 0.1) for k, score in enumerate(scores, start=2)]
    assert counts.best_count(curve) == 5
    assert [counts.best_count(curve, earlier) for earlier in (7, 3, 40)] == [7, 5, 5]
    assert counts.best_count([]) == 1


@pytest.mark.parametrize("exact", [True, False])
def test_large_accounts_are_no_ballast(planted, monkeypatch, exact):
    """One taste has too little revenue for a segment. Small accounts top it up, not the largest."""
    monkeypatch.setattr(partition, "BOOT_SAMPLE", 150)
    spend, taste = planted(300, 3)
    weights = np.where(taste == 0, 0.75, 1.0)
    weights[[1, 2]] = 15
    labels = segment(spend, 3, weights=weights, exact=exact).labels
    for large in (1, 2):
        assert labels[large] == np.bincount(labels[taste == taste[large]]).argmax()


def test_opossum_as_published_is_metis_on_all_pairs(planted):
    spend, _ = planted(120, 3, spread=0.6)
    revenue, pairs = spend.sum(axis=1), all_pairs(vector_similarity(spend, "jaccard"))
    seed = int(np.random.default_rng(0).integers(2**31))
    expected = graph.metis(sp.csr_array(pairs), revenue / revenue.sum(), 5, seed)
    assert (segment(spend, 5, measure="jaccard", method="opossum").labels == expected).all()


@pytest.mark.parametrize("exact", [True, False])
def test_pinned_customers_stay_with_their_fellows_and_others_make_room(planted, exact):
    spend, taste = planted(120, 3)
    pinned, earlier = np.arange(120) < 18, taste.copy()
    earlier[pinned] = 0
    found = segment(spend, 3, weights=np.ones(120), pins=Pins(pinned, earlier), exact=exact)
    assert set(found.labels[pinned]) == {np.bincount(found.labels[taste == 0]).argmax()}
    assert found.balanced


def test_the_same_seed_gives_the_same_cells(planted):
    spend, _ = planted(120, 3, spread=1)
    assert (segment(spend, 7, seed=3).cells == segment(spend, 7, seed=3).cells).all()


def test_cells_follow_the_tastes_inside_a_segment(planted):
    spend, taste = planted(160, 4)
    found = segment(spend, 2, weights=np.ones(160))
    assert adjusted_rand_score(taste, found.cells // (CELLS // 2)) > 0.9


@pytest.mark.parametrize("exact", [True, False])
def test_a_run_carries_on_from_earlier_cells_and_places_newcomers(planted, exact):
    spend, taste = planted(200, 4)
    before = segment(spend[:180], 4, weights=np.ones(180), seed=1).cells
    start = WarmStart(np.r_[before, np.full(20, UNKNOWN)])
    found = segment(spend, 4, weights=np.ones(200), start=start, exact=exact)
    assert (found.cells[:180] == before).mean() > 0.95
    assert adjusted_rand_score(taste, found.labels) > 0.95
