"""Learning from the company's own history, and letting its last period choose the method."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from analytics.blocks import map_blocks
from analytics.recommendations.arrays import pick
from analytics.recommendations.backtest import (
    Backtest,
    calibration_bins,
    evaluate,
    evaluate_baselines,
)
from analytics.recommendations.baselines import BASELINES
from analytics.recommendations.calibration import Calibration, Ordered, fit_calibration
from analytics.recommendations.features import customer_features
from analytics.recommendations.labels import EVIDENCE, MODEL
from analytics.recommendations.market import Market
from analytics.recommendations.ranker import Examples, fit_ranker
from analytics.recommendations.scoring import Method
from analytics.recommendations.season import season_shift
from analytics.recommendations.training_data import Period, TrainingData
from db.common.progress import Progress

TESTED_CUSTOMERS = 4000
EARLIER_CUSTOMERS = 1500
BUYERS_PER_PERIOD = 900
LEAST_EXAMPLES = 30
LEAST_FIRST_PURCHASES = 10
# The weight of plain co-purchase, by how far the model led it in the last period.
LEADS, BLEND_WEIGHTS = (1.05, 1.1), (0.5, 0)


@dataclass(frozen=True)
class Learned:
    method: Method
    calibration: Calibration | None = None
    backtest: Backtest | None = None

    def calibration_today(self, data: TrainingData, market: Market) -> Calibration | None:
        if self.calibration is None:
            return None
        daily = data.daily
        purchases = daily.take(daily.known_at(daily.today)).at(daily.today)
        features = customer_features(purchases, market.features, market.span)
        season = season_shift(daily, daily.today, data.horizon)
        customers = np.column_stack(list(features.values()))
        return self.calibration.carried_to(market.span, customers, season)


@dataclass(frozen=True)
class Fold:
    """The training examples of one period."""

    examples: Examples  # with all that is known today
    early: Examples  # with what was known one horizon ago, for the backtest's model
    period: Period | None  # kept for the last two whole horizons


def make_folds(data: TrainingData, progress: Progress) -> dict[int, Fold]:
    """By the age of their period; none without a whole horizon to test on."""
    ages = data.ages()
    if data.horizon not in ages:
        return {}
    folds = {}
    for age, fold in zip(ages, map_blocks(make_fold, ages, data), strict=True):
        folds[age] = fold
        progress("Learning from past purchases", len(folds) / (len(ages) + 2))
    return folds


def learn(data: TrainingData, folds: dict[int, Fold]) -> Learned:
    """Train as of one horizon ago, test on the horizon since, then train again on everything."""
    if not folds:
        return Learned(Method(EVIDENCE))
    whole = data.horizon, 2 * data.horizon
    last, before = (folds[age].period if age in folds else None for age in whole)
    assert last is not None
    truth = _truth(data, last)
    if truth.nnz < LEAST_FIRST_PURCHASES:
        return Learned(Method(EVIDENCE))

    rng = np.random.default_rng(data.seed)
    tested, ordered = _best_blend(
        _trained([each.early for each in folds.values()], data), last, truth
    )
    scores = {tested.name: evaluate(ordered.products, ordered.valid, truth)}
    scores |= evaluate_baselines(last.market, last.purchases, truth)
    backtest = Backtest(last.day, truth.shape[0], truth.nnz, scores)
    method = Method(backtest.winner) if backtest.winner in BASELINES else tested

    ordered, calibration = _calibrated(method, data, last, rng)
    if before and (earlier := _calibrated(method, data, before, rng)[1]):
        season = season_shift(data.daily, last.day, data.horizon)
        carried = earlier.carried_to(last.market.span, ordered.customers, season)
        backtest = replace(backtest, calibration=calibration_bins(carried, ordered, truth))
    if method.name == MODEL:
        final = _trained([each.examples for each in folds.values()], data)
        method = replace(final, blend_weight=method.blend_weight)
        # The final model is better than the tested one, but has seen this period's outcome.
        hopeful = _calibrated(method, data, last, rng)[1]
        if calibration and hopeful:
            calibration = calibration.halfway_to(hopeful)
    return Learned(method, calibration, backtest)


def make_fold(age: int, data: TrainingData) -> Fold:
    horizon, today = data.horizon, data.daily.today
    rng = np.random.default_rng([data.seed, age])
    whole = {horizon: TESTED_CUSTOMERS, 2 * horizon: EARLIER_CUSTOMERS}
    size = whole.get(age, BUYERS_PER_PERIOD)
    period = Period.open(data, age, customers=size, buyers_only=age not in whole, rng=rng)
    early, examples = (
        Examples.draw(period.listed, period.bought(min(period.day + horizon, known)), rng)
        for known in (today - horizon, today)
    )
    return Fold(examples, early, period if age in whole else None)


def _trained(parts: list[Examples], data: TrainingData) -> Method:
    if sum(len(part.bought) for part in parts) < LEAST_EXAMPLES:
        return Method(EVIDENCE)
    return Method(MODEL, fit_ranker(parts, seed=data.seed))


def _best_blend(method: Method, period: Period, truth: sp.csr_array) -> tuple[Method, Ordered]:
    """Trends that held in training may turn, so a model that leads by little is trusted less."""
    scores = method.score(period.listed)
    extremes = (
        replace(method, blend_weight=blend_weight).order(period.listed, scores)
        for blend_weight in (0, 1)
    )
    own, plain = (evaluate(each.products, each.valid, truth).ndcg for each in extremes)
    method = replace(
        method, blend_weight=float(np.interp(own / max(plain, 1e-9), LEADS, BLEND_WEIGHTS))
    )
    return method, method.order(period.listed, scores)


def _truth(data: TrainingData, period: Period) -> sp.csr_array:
    spend = period.daily.new_spend(period.day, period.day + data.horizon)
    return data.within_reach(spend, period.market)


def _calibrated(
    method: Method, data: TrainingData, period: Period, rng: np.random.Generator
) -> tuple[Ordered, Calibration | None]:
    """The method's lists at the start of a period, and the chances that they then came true at."""
    listed = period.listed
    if method.name in BASELINES:
        listed = method.shortlist(period.market, period.purchases, data.firms(period.purchases))
    ordered = method.order(listed)
    bought = pick(_truth(data, period), ordered.products) > 0
    return ordered, fit_calibration(ordered, bought, period.market.span, rng)
