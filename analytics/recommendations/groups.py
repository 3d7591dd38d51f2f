"""The co-clusters as they stood on one day, for the recommender."""

from dataclasses import dataclass

import numpy as np
from sklearn.preprocessing import normalize

from analytics.coclusters import cocluster
from analytics.errors import NotEnoughData
from analytics.options import Options
from analytics.recommendations.daily_spend import Purchases


@dataclass(frozen=True)
class Groups:
    """The co-clusters, with K groups of customers and L of products."""

    customers: np.ndarray  # the positions of those that were grouped, ascending
    customer_group: np.ndarray
    product_group: np.ndarray  # (m,)
    share: np.ndarray  # (K, m): of a group's customers, those who bought a product
    listed: np.ndarray  # (K, L): whether the block is a dense co-cluster

    @classmethod
    def fit(cls, purchases: Purchases, options: Options) -> "Groups":
        active = purchases.by_row() > 0
        try:
            found = cocluster(
                purchases.bought,
                method=options.cocluster_method,
                max_groups=options.max_groups,
                min_density=options.min_density,
                seed=options.seed,
            )
        except NotEnoughData:
            share = purchases.by_product()[None] / active.sum()
            rows, columns = np.zeros(active.sum(), int), np.zeros(purchases.shape[1], int)
            listed = np.zeros((1, 1), dtype=bool)
        else:
            share = found.buyers / found.blocks.customers[:, None]
            rows, columns = found.customer_group[active], np.maximum(found.product_group, 0)
            listed = np.zeros(found.blocks.lift.shape, dtype=bool)
            listed[*found.listed.T] = True
        share = share.astype(np.float32)
        return cls(purchases.customers[active], rows, columns, share, listed)

    def of(self, purchases: Purchases) -> np.ndarray:
        """Each row's group: its own, or else the one whose purchases are most like its own."""
        place = np.searchsorted(self.customers, purchases.customers) % len(self.customers)
        group = self.customer_group[place]
        others = np.flatnonzero(self.customers[place] != purchases.customers)
        if len(others):
            group[others] = (purchases.bought[others] @ normalize(self.share).T).argmax(axis=1)
        return group
