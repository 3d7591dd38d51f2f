import numpy as np
import pytest
import scipy.sparse as sp
from sklearn.metrics import adjusted_rand_score

from analytics.coclusters import cocluster, counting, search, white_spots
from analytics.coclusters.gaps import count_white_spots, on_offer_first
from analytics.errors import NotEnoughData


@pytest.mark.parametrize(("blocks", "noise"), [(2, 0.3), (4, 0.3), (7, 0.2), (12, 0.1), (5, 0)])
def test_planted_blocks_and_their_number_are_found(plant, blocks, noise):
    matrix, rows, columns = plant(blocks, noise)
    result = cocluster(matrix)
    votes = (2 * matrix.toarray() - 1) @ np.eye(blocks)[columns]
    oracle = adjusted_rand_score(rows, votes.argmax(axis=1))
    assert result.blocks.ones.shape == (blocks, blocks)
    assert adjusted_rand_score(rows, result.customer_group) >= oracle - 0.02
    assert adjusted_rand_score(columns, result.product_group) == 1
    assert sorted(result.listed.tolist()) == [[group, group] for group in range(blocks)]


def test_noise_alone_holds_no_cocluster():
    result = cocluster(sp.csr_array(np.random.default_rng(0).random((400, 80)) < 0.2))
    assert result.blocks.ones.shape == (1, 1)
    assert len(result.listed) == 0


def test_big_buyers_of_best_sellers_are_no_finding():
    rng = np.random.default_rng(0)
    rate = np.outer(rng.lognormal(0, 1, 800), rng.lognormal(0, 1, 200)) * 0.02
    assert len(cocluster(sp.csr_array(rng.poisson(rate) > 0)).listed) == 0


def test_themes_are_found_in_sparse_data_where_a_fixed_density_finds_none(sparse_themes):
    matrix, _, columns = sparse_themes
    result = cocluster(matrix)
    themes = [set(columns[result.products_of(number)]) for number in range(len(result.listed))]
    assert sorted(map(sorted, themes)) == [[theme] for theme in range(6)]
    assert result.has_long_tail
    assert len(cocluster(matrix, min_density=0.8).listed) == 0


def test_a_theme_keeps_its_best_seller():
    rng = np.random.default_rng(0)
    rows, columns = np.arange(6000) % 5, np.arange(100) % 5
    rate = np.outer(rng.lognormal(0, 0.6, 6000), np.where(np.arange(100) < 5, 0.3, 0.03))
    rate[rows[:, None] == columns] *= 12
    result = cocluster(sp.csr_array(rng.poisson(rate) > 0))
    assert {result.products_of(number)[0] for number in range(5)} == set(range(5))


def test_what_a_whole_industry_buys_is_a_theme_against_all_customers(plant):
    matrix, rows, columns = plant(4, 0.05)
    result = cocluster(matrix[rows == 2], popularity=matrix.sum(axis=0))
    assert len(result.listed) == 1
    assert set(result.products_of(0)) == set(np.flatnonzero(columns == 2))


def test_the_upper_bound_holds(plant):
    result = cocluster(plant(12, 0.1)[0], max_groups=5)
    assert len(result.blocks.customers) <= 5
    assert len(result.blocks.products) - result.has_long_tail <= 5


def test_rows_and_columns_outside_the_sample_are_placed(plant, monkeypatch):
    monkeypatch.setattr(search, "SAMPLE_PURCHASES", (1, 1))
    monkeypatch.setattr(search, "SAMPLE_ROWS", 250)
    monkeypatch.setattr(search, "SAMPLE_COLUMNS", 160)
    matrix, rows, columns = plant(4, 0.15)
    result = cocluster(matrix)
    assert adjusted_rand_score(rows, result.customer_group) == 1
    assert adjusted_rand_score(columns, result.product_group) == 1


def test_the_result_depends_on_the_seed_and_not_on_the_slices(sparse_themes, monkeypatch):
    monkeypatch.setattr(search, "SAMPLE_PURCHASES", (1, 1))
    monkeypatch.setattr(search, "SAMPLE_ROWS", 900)
    matrix = sparse_themes[0]
    whole = cocluster(matrix, seed=3)
    spots = white_spots(matrix, whole, per_customer=4)
    monkeypatch.setattr(counting, "ROWS_PER_SLICE", 170)
    sliced = cocluster(matrix, seed=3)
    assert (sliced.customer_group == whole.customer_group).all()
    assert (sliced.product_group == whole.product_group).all()
    assert white_spots(matrix, sliced, per_customer=4).equals(spots)


@pytest.mark.parametrize("method", ["themes", "paco"])
@pytest.mark.filterwarnings("ignore:Number of distinct clusters")  # as the product does
@pytest.mark.filterwarnings("error")
def test_small_matrices_are_counted_rightly_or_refused(method):
    rng = np.random.default_rng(0)
    for _ in range(60):
        bought = rng.random(rng.integers(1, 9, 2)) < rng.choice([0.2, 0.6, 1])
        if min(bought.any(axis=0).sum(), bought.any(axis=1).sum()) < 2:
            with pytest.raises(NotEnoughData, match="at least 2 customers and 2 products"):
                cocluster(sp.csr_array(bought), method=method)
            continue
        result = cocluster(sp.csr_array(bought), method=method)
        assert ((result.customer_group >= 0) == bought.any(axis=1)).all()
        assert ((result.product_group >= 0) == bought.any(axis=0)).all()
        for (row, column), density in np.ndenumerate(result.blocks.density):
            block = bought[result.customer_group == row][:, result.product_group == column]
            assert density == pytest.approx(block.mean())


def test_a_theme_that_is_no_longer_on_offer_comes_last_and_has_no_white_spots(plant):
    matrix = plant(3, 0.1, shape=(90, 30))[0]
    result = cocluster(matrix)
    offerable = result.product_group != result.listed[0, 1]
    reordered = on_offer_first(result, offerable)
    assert reordered.listed.tolist() == result.listed[[1, 2, 0]].tolist()
    assert count_white_spots(matrix, reordered, offerable)[-1] == 0


def test_white_spots_are_the_gaps_of_listed_blocks(plant):
    matrix = plant(3, 0.1, shape=(90, 30))[0]
    bought, result = matrix.toarray(), cocluster(matrix)
    offerable = np.arange(30) != 7
    expected = set()
    for number, (row, column) in enumerate(result.listed):
        members, products = result.customer_group == row, result.product_group == column
        for customer, product in np.argwhere(np.outer(members, products & offerable) & ~bought):
            counts = bought[members, product].sum(), bought[customer, products].sum()
            expected.add((customer, product, number, *counts))
    spots = white_spots(matrix, result, offerable=offerable)
    assert expected and set(spots.drop(columns="share").itertuples(index=False)) == expected
    assert (count_white_spots(matrix, result, offerable) == np.bincount(spots["cocluster"])).all()

    best = white_spots(matrix, result, offerable=offerable, per_customer=1)
    assert best["share"].tolist() == spots.groupby("customer")["share"].max().tolist()
