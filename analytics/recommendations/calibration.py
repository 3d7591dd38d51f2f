"""From a place in a customer's list to the chance of a first purchase."""

from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy.special import expit, logsumexp
from sklearn.linear_model import LogisticRegression

from analytics.recommendations.arrays import along, best_columns
from analytics.recommendations.shortlist import Shortlist

TOP = 10  # offers per customer by their chance, and as many by their expected value
LONGEST_SHOT = 0.15  # the least chance of one chosen for its value, over the tenth likeliest’s
LEAST_PURCHASES, ENOUGH_PURCHASES = 10, 30
STRENGTH = 0.1  # scikit-learn's C: few purchases give nearly the same chance to all
# The longer a history, the fewer purchases are first ones (Heaps' law). Their odds fall with this
# power of its length.
SATURATION = 0.4
# Between two periods, every customer's history grows, which says little about what they will buy.
DRIFT_IGNORED = 0.75


@dataclass(frozen=True)
class Ordered:
    """Each customer's candidates, the best first and the padding last."""

    products: np.ndarray  # (n, k)
    valid: np.ndarray
    log_share: np.ndarray  # of the softmax over the customer's candidates
    customers: np.ndarray  # (n, features)
    spend: np.ndarray  # (n, k): if bought
    established: np.ndarray  # (n, k): whether it may be listed for its value alone

    @classmethod
    def by(
        cls, scores: np.ndarray, listed: Shortlist, spend: np.ndarray, established: np.ndarray
    ) -> "Ordered":
        scores = np.where(listed.valid, scores, -1e4)
        order = np.argsort(-scores, axis=1, kind="stable")
        return cls(
            products=along(listed.products, order),
            valid=along(listed.valid, order),
            log_share=along(scores, order) - logsumexp(scores, axis=1, keepdims=True),
            customers=np.column_stack(list(listed.customers.values())),
            spend=along(spend, order),
            established=along(established, order),
        )

    def most_valuable(self, chance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(n, TOP): the places with the highest expected value, and which of them hold an offer."""
        last_likely = np.where(self.valid, chance, 1)[:, :TOP].min(axis=1, keepdims=True)
        eligible = self.established & (chance >= LONGEST_SHOT * last_likely)
        eligible[:, :TOP] = True
        eligible &= self.valid
        places = best_columns(np.where(eligible, chance * self.spend, -1), TOP)
        return places, along(eligible, places)

    def offered(self, chance: np.ndarray) -> np.ndarray:
        """(n, k): the likeliest and the most valuable."""
        offered = np.zeros(chance.shape, dtype=bool)
        np.put_along_axis(offered, *self.most_valuable(chance), axis=1)
        offered[:, :TOP] = self.valid[:, :TOP]
        return offered


@dataclass(frozen=True)
class Calibration:
    """logit(chance) = slope · log share + what the customer's own activity predicts."""

    slope: float  # above zero, so that chances never rise down a list
    weights: np.ndarray
    level: float
    low: np.ndarray
    high: np.ndarray
    typical: np.ndarray  # the mean of the customers' features
    span: float  # the days of history for which it holds

    def chance(self, ordered: Ordered) -> np.ndarray:
        activity = ordered.customers.clip(self.low, self.high) @ self.weights
        return expit(self.slope * ordered.log_share + activity[:, None] + self.level)

    def halfway_to(self, other: "Calibration") -> "Calibration":
        pairs = zip(astuple(self), astuple(other), strict=True)
        return Calibration(*((ours + theirs) / 2 for ours, theirs in pairs))

    def carried_to(self, span: float, customers: np.ndarray, season: float = 0) -> "Calibration":
        """The calibration for a later day, with its days of history and its customers' features.

        `season` is what the time of year adds to the log odds.
        """
        drift = (customers.clip(self.low, self.high).mean(axis=0) - self.typical) @ self.weights
        fall = SATURATION * np.log(span / self.span) + DRIFT_IGNORED * drift
        return replace(self, level=self.level - fall + season)


def fit_calibration(
    ordered: Ordered, bought: np.ndarray, span: float, rng: np.random.Generator
) -> Calibration | None:
    """Logistic regression on lists and what was then bought from them; None if too little was."""
    offered = ordered.offered(np.exp(ordered.log_share))
    # The other candidates are sampled only as far as the offers have too few purchases.
    rest = np.clip(ENOUGH_PURCHASES / ((bought & offered).sum() + 1), 0.01, 1)
    used = offered | (rng.random(bought.shape) < rest)
    row, place = np.nonzero(used & ordered.valid)
    x = np.column_stack([ordered.log_share[row, place], ordered.customers[row]])
    y = bought[row, place]
    if y.sum() < LEAST_PURCHASES or y.all():
        return None
    mean, spread = x.mean(axis=0), x.std(axis=0) + 1e-3
    model = LogisticRegression(C=STRENGTH, solver="newton-cholesky").fit((x - mean) / spread, y)
    weights = model.coef_[0] / spread
    weights[0] = max(weights[0], 0.01)
    return Calibration(
        slope=weights[0],
        weights=weights[1:],
        level=model.intercept_[0] - mean @ weights,
        low=ordered.customers.min(axis=0),
        high=ordered.customers.max(axis=0),
        typical=ordered.customers.mean(axis=0),
        span=span,
    )
