"""Everything that the customers as a whole had shown by one day."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from sklearn.preprocessing import normalize

from analytics.coclusters import cocluster
from analytics.errors import NotEnoughData
from analytics.recommendations.arrays import decay
from analytics.recommendations.copurchase import CoPurchase, fit_copurchase
from analytics.recommendations.daily_spend import Purchases
from analytics.recommendations.features import Features, product_features
from analytics.recommendations.side_features import SideFeatures

CORE = 2500  # products with dense weights; the others are reached through their neighbours
COMMON = 0.8  # of the products: a word or category that more of them share says nothing
FIRM_PRIOR = 20  # imagined average accounts in each group of firms


@dataclass(frozen=True)
class Groups:
    """The co-clusters, with K groups of customers and L of products."""

    customers: np.ndarray  # the positions of those that were grouped, ascending
    customer_group: np.ndarray
    product_group: np.ndarray  # (m,)
    share: np.ndarray  # (K, m): of a group's customers, those who bought a product
    lift: np.ndarray  # (K, L)
    listed: np.ndarray  # (K, L): whether the block is a dense co-cluster

    @classmethod
    def fit(cls, purchases: Purchases, *, seed: int) -> "Groups":
        active = purchases.by_row() > 0
        try:
            found = cocluster(purchases.bought, seed=seed)
        except NotEnoughData:
            share = purchases.by_product()[None] / active.sum()
            rows, columns = np.zeros(active.sum(), int), np.zeros(purchases.shape[1], int)
            lift, listed = np.ones((1, 1)), np.zeros((1, 1), dtype=bool)
        else:
            share = found.buyers / found.blocks.customers[:, None]
            rows, columns = found.customer_group[active], np.maximum(found.product_group, 0)
            lift, listed = found.blocks.lift, np.zeros(found.blocks.lift.shape, dtype=bool)
            listed[*found.listed.T] = True
        share = share.astype(np.float32)
        return cls(purchases.customers[active], rows, columns, share, lift, listed)

    def of(self, purchases: Purchases) -> np.ndarray:
        """Each row's group: its own, or else the one whose purchases are most like its own."""
        place = np.searchsorted(self.customers, purchases.customers) % len(self.customers)
        group = self.customer_group[place]
        others = np.flatnonzero(self.customers[place] != purchases.customers)
        if len(others):
            group[others] = (purchases.bought[others] @ normalize(self.share).T).argmax(axis=1)
        return group


@dataclass(frozen=True)
class Market:
    """Of the m products, c are the core: those with the most buyers lately."""

    span: float  # days of history
    offerable: np.ndarray  # (m,)
    core: np.ndarray  # (c,), ascending
    buyers: np.ndarray  # (m,)
    recent_buyers: np.ndarray  # (m,), each decayed by the time since their last purchase
    features: Features  # (m,) each
    copurchase: CoPurchase
    groups: Groups
    firm_lift: np.ndarray  # (firm attributes, c): log of their share of buyers over everyone's
    namesakes: sp.csr_array  # (c, c): the cosine⁴ of two products' names
    families: sp.csr_array  # (m, values of the hierarchy), weighted by rarity

    @classmethod
    def fit(
        cls,
        purchases: Purchases,
        side_features: SideFeatures,
        offerable: np.ndarray,
        *,
        horizon: int,
        seed: int,
    ) -> "Market":
        buyers = purchases.by_product()
        sold, last_age = buyers > 0, purchases.age[purchases.last]
        standing = purchases.by_product(decay(last_age, 45)) * np.where(offerable, 1, 0.1)
        core = np.sort(np.argsort(-standing, kind="stable")[: min(CORE, sold.sum())])
        copurchase = fit_copurchase(purchases, core, seed=seed)
        return cls(
            span=float(purchases.age.max()) + 1,
            offerable=offerable & sold,
            core=core,
            buyers=buyers,
            recent_buyers=purchases.by_product(decay(last_age, 15)),
            features=product_features(purchases, copurchase.neighbours, horizon),
            copurchase=copurchase,
            groups=Groups.fit(purchases, seed=seed),
            firm_lift=_firm_lift(
                purchases.bought[:, core], side_features.firms[purchases.customers]
            ),
            namesakes=_namesakes(_by_rarity(side_features.words, sold)[core]),
            families=_by_rarity(side_features.families, sold),
        )


def _firm_lift(bought: sp.csr_array, firms: sp.csr_array) -> np.ndarray:
    active = (np.diff(bought.indptr) > 0).astype(np.float32)
    overall = np.maximum(bought.sum(axis=0), 1) / max(active.sum(), 1)
    members = (firms.T @ active)[:, None]
    # The added buyer keeps one sale of a rare product from looking like a pattern.
    prior = FIRM_PRIOR * overall + 1
    return np.log(((firms.T @ bought).toarray() + prior) / (members * overall + prior))


def _namesakes(words: sp.csr_array) -> sp.csr_array:
    cosine = words @ words.T
    cosine.data = np.where(cosine.data > 0.15, cosine.data**4, 0)
    cosine.eliminate_zeros()
    return cosine


def _by_rarity(marks: sp.csr_array, sold: np.ndarray) -> sp.csr_array:
    """TF-IDF among the products sold so far, without the marks that one or most of them have."""
    uses = marks.T @ sold.astype(np.float32)
    shared = np.flatnonzero((uses > 1) & (uses <= COMMON * sold.sum()))
    if not len(shared):
        return marks[:, shared]
    rarity = np.log((sold.sum() + 1) / uses[shared]).astype(np.float32)
    return normalize(marks[:, shared] @ sp.diags_array(rarity))
