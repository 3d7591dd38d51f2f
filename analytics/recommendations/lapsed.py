"""Products that an account bought regularly, and is now overdue on by its own rhythm."""

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression

from analytics.recommendations.arrays import place_in_run
from analytics.recommendations.daily_spend import DailySpend
from db.common.days import YEAR

LEAST_PURCHASES = 4
OVERDUE = 2  # usual intervals without a purchase
LEAST_DAYS = 21
PER_CUSTOMER = 5
LEAST_OUTCOMES = 10  # of returns and of non-returns, to measure a chance


def overdue(daily: DailySpend, day: int) -> pd.DataFrame:
    """`customer` (a row), `product`, `purchases`, `interval_days`, `quiet`, `amount`, `absence`.

    Regular means at least four purchases, with no pause over four times the median interval.
    Overdue means silent for twice that interval and for longer than any earlier pause, but not
    for so long (a year, or three intervals if that is more) that the habit is history.
    """
    p = daily.at(day)
    pair = np.repeat(np.arange(len(p.first), dtype=np.int32), p.count)
    kept = (p.count >= LEAST_PURCHASES)[pair] & (day - p.age >= daily.start)
    events = pd.DataFrame({"pair": pair[kept], "age": p.age[kept], "amount": p.amount[kept]})
    events["pause"] = -events.groupby("pair")["age"].diff()
    pairs = events.groupby("pair").agg(
        purchases=("age", "size"),
        interval_days=("pause", "median"),
        longest=("pause", "max"),
        quiet=("age", "min"),
        amount=("amount", "median"),
    )
    interval, quiet = pairs["interval_days"], pairs["quiet"]
    pairs = pairs[
        (pairs["purchases"] >= LEAST_PURCHASES)
        & (pairs["longest"] <= 4 * interval)
        & (quiet >= np.maximum(OVERDUE * interval, LEAST_DAYS))
        & (quiet > pairs["longest"])
        & (quiet <= np.maximum(YEAR, 3 * interval))
    ]
    first = p.first[pairs.index]
    return pairs.drop(columns="longest").assign(
        customer=p.row[first], product=p.product[first], absence=p.quiet[p.row[first]]
    )


def lapsed_offers(
    daily: DailySpend, sample: DailySpend, offerable: np.ndarray, *, horizon: int
) -> pd.DataFrame:
    """The overdue pairs with `rank`, `propensity` (NaN if unmeasured), `chance`, `typical_spend`.

    The chance of a purchase within the horizon is learned from the pairs of `sample` that were
    overdue one, two, three and four horizons ago.
    """
    now = overdue(daily, daily.today)
    now = now[offerable[now["product"]]].reset_index(drop=True)
    past = pd.concat(_outcomes(sample, periods * horizon, horizon) for periods in range(1, 5))
    past = past[offerable[past["product"]]]
    returned = past["spend"] > 0
    now["propensity"], now["chance"] = np.nan, now["interval_days"] / now["quiet"]
    resumed = 0.5  # an account that comes back does so, on average, halfway through the horizon
    if len(now) and min(returned.sum(), (~returned).sum()) >= LEAST_OUTCOMES:
        model = LogisticRegression().fit(_features(past), returned)
        now["propensity"] = now["chance"] = model.predict_proba(_features(now))[:, 1]
        shares = (past["spend"] / _at_old_rate(past, horizon))[returned]
        resumed = shares.clip(upper=shares.quantile(0.95)).mean()
    elif len(past) >= 2 * LEAST_OUTCOMES:  # nearly all went one way: enough for one common rate
        now["propensity"] = now["chance"] = (returned.sum() + 1) / (len(past) + 2)
    now["typical_spend"] = np.maximum(now["amount"], resumed * _at_old_rate(now, horizon))

    now = now.assign(worth=now["chance"] * now["typical_spend"])
    now = now.sort_values("worth", ascending=False, kind="stable").groupby("customer")
    best = now.head(PER_CUSTOMER).sort_values(["customer", "chance"], ascending=[True, False])
    return best.assign(
        rank=place_in_run(best["customer"].to_numpy()) + 1,
        interval_days=np.floor(best["interval_days"] + 0.5),
        last_purchase=daily.today - best["quiet"],
    ).drop(columns=["amount", "absence", "worth"])


def _outcomes(daily: DailySpend, age: int, horizon: int) -> pd.DataFrame:
    day = daily.today - age
    pairs = overdue(daily, day)
    spend = daily.spend_between(day, day + horizon)
    cells = pairs["customer"].to_numpy(), pairs["product"].to_numpy()
    return pairs.assign(spend=spend[cells] if len(pairs) else 0.0)


def _features(pairs: pd.DataFrame) -> np.ndarray:
    return np.log1p(pairs[["purchases", "interval_days", "quiet", "absence"]].to_numpy(float))


def _at_old_rate(pairs: pd.DataFrame, horizon: int) -> pd.Series:
    return pairs["amount"] * np.maximum(horizon / pairs["interval_days"], 1)
