"""Accounts at risk: the definition, the signs with their numbers, and the learned chance."""

import numpy as np
import pandas as pd
import pytest

from analytics.errors import NotEnoughData
from analytics.risk.accounts import assess_risk
from analytics.risk.activity import Activity, Standing
from analytics.risk.features import risk_features
from analytics.risk.reasons import risk_reasons
from analytics.risk.signs import find_signs
from tests.analytics.recommendations.companies import history_of

TODAY = 700


def weekly(customer, amount=100, *, last=TODAY, first=0, product=0):
    return [(customer, product, day, amount) for day in range(first, last + 1, 7)]


def signs_of(*special, steady=weekly):
    """Of account 0, among ten steady ones."""
    others = [line for customer in range(1, 11) for line in steady(customer)]
    history = history_of([*special, *others], products={"category": ["Paint", "Tools"]})
    signs = find_signs(Standing(Activity.from_history(history), TODAY, 90))
    return signs["sign"][0], risk_reasons(signs, history, horizon=90, currency="EUR")[0]


def test_silence_is_measured_against_the_accounts_own_habit():
    assert signs_of(*weekly(0, last=TODAY - 14))[0] == "none"
    assert signs_of(*weekly(0, last=TODAY - 21)) == (
        "silent",
        "Ordered about every 7 days, but not in the 21 days since 11 Nov 1971. "
        "Its longest recent pause before that was 7 days.",
    )


def test_a_fall_names_the_orders_and_the_category_that_went():
    tools = weekly(0, 300, last=TODAY - 91, product=1)
    assert signs_of(*weekly(0), *tools) == (
        "falling",
        "Spent €1,300 in the last 90 days, against €5,200 in the 90 before. Its average order "
        "shrank from €400 to €100. Down most: Tools (€3,900 to €0).",
    )


def test_a_company_wide_dip_or_closure_is_no_alarm():
    def dipping(customer):
        return [*weekly(customer), *weekly(customer, 300, last=TODAY - 63)]

    def on_holiday(customer):
        return weekly(customer, last=TODAY - 28)

    assert signs_of(*dipping(0), steady=dipping)[0] == "none"
    assert signs_of(*on_holiday(0), steady=on_holiday)[0] == "none"


def test_an_accounts_own_season_and_a_one_off_order_are_no_alarm():
    summers = [*weekly(0, last=TODAY - 365 - 42), *weekly(0, first=490, last=TODAY - 42)]
    sign, reason = signs_of(*summers)
    assert sign == "season"
    assert reason.endswith("It did the same at this time last year, and came back.")
    assert signs_of(*weekly(0), (0, 1, TODAY - 120, 9000))[0] == "one_off"


def fading_company(accounts=240, seed=0):
    """Every third account fades, from a day of its own, to nothing within four months."""
    rng, sales = np.random.default_rng(seed), []
    for account in range(accounts):
        days = np.flatnonzero(rng.random(TODAY + 1) < 0.15)
        left = (rng.integers(200, TODAY + 200) - days) / 120 if account % 3 == 0 else 1
        kept = days[rng.random(len(days)) < left]
        sales += [(account, 0, day, round(rng.lognormal(4, 0.4), 2)) for day in kept]
    return history_of(sales)


@pytest.fixture(scope="module")
def company():
    return fading_company()


def test_who_is_regular_and_who_halved_agrees_with_a_plain_count(company):
    lines = company.lines.assign(age=600 - company.lines["day"])

    def of(newest, oldest):
        return lines[lines["age"].between(newest, oldest)].groupby("customer")

    table = pd.DataFrame(
        {
            "usual": of(0, 179)["revenue"].sum() / 2,
            "days": of(0, 179)["day"].nunique(),
            "silence": of(0, 179)["age"].min(),
            "next": of(-90, -1)["revenue"].sum(),
        }
    ).fillna(0)
    table = table.query("days >= 4 and silence < 90")
    standing = Standing(Activity.from_history(company), 600, 90)
    assert standing.regular.tolist() == table.index.tolist()
    expected = table["next"] / table["usual"] / (table["next"].sum() / table["usual"].sum())
    assert standing.share_kept() == pytest.approx(expected.to_numpy())


def test_later_sales_change_no_feature(company):
    known, all_of_it = (Activity.from_history(each) for each in (company.until(500), company))
    pd.testing.assert_frame_equal(
        risk_features(Standing(known, 500, 90)), risk_features(Standing(all_of_it, 500, 90))
    )


def assess(history):
    activity = Activity.from_history(history)
    return assess_risk(history, activity, horizon=90, currency=None, random_state=0)


def test_the_chance_is_calibrated_and_finds_the_fading_accounts(company):
    result = assess(company)
    test, accounts = result.evaluation, result.accounts
    assert test.predicted == pytest.approx(test.actual, rel=0.4)
    assert test.scores["whitespot"][0] > 4 * test.actual / test.cases
    assert (accounts.nlargest(5, "risk")["customer"] % 3 == 0).all()
    at_risk = (accounts["risk"] * accounts["usual_revenue"]).to_numpy()
    assert accounts["revenue_at_risk"].to_numpy() == pytest.approx(at_risk, abs=0.01)


def test_a_short_history_gives_alerts_without_a_chance():
    sales = [line for c in range(5) for line in weekly(c, last=100 - 30 * (c == 0))]
    result = assess(history_of(sales))
    assert not result.measured
    assert result.accounts["risk"].isna().all()
    assert result.accounts["alert"].tolist() == [True, False, False, False, False]
    with pytest.raises(NotEnoughData, match="4 days of the last 180"):
        assess(history_of([(0, 0, 5, 10)]))
