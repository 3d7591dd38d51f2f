"""From a place in a customer's list to the chance of a first purchase."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logsumexp
from sklearn.linear_model import LogisticRegression

from analytics.recommendations.arrays import along
from analytics.recommendations.shortlist import Shortlist

TOP = 10  # the offers per customer, and so the chances that must be right
LEAST_PURCHASES = 10
STRENGTH = 0.1  # scikit-learn's C: few purchases give nearly the same chance to all


@dataclass(frozen=True)
class Ordered:
    """Each customer's candidates, the best first and the padding last."""

    products: np.ndarray  # (n, k)
    valid: np.ndarray
    log_share: np.ndarray  # of the softmax over the customer's candidates
    customers: np.ndarray  # (n, traits)

    @classmethod
    def by(cls, scores: np.ndarray, listed: Shortlist) -> "Ordered":
        scores = np.where(listed.valid, scores, -1e4)
        order = np.argsort(-scores, axis=1, kind="stable")
        share = along(scores, order) - logsumexp(scores, axis=1, keepdims=True)
        return cls(
            along(listed.products, order), along(listed.valid, order), share, listed.customers
        )


@dataclass(frozen=True)
class Calibration:
    """logit(chance) = slope · log share + what the customer's own activity predicts."""

    slope: float  # above zero, so that chances never rise down a list
    weights: np.ndarray
    level: float
    low: np.ndarray
    high: np.ndarray

    def chance(self, ordered: Ordered) -> np.ndarray:
        activity = ordered.customers.clip(self.low, self.high) @ self.weights
        return expit(self.slope * ordered.log_share + activity[:, None] + self.level)


def fit_calibration(
    periods: list[tuple[Ordered, np.ndarray]], rng: np.random.Generator
) -> Calibration | None:
    """Logistic regression on lists and what was then bought from them; None if too little was."""
    top_hits = sum(int((bought & o.valid)[:, :TOP].sum()) for o, bought in periods)
    # The rest of a list is sampled only as far as its top has too few purchases to learn from.
    rest = np.clip(30 / (top_hits + 1), 0.01, 1)
    inputs, outcomes = [], []
    for ordered, bought in periods:
        used = (np.arange(bought.shape[1]) < TOP) | (rng.random(bought.shape) < rest)
        row, place = np.nonzero(used & ordered.valid)
        inputs.append(np.column_stack([ordered.log_share[row, place], ordered.customers[row]]))
        outcomes.append(bought[row, place])
    if sum(outcome.sum() for outcome in outcomes) < LEAST_PURCHASES:
        return None
    x, y = np.vstack(inputs), np.concatenate(outcomes)
    if y.all():
        return None
    mean, spread = x.mean(axis=0), x.std(axis=0) + 1e-3
    model = LogisticRegression(C=STRENGTH, solver="newton-cholesky").fit((x - mean) / spread, y)
    weights = model.coef_[0] / spread
    weights[0] = max(weights[0], 0.01)
    level = model.intercept_[0] - mean @ weights
    return Calibration(weights[0], weights[1:], level, x[:, 1:].min(axis=0), x[:, 1:].max(axis=0))
