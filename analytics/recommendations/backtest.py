"""How well lists of offers foresee purchases: on a later period, and with purchases hidden."""

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from analytics.recommendations.arrays import along, at_most, best_columns, pick
from analytics.recommendations.baselines import BASELINES
from analytics.recommendations.calibration import TOP, Calibration, Ordered
from analytics.recommendations.daily_spend import Purchases
from analytics.recommendations.labels import EVIDENCE
from analytics.recommendations.market import Market
from analytics.recommendations.scoring import Method
from analytics.recommendations.shortlist import open_core
from analytics.recommendations.training_data import TrainingData

DISCOUNT = 1 / np.log2(np.arange(2, TOP + 2))
HIDDEN_SHARE = 0.1
HOLDOUT_CUSTOMERS = 1000
HITS_PER_BIN, MOST_BINS = 15, 8


@dataclass(frozen=True)
class Score:
    offers: int
    hits: int
    ndcg: float  # at 10, the mean over the customers who bought something new
    revenue_found: float


@dataclass(frozen=True)
class Backtest:
    """Offers made from the sales up to `day`, against the first purchases of the horizon after."""

    day: int
    customers: int
    first_purchases: int
    scores: dict[str, Score]  # the first is Whitespot's own
    # Offers in bins of equal size: their number, and the mean predicted and actual chance.
    calibration: list[tuple[int, float, float]] = field(default_factory=list)

    @property
    def winner(self) -> str:
        return max(self.scores, key=lambda name: self.scores[name].ndcg)


def evaluate(products: np.ndarray, valid: np.ndarray, truth: sp.csr_array) -> Score:
    """Score the first ten of each list against `truth`, the spend on first purchases."""
    valid = valid[:, :TOP]
    spend = pick(truth, products[:, :TOP]) * valid
    hits, possible = spend > 0, np.diff(truth.indptr)
    buyers = possible > 0
    ideal = np.cumsum(DISCOUNT)[np.minimum(possible[buyers], TOP) - 1]
    gains = hits[buyers] @ DISCOUNT[: hits.shape[1]] / ideal
    ndcg = float(gains.mean()) if buyers.any() else 0.0
    return Score(int(valid.sum()), int(hits.sum()), ndcg, round(float(spend.sum()), 2))


def evaluate_baselines(
    market: Market, purchases: Purchases, truth: sp.csr_array
) -> dict[str, Score]:
    is_open, scores = open_core(market, purchases), {}
    for name, baseline in BASELINES.items():
        offers = baseline(market, purchases) * is_open
        best = best_columns(offers, TOP)
        scores[name] = evaluate(market.core[best], along(offers, best) > 0, truth)
    return scores


def calibration_bins(
    calibration: Calibration, ordered: Ordered, truth: sp.csr_array
) -> list[tuple[int, float, float]]:
    valid = ordered.valid[:, :TOP]
    chance = calibration.chance(ordered)[:, :TOP][valid]
    hit = pick(truth, ordered.products[:, :TOP])[valid] > 0
    bins = np.array_split(np.argsort(chance), np.clip(hit.sum() // HITS_PER_BIN, 1, MOST_BINS))
    return [(len(b), float(chance[b].mean()), float(hit[b].mean())) for b in bins if len(b)]


def holdout_test(data: TrainingData) -> dict[str, tuple[float, float]]:
    """The PaCo paper's test: hide a tenth of the purchases, and see which are offered back.

    Per method, found/changed and found/recommended. The model is absent: it is trained to foresee
    the next period, on a history that holds the hidden purchases. Its evidence stands in.
    """
    daily, rng = data.daily, np.random.default_rng(data.seed)
    hidden = daily.at(daily.today).bought.copy()
    hidden.data[rng.permutation(hidden.nnz)[int(HIDDEN_SHARE * hidden.nnz) :]] = 0
    if not hidden.data.any():
        return {}
    left = daily.without(hidden)
    market = data.market(left.at(daily.today))
    rows = at_most(daily.known_at(daily.today), HOLDOUT_CUSTOMERS, rng)
    truth = data.within_reach(hidden[rows], market)
    if not truth.nnz:
        return {}
    purchases, method = left.take(rows).at(daily.today), Method(EVIDENCE, blend_weight=1)
    ordered = method.order(method.shortlist(market, purchases, data.firms(purchases)))
    scores = {EVIDENCE: evaluate(ordered.products, ordered.valid, truth)}
    scores |= evaluate_baselines(market, purchases, truth)
    return {
        name: (score.hits / truth.nnz, score.hits / max(score.offers, 1))
        for name, score in scores.items()
    }
