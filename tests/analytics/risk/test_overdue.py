"""Overdue, due and stopped products, on sales small enough to work by hand."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from analytics.recommendations.daily_spend import DailySpend
from analytics.risk.due import due_next
from analytics.risk.evaluation import evaluate_overdue
from analytics.risk.overdue import (
    Reorders,
    ReturnModel,
    overdue_offers,
    overdue_reasons,
    past_lapses,
)
from analytics.risk.verdict import keep_verdict
from tests.analytics.recommendations.companies import history_of


def reorders(sales, *, excluded=(), **tables):
    history = history_of(sales, **tables)
    daily = DailySpend.from_history(history)
    offerable = ~np.isin(np.arange(history.shape[1]), excluded)
    products = {"offerable": offerable, "family": history.products["family"].to_numpy()}
    now = Reorders.at(daily, daily.today, **products)
    model = ReturnModel.fit(past_lapses(daily, horizon=90, **products), 90)
    ever = history.spend.toarray()[now.overdue["customer"], now.overdue["product"]]
    return now, overdue_offers(now.overdue, model, ever_spent=ever, horizon=90)


def bought(customer, product, days, amount=20):
    return [(customer, product, day, amount) for day in days]


def test_only_a_regular_and_overdue_product_has_lapsed():
    days = {
        "overdue": (800, 830, 858, 890, 920),
        "on time": (880, 910, 940, 970, 1000),
        "too few": (800, 830, 860),
        "irregular": (700, 701, 702, 703, 800),
        "a burst": (800, 801, 802, 803),
        "long ago": (100, 130, 160, 190),
        "excluded": (800, 830, 860, 890),
    }
    sales = [(0, product, day, 20) for product, sold in enumerate(days.values()) for day in sold]
    sales += [(0, 0, 990, 20), (0, 0, 990, -20), (0, 0, np.nan, 20)]
    _, found = reorders(sales, excluded=[6])
    assert found["product"].tolist() == [0]
    assert found["propensity"].isna().all()
    assert found["typical_spend"].tolist() == [30]
    assert overdue_reasons(found, 1000) == [
        "Bought this 5 times, about every 30 days, but not in the 80 days since 9 Jul 1972."
    ]


def test_no_product_is_valued_above_all_that_was_spent_on_it():
    sales = [*bought(0, 0, (900, 910, 920, 930), 100), (0, 0, 931, -250), (0, 1, 1000, 1)]
    assert reorders(sales)[1]["typical_spend"].tolist() == [150]


def test_the_chance_is_that_of_earlier_lapses_and_the_worth_what_a_call_could_change():
    earlier = [line for c in range(80) for line in bought(c, c, (500, 510, 520, 530))]
    returns = [(c, c, 600, 20) for c in range(20)]
    now = [*bought(80, 80, (590, 600, 610, 620)), (81, 81, 660, 1)]
    found = reorders([*earlier, *returns, *now])[1].set_index("customer").loc[80]
    assert found["propensity"] == pytest.approx(0.25, abs=0.01)
    assert found["worth"] == pytest.approx(0.25 * 0.75 * found["typical_spend"], rel=0.03)


@pytest.mark.parametrize(("other", "lapsed"), [("Gin 1 l", []), ("Rum 1 l", [0])])
def test_a_switch_of_size_is_no_lapse(other, lapsed):
    sales = [*bought(0, 0, range(800, 901, 10)), *bought(0, 1, (950, 1000))]
    found = reorders(sales, products={"name": ["Gin 70 cl", other]})[1]
    assert found["product"].tolist() == lapsed


def test_a_product_that_nearly_everyone_stopped_getting_is_shown_once():
    staple = [line for c in range(12) for line in bought(c, 0, range(800, 1001, 10))]
    stopped = [line for c in range(12) for line in bought(c, 1, range(800, 941, 10))]
    own = bought(0, 2, range(800, 941, 10))
    now, found = reorders([*staple, *stopped, *own])
    assert found[["customer", "product"]].to_numpy().tolist() == [[0, 2]]
    gaps = now.supply[now.supply["stopped"]]
    assert gaps[["regular_buyers", "recent_buyers"]].to_dict("index") == {
        1: {"regular_buyers": 12, "recent_buyers": 0}
    }


def test_an_account_that_went_away_gets_one_row():
    sales = [line for p in range(4) for line in bought(0, p, range(700, 801, 10), 20 + p)]
    found = reorders([*sales, (1, 4, 1000, 1)])[1]
    assert found["product"].tolist() == [3]
    assert overdue_reasons(found, 1000)[0].endswith("It has ordered nothing at all for 200 days.")


def test_what_is_due_next_has_its_day_and_its_usual_quantity():
    sales = [*bought(0, 0, (900, 930, 960, 990)), *bought(0, 1, (800, 830, 860, 890))]
    history = history_of([*sales, (0, 2, 1000, 5)])
    history.lines["quantity"] = history.lines["day"].map({900: 6, 930: 6, 960: 12, 990: 6})
    (due,) = due_next(reorders([*sales, (0, 2, 1000, 5)])[0].habits, history).itertuples()
    assert (due.product, due.due, due.usual_quantity, due.usual_spend) == (0, 1020, 6, 20)


def test_the_last_period_is_tested_with_what_the_earlier_ones_taught():
    def period(horizons_ago, returns):
        quiet = np.arange(30, 130)
        spend = 5.0 * (quiet < 30 + returns)
        fixed = dict.fromkeys(("purchases", "interval_days", "longest", "absence", "pace"), 9)
        return pd.DataFrame({"quiet": quiet, "spend": spend, "daily_rate": 1, **fixed}).assign(
            horizons_ago=horizons_ago
        )

    test = evaluate_overdue(pd.concat([period(1, 5), period(2, 40)], ignore_index=True), 500, 90)
    assert (test.day, test.cases, test.actual) == (410, 100, 5)
    assert test.predicted == pytest.approx(40, abs=0.1)
    assert test.scores["whitespot"] == test.scores["days_late"] == (1, 0.5)
    assert keep_verdict("overdue", asdict(test), 90).startswith(
        "In your last 90 days, 5 of 100 overdue products were bought again; Whitespot would have "
        "expected 40. Of the tenth that it ranked first, 50% did"
    )
