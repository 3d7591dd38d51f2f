"""What an account is likely to spend on a product in the horizon, if it begins to buy it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.recommendations.daily_spend import Purchases

RECENT_DAYS = 730
OUTLIER = 2.5  # robust standard deviations, beyond which a spend counts as if it lay there
CUSTOMER_PRIOR = 3  # imagined purchases of typical size


@dataclass(frozen=True)
class Spending:
    product: np.ndarray  # what an account of typical size spends
    customer: np.ndarray  # how many times that an account spends

    def typical(self, customers: np.ndarray, products: np.ndarray) -> np.ndarray:
        return self.customer[customers] * self.product[products]


def fit_spending(purchases: Purchases, turnover: np.ndarray, *, horizon: int) -> Spending:
    """Fit log spend = product effect + customer effect, by a polish with clipped residuals.

    A first purchase falls on average halfway through the horizon, so the spend measured is that
    of the half horizon which begins with it. Accounts without purchases are sized by turnover.
    """
    p = purchases
    began = p.age[p.first]
    early = np.repeat(began, p.count) - p.age <= horizon / 2
    spend = np.log(np.add.reduceat(p.amount * early, p.first))
    row, product = p.row[p.first], p.product[p.first]
    weight = np.where(began <= RECENT_DAYS, 1, 0.1)  # prices move

    medians = pd.Series(spend).groupby(product).median()
    of_product = medians.reindex(range(p.shape[1]), fill_value=medians.median()).to_numpy()
    of_customer = np.zeros(p.shape[0])

    def residuals() -> np.ndarray:
        left = spend - of_product[product] - of_customer[row]
        limit = OUTLIER * max(1.4826 * np.median(np.abs(left)), 0.2)
        return left.clip(-limit, limit)

    for _ in range(4):
        total = p.by_row(weight * (residuals() + of_customer[row]))
        of_customer = total / (p.by_row(weight) + CUSTOMER_PRIOR)
        of_product = of_product + p.by_product(weight * residuals()) / (p.by_product(weight) + 1)
    # Duan's smearing turns the mean of the logarithms into the mean of the amounts.
    smear = np.average(np.exp(residuals()), weights=weight)
    of_customer = _sized_by_turnover(of_customer, p.by_row() > 0, turnover)
    return Spending(np.exp(of_product) * smear, np.exp(of_customer))


def _sized_by_turnover(effect: np.ndarray, buys: np.ndarray, turnover: np.ndarray) -> np.ndarray:
    size = pd.Series(turnover).rank(pct=True).to_numpy()
    known = buys & ~np.isnan(size)
    if len(np.unique(size[known])) < 10:
        return effect
    slope, level = np.polyfit(size[known], effect[known], 1)
    return np.where(buys | np.isnan(size), effect, level + slope * size)
