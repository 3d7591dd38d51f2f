"""Typical spend, lapsed products and category gaps, on sales small enough to work by hand."""

import numpy as np
import pytest

from analytics.recommendations.daily_spend import DailySpend
from analytics.recommendations.lapsed import lapsed_offers
from analytics.recommendations.reasons import rhythm_sentences
from analytics.recommendations.value import fit_spending
from analytics.recommendations.wallet import category_gaps
from tests.analytics.recommendations.companies import history_of


def spending(sales, turnover):
    purchases = DailySpend.from_history(history_of(sales, customers={"turnover": turnover})).at(400)
    return fit_spending(purchases, np.array(turnover), horizon=90).typical


def test_typical_spend_counts_early_repeats_and_shrugs_off_an_outlier():
    sales = [(c, p, day, 50) for c in range(30) for p in range(5) for day in (0, 40, 200)]
    assert spending(sales, [np.nan] * 30)(3, 0) == pytest.approx(100)
    assert spending([*sales, (0, 0, 1, 1e7)], [np.nan] * 30)(3, 0) == pytest.approx(100, rel=0.03)


def test_typical_spend_follows_an_accounts_size_or_else_its_turnover():
    sales = [(c, p, 0, (p + 1) * 1.1**c) for c in range(20) for p in range(40)]
    typical = spending(sales, [*range(20), 0.5, 18.5])
    assert typical(15, 9) == pytest.approx(10 * 1.1**15, rel=0.05)
    assert typical(21, 9) == pytest.approx(10 * 1.1**18.5, rel=0.15)
    assert typical(20, 9) == pytest.approx(10 * 1.1**0.5, rel=0.15)


def lapsed(sales, offerable):
    daily = DailySpend.from_history(history_of(sales))
    return lapsed_offers(daily, daily, np.array(offerable), horizon=90)


def test_only_a_regular_and_overdue_product_has_lapsed():
    days = {
        "overdue": (800, 830, 858, 890, 920),
        "on time": (880, 910, 940, 970, 1000),
        "too few": (800, 830, 860),
        "irregular": (700, 701, 702, 703, 800),
        "long ago": (100, 130, 160, 190),
        "excluded": (800, 830, 860, 890),
    }
    sales = [(0, product, day, 20) for product, sold in enumerate(days.values()) for day in sold]
    sales += [(0, 0, 990, 20), (0, 0, 990, -20), (0, 0, np.nan, 20)]
    found = lapsed(sales, [True] * 5 + [False])
    assert found["product"].tolist() == [0]
    assert found["propensity"].isna().all()
    assert found["typical_spend"].tolist() == [30]
    assert rhythm_sentences(found) == [
        "Bought this 5 times, about every 30 days, but not in the 80 days since 9 Jul 1972."
    ]


def test_the_chance_of_a_return_is_that_of_earlier_lapses():
    earlier = [(c, 0, day, 20) for c in range(80) for day in (500, 510, 520, 530)]
    returns = [(c, 0, 600, 20) for c in range(20)]
    now = [(80, 0, day, 20) for day in (600, 610, 620, 630)]
    found = lapsed([*earlier, *returns, *now, (81, 0, 660, 1)], [True]).set_index("customer")
    assert found.loc[80, "propensity"] == pytest.approx(0.25, abs=0.01)


def test_a_gap_is_the_peers_mean_share_at_this_accounts_size():
    sales = [(c, p, 400, size) for c, size in enumerate([1, 5, 10, 10, 1e6]) for p in (0, 1)]
    sales += [(5, 0, 400, 190), (5, 1, 400, 10), (5, 1, 30, 500), (6, 0, 400, 100)]
    history = history_of(
        sales,
        customers={"industry": ["Retail"] * 6 + ["Mining"]},
        products={"category": ["Tools", "Paint"]},
    )
    gaps = category_gaps(history, np.arange(7), np.array([True, True]))
    assert gaps.to_numpy().tolist() == [[5, "Paint", 10, 100, 90, 5]]
    assert category_gaps(history, np.arange(7), np.array([True, False])).empty
