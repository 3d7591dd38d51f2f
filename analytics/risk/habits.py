"""The products that each account buys regularly, and at what pace."""

import numpy as np
import pandas as pd

from analytics.recommendations.daily_spend import Purchases
from db.common.days import YEAR

LEAST_PURCHASES = 4
LEAST_SPAN = 28  # days from the first to the last; a burst is no habit
LONGEST_PAUSE = 4  # usual intervals, or
LONGEST_PAUSE_SHARE = 0.2  # of the span, if that is more
OVER_AFTER = 3  # intervals of silence, and a year
OVERDUE = 2  # usual intervals without a purchase
LEAST_DAYS = 21


def find_habits(purchases: Purchases, *, known_days: int) -> pd.DataFrame:
    """One row per customer (a row of `purchases`) and product that it buys at a steady pace.

    purchases: the number of purchase days. interval_days, longest: the median and the longest
    pause between them. quiet: the days since the last. amount: the median spend on one.
    daily_rate: that amount at the mean interval. overdue: silent for two intervals, three weeks,
    and longer than ever before. Purchases older than `known_days` have no date, and do not count.
    """
    pair = np.repeat(np.arange(len(purchases.first), dtype=np.int32), purchases.count)
    kept = (purchases.count >= LEAST_PURCHASES)[pair] & (purchases.age <= known_days)
    pair, age = pair[kept], purchases.age[kept].astype(float)
    pause = np.where(np.diff(pair, prepend=-1) == 0, -np.diff(age, prepend=0), np.nan)
    events = pd.DataFrame(
        {"age": age, "pause": pause, "amount": purchases.amount[kept]}, copy=False
    )
    pairs = events.groupby(pair).agg(
        purchases=("age", "size"),
        interval_days=("pause", "median"),
        longest=("pause", "max"),
        span=("pause", "sum"),
        quiet=("age", "min"),
        amount=("amount", "median"),
    )
    interval, span, quiet = pairs["interval_days"], pairs.pop("span"), pairs["quiet"]
    pairs = pairs.assign(
        customer=purchases.pair_row[pairs.index],
        product=purchases.pair_product[pairs.index],
        daily_rate=pairs["amount"] * (pairs["purchases"] - 1) / span,
        overdue=(quiet >= np.maximum(OVERDUE * interval, LEAST_DAYS)) & (quiet > pairs["longest"]),
    )
    steady = pairs["longest"] <= np.maximum(LONGEST_PAUSE * interval, LONGEST_PAUSE_SHARE * span)
    regular = (pairs["purchases"] >= LEAST_PURCHASES) & (span >= LEAST_SPAN) & steady
    return pairs[regular & (quiet <= np.maximum(YEAR, OVER_AFTER * interval))]
