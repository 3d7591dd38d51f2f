"""How many accounts come back, by the period of their first order."""

import numpy as np
import pandas as pd

from analytics.sales.ledger import Lines
from analytics.sales.periods import Period

COLUMNS = ("cohort", "periods_later", "accounts", "active")


def cohorts(lines: Lines, periods: list[Period]) -> pd.DataFrame:
    """One row per cohort (a position in `periods`) and period from that one on.

    `accounts` first ordered in the cohort's period; `active` of them ordered `periods_later`,
    when all of them together brought `revenue`.
    """
    cohort = np.full(lines.ledger.sizes["customer"], len(periods))
    rows = []
    for position, period in enumerate(periods):
        inside = lines.within(period)
        active = inside.active()
        cohort[active & (cohort > position)] = position
        sizes, returned, revenue = (
            np.bincount(cohort, weights, len(periods))
            for weights in (None, active, inside.sums("customer", "revenue")["revenue"])
        )
        rows += [
            (first, position - first, sizes[first], returned[first], revenue[first])
            for first in np.flatnonzero(sizes[: position + 1])
        ]
    table = pd.DataFrame(rows, columns=[*COLUMNS, "revenue"], dtype=float).round(2)
    table = table.astype(dict.fromkeys(COLUMNS, int))
    return table.assign(retention=table["active"] / table["accounts"])
