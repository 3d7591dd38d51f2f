"""The regular products that each account is due to order next."""

import numpy as np
import pandas as pd

from analytics.history import History
from analytics.recommendations.arrays import place_in_run
from analytics.risk.habits import OVERDUE

PER_CUSTOMER = 10
SOON = 14  # days; among all that is due so soon, the largest come first


def due_next(habits: pd.DataFrame, history: History) -> pd.DataFrame:
    """`customer`, `product`, `interval_days`, `due` (a day), `usual_spend`, `usual_quantity`."""
    alive = habits[habits["quiet"] < OVERDUE * habits["interval_days"]]
    interval = np.floor(alive["interval_days"] + 0.5)
    wait = interval - alive["quiet"]
    due = alive[["customer", "product"]].assign(
        interval_days=interval, due=wait + (history.today or 0), usual_spend=alive["amount"]
    )
    due = due.iloc[np.lexsort([-due["usual_spend"], wait.clip(lower=SOON), due["customer"]])]
    due = due[place_in_run(due["customer"].to_numpy()) < PER_CUSTOMER]
    return due.assign(usual_quantity=_usual_quantities(due, history))


def _usual_quantities(pairs: pd.DataFrame, history: History) -> np.ndarray:
    """The median quantity of a purchase day; NaN where the lines have none."""

    def cell(table: pd.DataFrame) -> pd.Series:
        return table["customer"].astype(np.int64) * history.shape[1] + table["product"]

    lines = history.lines[["customer", "product", "day", "quantity"]].dropna()
    lines = lines[cell(lines).isin(cell(pairs))]
    by_day = lines.groupby([cell(lines), "day"])["quantity"].sum()
    medians = by_day[by_day > 0].groupby(level=0).quantile(0.5, interpolation="lower")
    return medians.reindex(cell(pairs)).to_numpy(float)
