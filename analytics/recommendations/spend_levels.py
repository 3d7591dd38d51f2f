"""How large products and accounts are in money, measured so that one freak order moves little."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.recommendations.arrays import decay
from analytics.recommendations.daily_spend import Purchases
from analytics.recommendations.features import Features

PRICE_HALF_LIFE, OLD_WEIGHT = 180, 0.05  # prices move, so older first purchases count for less
# In natural logarithms: how far from its fitted value a spend can count, and how far from the
# usual one purchase can show an account's size or its appetite for a product to be.
OUTLIER, SIZE_REACH, APPETITE_REACH = 2, 4, 3
PRIOR = 2  # imagined purchases of typical size
POLISH_ROUNDS = 3
LEAST_SIZED = 10  # accounts with different turnovers, to size the others by theirs


@dataclass(frozen=True)
class SpendLevels:
    """log spend = product's level + account's size, fitted by a polish with clipped residuals.

    A first purchase falls on average halfway through the horizon, so the spend measured is that
    of the half horizon which begins with it.
    """

    horizon: int
    product: np.ndarray  # (m,): the log spend of an account of typical size
    typical: float  # the mean of that over the purchases
    smear: float  # Duan's: the log of the mean amount, less the mean of the logarithms
    highest: np.ndarray  # (m,): the most that an account spent so
    features: Features  # (m,) each

    @classmethod
    def fit(cls, purchases: Purchases, horizon: int) -> "SpendLevels":
        p = purchases
        spend, weight = _early_spend(p, horizon)
        typical = float(np.average(spend, weights=weight))
        level = typical + _mean(p.by_product, spend - typical, weight, OLD_WEIGHT)
        for _ in range(POLISH_ROUNDS):
            size = _sizes(p, spend - level[p.pair_product], weight)[p.pair_row]
            residual = (spend - level[p.pair_product] - size).clip(-OUTLIER, OUTLIER)
            level += _mean(p.by_product, residual, weight, OLD_WEIGHT)

        lately = np.add.reduceat(p.amount * (p.age < horizon), p.first)
        rate = np.log(np.where(lately > 0, lately, 1)) - level[p.pair_product] - size
        features = {
            "spread": np.log1p(_mean(p.by_product, np.expm1(residual), weight)),
            "run_rate": _mean(p.by_product, rate, lately > 0),
            "buyer_size": _mean(p.by_product, size, weight),
            "size_slope": _slope(p.by_product, residual, size, weight),
        }
        highest = np.zeros(p.shape[1])
        np.maximum.at(highest, p.pair_product, np.exp(spend))
        smear = float(np.log(np.average(np.exp(residual), weights=weight)))
        return cls(horizon, level, typical, smear, highest, features)

    def of_customers(self, purchases: Purchases) -> Features:
        p = purchases
        spend, weight = _early_spend(p, self.horizon)
        above_level = spend - self.product[p.pair_product]
        size = _sizes(p, above_level, weight)
        residual = (above_level - size[p.pair_row]).clip(-OUTLIER, OUTLIER)
        price = _centred(p, self.product[p.pair_product], weight)
        return {
            "size": size,
            "own_spread": np.log1p(_mean(p.by_row, np.expm1(residual), weight)),
            "own_drift": _mean(p.by_row, residual, decay(p.first_age, self.horizon / 2)),
            "price_slope": _slope(p.by_row, residual, price, weight),
        }

    def appetite(self, purchases: Purchases, half_life: float) -> sp.csr_array:
        """The log of how much more of a product a customer takes than its other purchases
        suggest, fading with the time since it last did."""
        p = purchases
        weight = decay(p.last_age, half_life)
        spend = np.add.reduceat(p.amount * decay(p.age, half_life), p.first) / weight
        above = _centred(p, np.log(spend) - self.product[p.pair_product], weight)
        return p.weighted(weight * above.clip(-APPETITE_REACH, APPETITE_REACH))

    def sizes_by_turnover(self, purchases: Purchases, turnover: np.ndarray) -> np.ndarray:
        """For each account of the history, the size that goes with its turnover; 0 if unknown."""
        rank = pd.Series(turnover).rank(pct=True).to_numpy()
        own_rank = rank[purchases.customers]
        known = (purchases.by_row() > 0) & ~np.isnan(own_rank)
        if len(np.unique(own_rank[known])) < LEAST_SIZED:
            return np.zeros(len(turnover))
        line = np.polyfit(own_rank[known], self.of_customers(purchases)["size"][known], 1)
        return np.nan_to_num(np.polyval(line, rank))


Total = Callable[[np.ndarray], np.ndarray]  # sums a value of the pairs by customer or by product


def _early_spend(purchases: Purchases, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """Per pair: the log spend in the half horizon from its first purchase, and its weight."""
    p = purchases
    early = np.repeat(p.first_age - horizon / 2, p.count) <= p.age
    spend = np.add.reduceat(p.amount * early, p.first)
    return np.log(spend), decay(p.first_age, PRICE_HALF_LIFE) + OLD_WEIGHT


def _sizes(purchases: Purchases, above_level: np.ndarray, weight: np.ndarray) -> np.ndarray:
    return _mean(purchases.by_row, above_level.clip(-SIZE_REACH, SIZE_REACH), weight)


def _centred(purchases: Purchases, values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    return values - _mean(purchases.by_row, values, weight, 1e-12)[purchases.pair_row]


def _mean(total: Total, values: np.ndarray, weight: np.ndarray, prior: float = PRIOR) -> np.ndarray:
    return total(weight * values) / (total(weight) + prior)


def _slope(total: Total, y: np.ndarray, x: np.ndarray, weight: np.ndarray) -> np.ndarray:
    return total(weight * x * y) / (total(weight * x**2) + PRIOR)
