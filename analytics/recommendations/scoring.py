"""Ordering customers' gaps, block by block, by whichever method was chosen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.recommendations.arrays import along, best_columns
from analytics.recommendations.baselines import BASELINES
from analytics.recommendations.calibration import TOP, Calibration, Ordered
from analytics.recommendations.daily_spend import DailySpend, Purchases
from analytics.recommendations.market import Market
from analytics.recommendations.ranker import Ranker
from analytics.recommendations.shortlist import Shortlist, firm_signal, shortlist


@dataclass(frozen=True)
class Method:
    """The model, the untrained evidence, or one of the baselines."""

    name: str
    ranker: Ranker | None = None
    blend_weight: float = 0  # the weight of plain co-purchase, which follows no trend

    def shortlist(
        self,
        market: Market,
        purchases: Purchases,
        firms: sp.csr_array,
        also: np.ndarray | None = None,
    ) -> Shortlist:
        if self.name not in BASELINES:
            return shortlist(market, purchases, firms, also=also)
        scores = BASELINES[self.name](market, purchases)
        scores = 10 * scores / (scores.max(axis=1, keepdims=True) + 1e-9)
        # Where a baseline has too few offers, best-sellers follow them.
        filler = 0.001 * market.buyers[market.core] / market.buyers.max()
        return shortlist(market, purchases, firms, also=also, evidence=scores + filler)

    def score(self, listed: Shortlist) -> np.ndarray:
        return self.ranker.score(listed) if self.ranker else listed.evidence

    def order(self, listed: Shortlist, scores: np.ndarray | None = None) -> Ordered:
        scores = self.score(listed) if scores is None else scores
        return Ordered.by(
            (1 - self.blend_weight) * scores + self.blend_weight * listed.steady, listed
        )


@dataclass(frozen=True)
class CustomerBatch:
    daily: DailySpend
    firms: sp.csr_array
    white_spots: np.ndarray  # (n, any): products that must be listed, padded with -1


def score_block(
    block: CustomerBatch, market: Market, method: Method, calibration: Calibration | None
) -> tuple[pd.DataFrame, np.ndarray]:
    """Each customer's best offers and white spots: `customer`, `product`, `rank`, `propensity`
    (NaN without a calibration) and `share`, of the softmax over its candidates.

    Beside them comes each customer's co-cluster group.
    """
    purchases = block.daily.at(block.daily.today)
    ordered = method.order(method.shortlist(market, purchases, block.firms, block.white_spots))
    listed = (ordered.products[:, :, None] == block.white_spots[:, None, :]).any(axis=2)
    listed[:, :TOP] = True
    chance = calibration.chance(ordered) if calibration else np.full(listed.shape, np.nan)
    share = np.exp(ordered.log_share)
    rows = _rows(purchases.customers, ordered.products, listed & ordered.valid, chance, share)
    return rows, market.groups.of(purchases)


def score_prospects(block: CustomerBatch, market: Market) -> pd.DataFrame:
    """The offers for accounts without a line: what sells now, tilted to what their kind buys.

    They have no propensity, since the sales do not show how many such accounts never ordered.
    """
    core = market.core
    demand = np.sqrt(market.buyers[core] * market.recent_buyers[core], dtype=np.float32)
    scores = demand * market.offerable[core] * np.exp(firm_signal(market, block.firms))
    best = best_columns(scores, TOP)
    share = along(scores, best) / (scores.sum(axis=1, keepdims=True) + 1e-9)
    unknown = np.full(best.shape, np.nan)
    return _rows(block.daily.customers, core[best], share > 0, unknown, share)


def _rows(
    customers: np.ndarray,
    products: np.ndarray,
    listed: np.ndarray,
    chance: np.ndarray,
    share: np.ndarray,
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "customer": customers[np.nonzero(listed)[0]].astype(np.int32),
            "product": products[listed].astype(np.int32),
            "rank": listed.cumsum(axis=1, dtype=np.int16)[listed],
            "propensity": chance[listed].astype(np.float32),
            "share": share[listed].astype(np.float32),
        }
    )
