"""What an account is likely to spend on a product in the horizon, if it begins to buy it.

A gamma regression on past first purchases corrects the spend levels, so it estimates the mean of
the sums spent, reorders included.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from sklearn.linear_model import GammaRegressor

from analytics.recommendations.arrays import at_most, in_blocks
from analytics.recommendations.features import Features
from analytics.recommendations.market import Market
from analytics.recommendations.shortlist import Shortlist

OF_PRODUCT = ("repeats", "price")
OF_CUSTOMER = (
    "size", "own_spread", "own_drift", "loyalty", "recent_visits", "breadth", "novelty", "absence",
)  # fmt: skip
INTERACTIONS = (
    ("size", "size"), ("size", "size_slope"), ("size", "repeats"), ("size", "price"),
    ("price", "price_slope"), ("loyalty", "repeats"),
    ("window", "repeats"), ("window", "recent_visits"), ("window", "run_rate"),
)  # fmt: skip
PURCHASES_PER_PERIOD = 5000
CANDIDATES_AT_ONCE = 8192
LEAST_PURCHASES = 50
RIDGE = 30  # divided by the number of purchases
WINSORISED = 0.999  # the quantile at which a spend, relative to its estimate, is capped


@dataclass(frozen=True)
class SpendExamples:
    """First purchases among the candidates of one period."""

    inputs: np.ndarray  # (purchases, f)
    level: np.ndarray  # the spend that the levels alone predict
    spend: np.ndarray
    window: np.ndarray  # the share of the horizon that has passed

    @classmethod
    def at(
        cls, market: Market, listed: Shortlist, rows: np.ndarray, places: np.ndarray, window: float
    ) -> "SpendExamples":
        """Some candidates, with no spend."""
        products, levels = listed.products[rows, places], market.spend_levels
        of_product = levels.features | {name: market.features[name] for name in OF_PRODUCT}
        inputs: Features = {name: values[products] for name, values in of_product.items()}
        inputs |= {name: listed.customers[name][rows] for name in (*OF_CUSTOMER, "price_slope")}
        inputs |= {name: values[rows, places] for name, values in listed.affinity.items()}
        inputs["window"] = np.full(len(rows), np.log(window))
        columns = [*inputs.values(), *(inputs[one] * inputs[other] for one, other in INTERACTIONS)]
        return cls(
            inputs=np.array(columns, dtype=np.float32).T,
            level=np.exp(levels.product[products] + inputs["size"]),
            spend=np.zeros(len(rows)),
            window=np.full(len(rows), window),
        )

    @classmethod
    def draw(
        cls,
        market: Market,
        listed: Shortlist,
        spend: np.ndarray,
        window: float,
        rng: np.random.Generator,
    ) -> "SpendExamples":
        """`spend` (n, k) is what each candidate brought in that share of the horizon."""
        bought = at_most(np.flatnonzero((spend > 0) & listed.valid), PURCHASES_PER_PERIOD, rng)
        rows, places = np.unravel_index(bought, spend.shape)
        return replace(cls.at(market, listed, rows, places, window), spend=spend[rows, places])


@dataclass(frozen=True)
class SpendModel:
    low: np.ndarray  # inputs are held to the range of training
    high: np.ndarray
    weights: np.ndarray
    intercept: float

    def predict(self, candidates: SpendExamples) -> np.ndarray:
        inputs = candidates.inputs.clip(self.low, self.high)
        return candidates.level * np.exp(inputs @ self.weights + self.intercept)


def fit_spend_model(parts: list[SpendExamples]) -> SpendModel | None:
    """None with too few purchases."""
    inputs, level, spend, window = (
        np.concatenate([getattr(part, field.name) for part in parts], dtype=float)
        for field in fields(SpendExamples)
    )
    if len(spend) < LEAST_PURCHASES:
        return None
    ratio = spend / level
    ratio = ratio.clip(max=np.quantile(ratio, WINSORISED, method="lower"))
    low, high = np.quantile(inputs, [0.002, 0.998], axis=0)
    mean, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-3
    model = GammaRegressor(alpha=RIDGE / len(spend), solver="newton-cholesky")
    # A short period shows few of the reorders, and counts for little.
    model.fit((inputs.clip(low, high) - mean) / spread, ratio, sample_weight=window**2)
    weights = model.coef_ / spread
    return SpendModel(low, high, weights, model.intercept_ - mean @ weights)


def typical_spend(model: SpendModel | None, market: Market, listed: Shortlist) -> np.ndarray:
    """(n, k), and never more than some account has spent on beginning with the product."""
    levels, products = market.spend_levels, listed.products
    if model is None:
        return unlearned_spend(market, products, listed.customers["size"])
    spend = np.empty(products.size)
    for cells in in_blocks(np.arange(products.size), CANDIDATES_AT_ONCE):
        rows, places = np.divmod(cells, products.shape[1])
        spend[cells] = model.predict(SpendExamples.at(market, listed, rows, places, window=1))
    return np.minimum(spend.reshape(products.shape), levels.highest[products])


def unlearned_spend(market: Market, products: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """(n, k), from the levels alone."""
    levels = market.spend_levels
    spend = np.exp(levels.product[products] + sizes[:, None] + levels.smear)
    return np.minimum(spend, levels.highest[products])
