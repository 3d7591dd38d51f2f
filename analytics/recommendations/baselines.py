"""The simple methods that the model has to beat. Each scores the core: (n, c), 0 for no offer."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from analytics.recommendations.daily_spend import Purchases
from analytics.recommendations.market import Market

LEAST_SUPPORT, LEAST_RULE_BUYERS = 0.005, 3


def best_sellers(market: Market, purchases: Purchases) -> np.ndarray:
    return np.tile(market.buyers[market.core].astype(np.float32), (purchases.shape[0], 1))


def white_spots(market: Market, purchases: Purchases) -> np.ndarray:
    """The gaps inside a customer's dense co-clusters, by the share of members who filled them."""
    groups = market.groups
    inside = groups.listed[:, groups.product_group[market.core]]
    return (groups.share[:, market.core] * inside)[groups.of(purchases)]


def association_rules(market: Market, purchases: Purchases) -> np.ndarray:
    """The highest confidence of a well-supported rule A → B, where the customer buys A."""
    together = market.copurchase.together
    support = max(LEAST_RULE_BUYERS, LEAST_SUPPORT * len(market.groups.customers))
    confidence = together * (together >= support) / np.maximum(together.diagonal(), 1)[:, None]
    owned = purchases.bought[:, market.core]
    scores = np.zeros(owned.shape, dtype=np.float32)
    for row, (begin, end) in enumerate(pairwise(owned.indptr)):
        scores[row] = confidence[owned.indices[begin:end]].max(axis=0, initial=0)
    return scores


BASELINES: dict[str, Callable[[Market, Purchases], np.ndarray]] = {
    "best_sellers": best_sellers,
    "white_spots": white_spots,
    "rules": association_rules,
}
