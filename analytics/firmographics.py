"""The three terms of PaCo's ranking r = w1·TN + w2·RV + w3·IG, put on one scale."""

import numpy as np
import pandas as pd

from analytics.history import History
from db.common.days import YEAR

NEUTRAL = 0.5
PAST_REVENUE_DAYS = 3 * YEAR


def percentile(values: pd.Series) -> np.ndarray:
    """The mid-rank of each value between 0 and 1. Missing values, and all-equal ones, get 0.5."""
    return ((values.rank() - 0.5) / values.count()).fillna(NEUTRAL).to_numpy()


def firmographic_terms(history: History) -> pd.DataFrame:
    """Each customer's `turnover`, past `revenue` and industry `growth`, in their own units."""
    lines = history.lines
    if history.today is not None:
        lines = lines[~(lines["day"] <= history.today - PAST_REVENUE_DAYS)]
    revenue = np.bincount(lines["customer"], lines["revenue"], len(history.customers))
    return pd.DataFrame(
        {
            "turnover": history.customers["turnover"],
            "revenue": revenue.round(2),
            "growth": history.customers["industry_growth"],
        }
    )
