"""Typical spend and category gaps, on sales small enough to work by hand."""

import numpy as np
import pytest

from analytics.recommendations.daily_spend import DailySpend
from analytics.recommendations.spend_levels import SpendLevels
from analytics.recommendations.value import SpendExamples, fit_spend_model
from analytics.recommendations.wallet import category_gaps
from tests.analytics.recommendations.companies import history_of


def spending(sales, turnover):
    purchases = DailySpend.from_history(history_of(sales, customers={"turnover": turnover})).at(400)
    levels = SpendLevels.fit(purchases, 90)
    by_turnover = levels.sizes_by_turnover(purchases, np.array(turnover))
    size = np.where(purchases.by_row(), levels.of_customers(purchases)["size"], by_turnover)
    return lambda customer, product: np.exp(levels.product[product] + size[customer] + levels.smear)


def test_typical_spend_counts_early_repeats_and_shrugs_off_an_outlier():
    sales = [(c, p, day, 50) for c in range(30) for p in range(5) for day in (0, 40, 200)]
    assert spending(sales, [np.nan] * 30)(3, 0) == pytest.approx(100)
    assert spending([*sales, (0, 0, 1, 1e7)], [np.nan] * 30)(3, 0) == pytest.approx(100, rel=0.15)


def test_typical_spend_follows_an_accounts_size_or_else_its_turnover():
    sales = [(c, p, 0, (p + 1) * 1.1**c) for c in range(20) for p in range(40)]
    typical = spending(sales, [*range(20), 0.5, 18.5])
    assert typical(15, 9) == pytest.approx(10 * 1.1**15, rel=0.1)
    assert typical(21, 9) == pytest.approx(10 * 1.1**18.5, rel=0.2)
    assert typical(20, 9) == pytest.approx(10 * 1.1**0.5, rel=0.2)


def test_the_spend_model_learns_the_mean_and_not_the_median_or_a_freak_order():
    rng = np.random.default_rng(0)
    inputs, level = rng.normal(size=(5000, 2)), rng.uniform(10, 100, 5000)
    mean = level * 2 * np.exp(0.5 * inputs[:, 0])
    spend = np.append(1e9, rng.exponential(mean[1:]))
    examples = SpendExamples(inputs, level, spend, np.ones(5000))
    error = fit_spend_model([examples]).predict(examples) / mean
    assert np.quantile(error, [0.05, 0.95]) == pytest.approx(1, abs=0.07)
    assert fit_spend_model([SpendExamples(inputs[:9], level[:9], spend[:9], np.ones(9))]) is None


def test_lines_before_the_window_are_seen_but_are_no_purchases():
    sales = [(0, 0, np.nan, 5), (0, 1, 635, 5), (0, 2, 636, 5), (0, 3, 1000, 5)]
    purchases = DailySpend.from_history(history_of(sales)).last_years(1).at(1000)
    assert purchases.bought.toarray().tolist() == [[1, 0, 1, 1]]
    assert purchases.seen.toarray().all()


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
