import numpy as np
import pytest

from analytics.recommendations.daily_spend import DailySpend
from analytics.recommendations.season import season_shift
from tests.analytics.recommendations.companies import history_of

TODAY = 665  # so that the same day last year is day 300, and the horizon before it begins on 210


def company(before, after, *, customers=40):
    """Each customer's first purchases in the two horizons around this day last year."""
    sales = [(customer, customer % 2, 0, 1) for customer in range(customers)]
    sales += [(0, product, 0, 1) for product in range(30)]
    for customer in range(1, customers):
        sales += [(customer, 2 + n, 250, 1) for n in range(before(customer))]
        sales += [(customer, 15 + n, 350, 1) for n in range(after(customer))]
    return sales


def shift(sales, day=TODAY):
    return season_shift(DailySpend.from_history(history_of(sales)), day, 90)


def test_last_years_rise_is_expected_again_less_its_noise():
    change = np.log(3) + 0.4 * np.log(300 / 210)
    variance = 2 * (1 / 39) / 40  # 39 of 40 customers buy alike
    wanted = 0.75 * (change - 4 * variance / change)
    assert shift(company(lambda _: 1, lambda _: 3)) == pytest.approx(wanted)
    assert shift(company(lambda _: 3, lambda _: 1)) < -0.5


def test_one_large_order_or_a_short_history_is_no_season():
    assert shift(company(lambda c: c < 4, lambda c: 9 * (c == 1))) == 0
    assert shift(company(lambda _: 1, lambda _: 3), day=TODAY - 60) == 0


def test_nothing_after_the_day_counts():
    sales = company(lambda _: 1, lambda _: 3)
    assert shift([*sales, *((c, 29, TODAY + 1, 1) for c in range(60))]) == shift(sales)
