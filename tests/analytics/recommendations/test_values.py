"""Typical spend and category gaps, on sales small enough to work by hand."""

import numpy as np
import pytest

from analytics.recommendations.daily_spend import DailySpend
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
