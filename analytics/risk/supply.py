"""Products that nearly everyone stopped getting: out of stock or out of season, and no lapse."""

import numpy as np
import pandas as pd

from analytics.risk.habits import LEAST_DAYS

LEAST_EXPECTED = 5  # buyers; fewer can all stay away by chance
STOPPED = 0.2  # of the expected buyers


def product_supply(habits: pd.DataFrame) -> pd.DataFrame:
    """By product, over the habits of accounts that are still ordering.

    regular_buyers; recent_buyers: those who had it in the last LEAST_DAYS; changed_size: those that
    have had another size since; daily_rate: the others' usual spend; pace: recent over expected
    buyers, where all products together have 1; stopped.
    """
    table = pd.DataFrame(
        {
            "regular_buyers": 1,
            "recent_buyers": habits["quiet"] < LEAST_DAYS,
            "expected": np.minimum(LEAST_DAYS / habits["interval_days"], 1),
            "changed_size": habits["changed_size"],
            "daily_rate": habits["daily_rate"] * ~habits["changed_size"],
        }
    )
    table = table.groupby(habits["product"]).sum()
    expected, recent = table.pop("expected"), table["recent_buyers"]
    expected *= recent.sum() / max(expected.sum(), 1)
    stopped = (expected >= LEAST_EXPECTED) & (recent <= STOPPED * expected)
    return table.assign(pace=(recent + 1) / (expected + 1), stopped=stopped)
