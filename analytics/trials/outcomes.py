"""What accounts bought in a period, and what was known of them before it."""

from dataclasses import dataclass

import numpy as np

from analytics.recommendations.arrays import run_starts
from analytics.recommendations.daily_spend import DailySpend
from analytics.risk.activity import Activity
from db.common.days import YEAR

OUTCOMES = ("revenue", "first_purchases")
MONTH, QUARTER, WEEKS_52 = 28, 91, 364  # whole weeks, since accounts order on their weekdays


@dataclass(frozen=True)
class AccountSales:
    """Periods are given by their first and last day, and results are by account."""

    activity: Activity
    buyer: np.ndarray  # by first purchase of a product, as is `bought_on`
    bought_on: np.ndarray

    @classmethod
    def of(cls, activity: Activity, daily: DailySpend) -> "AccountSales":
        purchases = np.flatnonzero(daily.amount > 0)
        first = purchases[run_starts(daily.row[purchases], daily.product[purchases])]
        return cls(activity, daily.customers[daily.row[first]], daily.day[first])

    def revenue(self, first: int, last: int) -> np.ndarray:
        entries = self.activity
        return entries.total(entries.revenue * ((entries.day >= first) & (entries.day <= last)))

    def first_purchases(self, first: int, last: int) -> np.ndarray:
        within = (self.bought_on >= first) & (self.bought_on <= last)
        return np.bincount(self.buyer[within], minlength=self.activity.accounts)

    def outcomes(self, first: int, last: int) -> np.ndarray:
        """(accounts, OUTCOMES)."""
        return np.column_stack([self.revenue(first, last), self.first_purchases(first, last)])

    def covariates(self, first: int, last: int) -> np.ndarray:
        """(accounts, covariates), all from before the period. The first is the year's revenue."""
        eve = first - 1
        return np.column_stack(
            [
                *(self.revenue(first - days, eve) for days in (YEAR, QUARTER, MONTH)),
                self.revenue(first - WEEKS_52, min(last - WEEKS_52, eve)),
                *(self.first_purchases(first - days, eve) for days in (YEAR, QUARTER)),
                np.ones(self.activity.accounts),
            ]
        )
