import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.stats import fisher_exact

from analytics.segments import clusion, profiles
from analytics.segments.attributes import Attributes, enrichment
from analytics.segments.profiles import contrast, profile, sum_spend

SPEND = sp.csr_array(
    np.array(
        [[10, 2, 0], [10, 2, 0], [10, 2, 0], [10, 0, 9], [20, 2, 0], [20, 0, 0], [0, 0, 0]], float
    )
)


def profile_customers(spend, customers, **options):
    spending = np.flatnonzero(np.diff(spend.indptr))
    labels = np.isin(spending, customers).astype(np.int64)
    return profile(sum_spend(spend[spending], labels, 2), [1], **options)


def test_hand_worked_profile():
    table = profile_customers(SPEND, np.array([0, 1, 2, 3, 6]), kinds=profiles.KINDS)
    rows = table[["kind", "rank", "product", "average_spend", "lift", "buyers"]].to_numpy().tolist()
    assert rows == [
        ["descriptive", 1, 0, 10, 0.75, 4],
        ["descriptive", 2, 2, 2.25, 1.5, 1],
        ["descriptive", 3, 1, 1.5, 1.125, 3],
        # Product 2 has more lift, but one buyer is too little support.
        ["discriminative", 1, 1, 1.5, 1.125, 3],
        ["lift", 1, 1, 1.5, 1.125, 3],
    ]
    shares = table[["spend_share", "share_lift"]].iloc[-1].tolist()
    assert shares == pytest.approx([6 / 55, (6 / 55) / (8 / 97)], abs=1e-4)


def test_what_stands_out_is_large_as_well_as_unusual_whatever_the_size():
    # A staple, a favourite, a trifle that only they buy, and one account's bulk order.
    spend = np.array([[500, 300, 1, 1]] * 10 + [[5, 1, 0, 0]] * 1000, float)
    spend[0, 3] = 4000
    table = profile_customers(sp.csr_array(spend), np.arange(10), kinds=profiles.KINDS)
    ranked = table.groupby("kind")["product"].agg(list)
    assert ranked["discriminative"] == [1, 2, 3]
    assert ranked["lift"] == [3, 2, 1, 0]


def test_figures_that_rest_on_few_buyers_are_flagged():
    spend = np.ones((12, 3))
    spend[0, 1], spend[4:, 2] = 50, 0
    table = profile_customers(sp.csr_array(spend), np.arange(8)).query("kind == 'descriptive'")
    assert dict(zip(table["product"], table["few_buyers"], strict=True)) == {
        0: False,
        1: True,
        2: True,
    }


def test_nobody_has_an_empty_profile():
    assert profile_customers(SPEND, np.array([6])).empty


def test_groups_add_up_to_the_profile_of_their_customers(planted):
    spend, _ = planted(90, 3)
    labels = np.arange(90) % 6
    expected = profile_customers(spend, np.flatnonzero(labels % 3 == 1))
    pd.testing.assert_frame_equal(profile(sum_spend(spend, labels, 6), [1, 4]), expected)


def test_a_large_catalogue_keeps_each_groups_best_products(planted, monkeypatch):
    spend, taste = planted(300, 10)
    whole = profile(sum_spend(spend, taste % 2, 2), [0], rows=5)
    monkeypatch.setattr(profiles, "KEPT_NUMBERS", 10)
    monkeypatch.setattr(profiles, "ROWS", 8)
    cut = sum_spend(spend, taste % 2, 2)
    assert len(cut.products) < 80
    pd.testing.assert_frame_equal(profile(cut, [0], rows=5), whole)


def test_contrast_compares_shares_of_revenue():
    table = contrast(sum_spend(SPEND[:6], np.array([0, 0, 0, 0, 1, 1]), 2), [0], [1])
    assert table["product"].tolist() == [2, 1]
    np.testing.assert_allclose(table[["share", "other_share"]], [[9 / 55, 0], [6 / 55, 2 / 42]])


def test_enrichment_is_fishers_test_corrected_for_all_tests():
    counted = Attributes(np.array(["A", "A"]), np.array(["x", "y"]), np.array([[9, 1], [5, 25]]))
    table = enrichment(counted, np.eye(2))
    chance = fisher_exact(counted.counts, alternative="greater").pvalue
    assert table["q_value"][0] == pytest.approx(chance * 4 / 2)
    assert (table["share"][0], table["overall_share"][0]) == (0.9, 0.35)


@pytest.mark.parametrize(
    "counts", [[[250, 1750], [1800, 16200]], [[9, 2991], [21, 26979]], [[1560, 440], [9000, 3000]]]
)
def test_the_test_for_many_customers_is_close_to_the_exact_one(counts):
    attributes = Attributes(np.array(["A", "A"]), np.array(["x", "y"]), np.array(counts))
    # Of the four tests, two are this one.
    exact = fisher_exact(counts, alternative="greater").pvalue * 4 / 2
    assert enrichment(attributes, np.eye(2))["q_value"][0] == pytest.approx(exact, rel=0.1)


def test_random_attributes_are_not_reported():
    counts = np.random.default_rng(0).multinomial(200, np.full(20, 0.05), size=10)
    table = enrichment(Attributes(np.full(20, "A"), np.arange(20), counts), np.eye(10))
    assert table["q_value"].min() > 0.05


def test_equalising_spreads_the_shades_and_keeps_zero_white():
    pairs = np.array([[0, 0, 1], [2, 3, 60000]], dtype=np.uint16)
    assert clusion.shades(pairs, equalise=True).tolist() == [[0, 0, 64], [128, 191, 255]]


def test_a_block_leaves_out_self_similarity():
    pairs = np.eye(3, dtype=np.uint16) * clusion.LEVELS
    assert clusion.block_values(pairs, *[np.array([True, True, False])] * 2).tolist() == [0, 0]
