"""From a sales history to each customer's offers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.blocks import map_blocks, thread_pool
from analytics.errors import NotEnoughData
from analytics.history import History
from analytics.recommendations.arrays import at_most, in_blocks, padded
from analytics.recommendations.backtest import Backtest, hiding_test
from analytics.recommendations.daily_spend import DailySpend
from analytics.recommendations.exclusions import Exclusions, find_exclusions
from analytics.recommendations.lapsed import lapsed_offers
from analytics.recommendations.learning import Learned, learn, take_lessons
from analytics.recommendations.market import Market
from analytics.recommendations.periods import Past
from analytics.recommendations.profiles import Profiles
from analytics.recommendations.reasons import find_reasons
from analytics.recommendations.scoring import Block, score_block, score_prospects
from analytics.recommendations.value import fit_spending
from analytics.recommendations.wallet import category_gaps
from db.common.progress import Progress, silent

CUSTOMERS_PER_BLOCK = 512
LEARNED_FROM = 50_000  # customers
PROSPECT_DISCOUNT = 0.1  # an account that never ordered sorts below one that does


@dataclass(frozen=True)
class Recommendations:
    """Customers and products are positions in the history.

    new: `customer`, `product`, `rank`, `propensity` (NaN where not measured), `chance` (the
        propensity, or a stand-in for sorting), `typical_spend`, and the columns of `find_reasons`.
    lapsed: as `lapsed_offers` gives them.
    """

    new: pd.DataFrame
    lapsed: pd.DataFrame
    category_gaps: pd.DataFrame
    excluded: pd.DataFrame
    method: str
    measured: bool
    backtest: Backtest | None
    hiding_test: dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Study:
    history: History  # with a replaced product's lines given to its successor, as in `daily`
    daily: DailySpend
    exclusions: Exclusions
    past: Past
    learned: Learned
    market: Market  # of today
    hiding_test: dict[str, tuple[float, float]]


def study(
    history: History, *, horizon: int, choices: dict[str, bool], seed: int, progress: Progress
) -> Study:
    """The part of `recommend` that learns and tests, and makes no offer yet."""
    if not history.spend.nnz:
        raise NotEnoughData("Recommendations need purchases, and no customer has a positive spend.")
    progress("Learning from past purchases", 0)
    by_id = DailySpend.from_history(history)
    exclusions = find_exclusions(history, by_id, horizon=horizon, choices=choices)
    joined = history.renumbered(exclusions.successor)
    daily = by_id if joined is history else DailySpend.from_history(joined)
    buying = np.diff(history.spend.indptr) > 0
    rows = daily.known_at(daily.today)
    if len(rows) > LEARNED_FROM:
        rows = at_most(np.flatnonzero(buying), LEARNED_FROM, np.random.default_rng(seed))
    past = Past(daily.take(rows), Profiles.from_history(history), exclusions.rules, horizon, seed)
    lessons = take_lessons(past, progress)
    with thread_pool(1) as aside:  # testing and calibrating leave a core idle
        hidden = aside.submit(hiding_test, past)
        market = aside.submit(past.market, past.daily.at(daily.today), exclusions.offerable)
        learned = learn(past, lessons)
    return Study(joined, daily, exclusions, past, learned, market.result(), hidden.result())


def recommend(
    history: History,
    *,
    horizon: int = 90,
    white_spots: np.ndarray | None = None,
    choices: dict[str, bool] | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Recommendations:
    """Ten new products for each customer, and those it is overdue on.

    white_spots: rows of (customer, product) to be listed too, wherever they rank.
    choices: product ids that a person excluded (true) or allowed (false).
    """
    found = study(history, horizon=horizon, choices=choices or {}, seed=seed, progress=progress)
    daily, exclusions, past, learned = found.daily, found.exclusions, found.past, found.learned
    sample, offerable = past.daily, exclusions.offerable

    new, groups = _new_offers(found, white_spots, progress)
    progress("Finding reasons", None)
    customers, products = new["customer"].to_numpy(), new["product"].to_numpy()
    turnover = history.customers["turnover"].to_numpy(float)
    spending = fit_spending(daily.at(daily.today), turnover, horizon=horizon)
    new["typical_spend"] = spending.typical(customers, products)
    reasons = find_reasons(history, customers, products, may_anchor=~exclusions.rules.barred)
    measured = learned.calibration is not None
    lapsed = lapsed_offers(daily, sample, offerable, horizon=horizon)
    if not measured:
        lapsed["propensity"] = np.nan
    return Recommendations(
        new=pd.concat([new, reasons], axis=1),
        lapsed=lapsed,
        category_gaps=category_gaps(found.history, groups, offerable),
        excluded=exclusions.detected,
        method=learned.method.name,
        measured=measured,
        backtest=learned.backtest,
        hiding_test=found.hiding_test,
    )


def _new_offers(
    studied: Study, white_spots: np.ndarray | None, progress: Progress
) -> tuple[pd.DataFrame, np.ndarray]:
    """The offers, and each customer's co-cluster group (-1 without a line)."""
    daily, past, market, learned = studied.daily, studied.past, studied.market, studied.learned
    size = len(daily.customers)
    spots = np.empty((0, 2), dtype=int) if white_spots is None else white_spots
    spots = spots[np.argsort(spots[:, 0], kind="stable")]
    spots = padded(spots[:, 0], spots[:, 1], size)

    def block(rows: np.ndarray) -> Block:
        return Block(daily.take(rows), past.profiles.firms[rows], spots[rows])

    known = daily.known_at(daily.today)
    blocks = map(block, in_blocks(known, CUSTOMERS_PER_BLOCK))
    found, groups, calibration = [], [], learned.calibration_today(past, market)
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
