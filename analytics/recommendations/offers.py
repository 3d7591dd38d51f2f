"""From a sales history to each customer's offers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.blocks import map_blocks, thread_pool
from analytics.errors import NotEnoughData
from analytics.recommendations.arrays import in_blocks, padded
from analytics.recommendations.backtest import Backtest, holdout_test
from analytics.recommendations.daily_spend import DailySpend
from analytics.recommendations.learning import Learned, learn, make_folds
from analytics.recommendations.market import Market
from analytics.recommendations.reasons import find_reasons
from analytics.recommendations.sales import Sales
from analytics.recommendations.scoring import CustomerBatch, score_block, score_prospects
from analytics.recommendations.side_features import SideFeatures
from analytics.recommendations.training_data import TrainingData
from analytics.recommendations.value import fit_spending
from analytics.recommendations.wallet import category_gaps
from db.common.progress import Progress, silent

CUSTOMERS_PER_BLOCK = 512
PROSPECT_DISCOUNT = 0.1  # an account that never ordered sorts below one that does


@dataclass(frozen=True)
class Recommendations:
    """Customers and products are positions in the history.

    new: `customer`, `product`, `rank`, `propensity` (NaN where not measured), `chance` (the
        propensity, or a stand-in for sorting), `typical_spend`, and the columns of `find_reasons`.
    """

    new: pd.DataFrame
    category_gaps: pd.DataFrame
    method: str
    measured: bool
    backtest: Backtest | None
    holdout_test: dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Fitted:
    data: TrainingData
    learned: Learned
    market: Market  # of today
    holdout_test: dict[str, tuple[float, float]]


def fit(sales: Sales, *, seed: int, progress: Progress) -> Fitted:
    """The part of `recommend` that learns and tests, and makes no offer yet."""
    if not sales.history.spend.nnz:
        raise NotEnoughData("Recommendations need purchases, and no customer has a positive spend.")
    progress("Learning from past purchases", 0)
    exclusions, side_features = sales.exclusions, SideFeatures.from_history(sales.history)
    data = TrainingData(sales.sample(seed), side_features, exclusions.rules, sales.horizon, seed)
    folds = make_folds(data, progress)
    with thread_pool(1) as aside:  # testing and calibrating leave a core idle
        hidden = aside.submit(holdout_test, data)
        market = aside.submit(data.market, data.daily.at(data.daily.today), exclusions.offerable)
        learned = learn(data, folds)
    return Fitted(data, learned, market.result(), hidden.result())


def recommend(
    sales: Sales,
    *,
    white_spots: np.ndarray | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Recommendations:
    """Ten new products for each customer.

    white_spots: rows of (customer, product) to be listed too, wherever they rank.
    """
    fitted = fit(sales, seed=seed, progress=progress)
    history, daily, exclusions = sales.history, sales.daily, sales.exclusions
    new, groups = _new_offers(daily, fitted, white_spots, progress)
    progress("Finding reasons", None)
    customers, products = new["customer"].to_numpy(), new["product"].to_numpy()
    turnover = history.customers["turnover"].to_numpy(float)
    spending = fit_spending(daily.at(daily.today), turnover, horizon=sales.horizon)
    new["typical_spend"] = spending.typical(customers, products)
    reasons = find_reasons(history, customers, products, may_anchor=~exclusions.rules.barred)
    return Recommendations(
        new=pd.concat([new, reasons], axis=1),
        category_gaps=category_gaps(sales.merged, groups, exclusions.offerable),
        method=fitted.learned.method.name,
        measured=fitted.learned.calibration is not None,
        backtest=fitted.learned.backtest,
        holdout_test=fitted.holdout_test,
    )


def _new_offers(
    daily: DailySpend, fitted: Fitted, white_spots: np.ndarray | None, progress: Progress
) -> tuple[pd.DataFrame, np.ndarray]:
    """The offers, and each customer's co-cluster group (-1 without a line)."""
    data, market, learned = fitted.data, fitted.market, fitted.learned
    size = len(daily.customers)
    spots = np.empty((0, 2), dtype=int) if white_spots is None else white_spots
    spots = spots[np.argsort(spots[:, 0], kind="stable")]
    spots = padded(spots[:, 0], spots[:, 1], size)

    def block(rows: np.ndarray) -> CustomerBatch:
        return CustomerBatch(daily.take(rows), data.side_features.firms[rows], spots[rows])

    known = daily.known_at(daily.today)
    blocks = map(block, in_blocks(known, CUSTOMERS_PER_BLOCK))
    found, groups, calibration = [], [], learned.calibration_today(data, market)
    for rows, group in map_blocks(score_block, blocks, market, learned.method, calibration):
        found.append(rows.assign(chance=rows["propensity"].fillna(rows["share"])))
        groups.append(group)
        progress("Choosing offers", min(len(found) * CUSTOMERS_PER_BLOCK / len(known), 1))
    group_of = np.full(size, -1)
    group_of[known] = np.concatenate(groups)

    blocks = map(block, in_blocks(np.flatnonzero(group_of < 0), CUSTOMERS_PER_BLOCK))
    for rows in map_blocks(score_prospects, blocks, market):
        found.append(rows.assign(chance=rows["share"] * PROSPECT_DISCOUNT))
    return pd.concat(found, ignore_index=True).drop(columns="share"), group_of
