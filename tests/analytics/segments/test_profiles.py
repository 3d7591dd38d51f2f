import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.stats import fisher_exact

from analytics.segments import clusion, naming, profiles
from analytics.segments.attributes import Attributes, enrichment
from analytics.segments.opossum import CELLS
from analytics.segments.profiles import contrast, profile, sum_spend

SPEND = sp.csr_array(
    np.array(
        [[10, 2, 0], [10, 2, 0], [10, 2, 0], [10, 0, 9], [20, 2, 0], [20, 0, 0], [0, 0, 0]], float
    )
)


def profile_customers(spend, customers):
    spending = np.flatnonzero(np.diff(spend.indptr))
    labels = np.isin(spending, customers).astype(np.int64)
    return profile(sum_spend(spend[spending], labels, 2), [1])


def test_hand_worked_profile():
    table = profile_customers(SPEND, np.array([0, 1, 2, 3, 6]))
    rows = table[["kind", "rank", "product", "average_spend", "lift", "buyers"]].to_numpy().tolist()
    assert rows == [
        ["descriptive", 1, 0, 10, 0.75, 4],
        ["descriptive", 2, 2, 2.25, 1.5, 1],
        ["descriptive", 3, 1, 1.5, 1.125, 3],
        # Product 2 has more lift, but one buyer is too little support.
        ["discriminative", 1, 1, 1.5, 1.125, 3],
    ]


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


def names_of(products, hierarchy=None):
    """Two segments, which buy the first three products and the others."""
    spend = sp.csr_array(np.kron(np.eye(2), np.ones((2, 3))))
    cells, hierarchy = np.array([0, 0, CELLS, CELLS]), pd.DataFrame(hierarchy, index=range(6))
    themes = naming.find_terms(spend, cells, 2 * CELLS, pd.Series(products), hierarchy)
    return themes, [naming.name_for(themes, [cell], []) for cell in (0, CELLS)]


def test_names_come_from_shared_words_or_else_the_hierarchy():
    products = [f"{colour} JUMBO BAG" for colour in ("RED", "PINK", "OWL")]
    products += [f"SET OF {size} TEACUPS" for size in (2, 4, 6)]
    assert names_of(products)[1] == ["Jumbo bag", "Teacups"]
    assert names_of(products, {"range": ["BAGS"] * 3 + ["China"] * 3})[1] == ["Bags", "China"]


def test_charges_name_no_segment():
    assert names_of(["POSTAGE", "Manual", "Tea", "B1", "B2", "B3"])[1][0] == "Tea"


def test_a_catch_all_category_names_no_segment():
    products = ["Petrol"] * 3 + ["B1", "B2", "B3"]
    assert names_of(products, {"range": ["COUPON/MISC"] * 3 + ["Tea"] * 3})[1] == ["Petrol", "Tea"]


def test_a_name_does_not_repeat_itself():
    names = names_of(["Road bikes", "Road", "Tyres", "B1", "B2", "B3"])[1]
    assert names[0] == "Road bikes + Tyres"


def test_a_taken_name_is_not_given_again():
    themes, (name, _) = names_of(["A1", "A2", "A3", "B1", "B2", "B3"])
    assert name == "A1 + A2"
    assert naming.name_for(themes, [0], ["a2 + a1", "A1"]) == "A1 + A3"


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("BEERS/ALES", "Beers/ales"),
        ("AB-12", "AB-12"),
        ("LED", "LED"),
        ("iPhone cases", "iPhone cases"),
        ("WHITE  HANGING HEART T-LIGHT HOLDER", "White hanging heart t-light…"),
    ],
)
def test_tidy(text, shown):
    assert naming.tidy(text) == shown


def test_equalising_spreads_the_shades_and_keeps_zero_white():
    pairs = np.array([[0, 0, 1], [2, 3, 60000]], dtype=np.uint16)
    assert clusion.shades(pairs, equalise=True).tolist() == [[0, 0, 64], [128, 191, 255]]


def test_a_block_leaves_out_self_similarity():
    pairs = np.eye(3, dtype=np.uint16) * clusion.LEVELS
    assert clusion.block_values(pairs, *[np.array([True, True, False])] * 2).tolist() == [0, 0]
