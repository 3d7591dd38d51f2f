"""Learning from the company's own history, and letting its last period choose the method."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from analytics.blocks import map_blocks
from analytics.recommendations.arrays import pick
from analytics.recommendations.backtest import (
    Backtest,
    calibration_bins,
    judge,
    judge_baselines,
)
from analytics.recommendations.baselines import BASELINES
from analytics.recommendations.calibration import Calibration, Ordered, fit_calibration
from analytics.recommendations.labels import EVIDENCE, MODEL
from analytics.recommendations.market import Market
from analytics.recommendations.periods import Past, Period
from analytics.recommendations.ranker import Examples, fit_ranker
from analytics.recommendations.scoring import Method
from analytics.recommendations.season import season_shift
from analytics.recommendations.traits import customer_traits
from db.common.progress import Progress

TESTED_CUSTOMERS = 4000
EARLIER_CUSTOMERS = 1500
BUYERS_PER_PERIOD = 900
LEAST_EXAMPLES = 30
LEAST_FIRST_PURCHASES = 10
# The weight of plain co-purchase, by how far the model led it in the last period.
LEADS, CAUTIONS = (1.05, 1.1), (0.5, 0)


@dataclass(frozen=True)
class Learned:
    method: Method
    calibration: Calibration | None = None
    backtest: Backtest | None = None

    def calibration_today(self, past: Past, market: Market) -> Calibration | None:
        if self.calibration is None:
            return None
        daily = past.daily
        purchases = daily.take(daily.known_at(daily.today)).at(daily.today)
        traits = customer_traits(purchases, market.traits, market.span)
        season = season_shift(daily, daily.today, past.horizon)
        customers = np.column_stack(list(traits.values()))
        return self.calibration.carried_to(market.span, customers, season)


@dataclass(frozen=True)
class Lesson:
    """What one period teaches."""

    examples: Examples  # with all that is known today
    early: Examples  # with what was known one horizon ago, for the backtest's model
    period: Period | None  # kept for the last two whole horizons


def take_lessons(past: Past, progress: Progress) -> dict[int, Lesson]:
    """By the age of their period; none without a whole horizon to test on."""
    ages = past.ages()
    if past.horizon not in ages:
        return {}
    lessons = {}
    for age, lesson in zip(ages, map_blocks(study_period, ages, past), strict=True):
        lessons[age] = lesson
        progress("Learning from past purchases", len(lessons) / (len(ages) + 2))
    return lessons


def learn(past: Past, lessons: dict[int, Lesson]) -> Learned:
    """Train as of one horizon ago, test on the horizon since, then train again on everything."""
    if not lessons:
        return Learned(Method(EVIDENCE))
    whole = past.horizon, 2 * past.horizon
    last, before = (lessons[age].period if age in lessons else None for age in whole)
    assert last is not None
    truth = _truth(past, last)
    if truth.nnz < LEAST_FIRST_PURCHASES:
        return Learned(Method(EVIDENCE))

    rng = np.random.default_rng(past.seed)
    tested, ordered = _most_fitting(
        _trained([each.early for each in lessons.values()], past), last, truth
    )
    scores = {tested.name: judge(ordered.products, ordered.valid, truth)}
    scores |= judge_baselines(last.market, last.purchases, truth)
    backtest = Backtest(last.day, truth.shape[0], truth.nnz, scores)
    method = Method(backtest.winner) if backtest.winner in BASELINES else tested

    ordered, calibration = _calibrated(method, past, last, rng)
    if before and (earlier := _calibrated(method, past, before, rng)[1]):
        season = season_shift(past.daily, last.day, past.horizon)
        carried = earlier.carried_to(last.market.span, ordered.customers, season)
        backtest = replace(backtest, calibration=calibration_bins(carried, ordered, truth))
    if method.name == MODEL:
        final = _trained([each.examples for each in lessons.values()], past)
        method = replace(final, caution=method.caution)
        # The final model is better than the tested one, but has seen this period's outcome.
        hopeful = _calibrated(method, past, last, rng)[1]
        if calibration and hopeful:
            calibration = calibration.halfway_to(hopeful)
    return Learned(method, calibration, backtest)


def study_period(age: int, past: Past) -> Lesson:
    horizon, today = past.horizon, past.daily.today
    rng = np.random.default_rng([past.seed, age])
    whole = {horizon: TESTED_CUSTOMERS, 2 * horizon: EARLIER_CUSTOMERS}
    size = whole.get(age, BUYERS_PER_PERIOD)
    period = Period.open(past, age, customers=size, buyers_only=age not in whole, rng=rng)
    early, examples = (
        Examples.draw(period.listed, period.bought(min(period.day + horizon, known)), rng)
        for known in (today - horizon, today)
    )
    return Lesson(examples, early, period if age in whole else None)


def _trained(parts: list[Examples], past: Past) -> Method:
    if sum(len(part.bought) for part in parts) < LEAST_EXAMPLES:
        return Method(EVIDENCE)
    return Method(MODEL, fit_ranker(parts, seed=past.seed))


def _most_fitting(method: Method, period: Period, truth: sp.csr_array) -> tuple[Method, Ordered]:
    """Trends that held in training may turn, so a model that leads by little is trusted less."""
    scores = method.score(period.listed)
    extremes = (replace(method, caution=caution).order(period.listed, scores) for caution in (0, 1))
    own, plain = (judge(each.products, each.valid, truth).ndcg for each in extremes)
    method = replace(method, caution=float(np.interp(own / max(plain, 1e-9), LEADS, CAUTIONS)))
    return method, method.order(period.listed, scores)


def _truth(past: Past, period: Period) -> sp.csr_array:
    spend = period.daily.new_spend(period.day, period.day + past.horizon)
    return past.within_reach(spend, period.market)


def _calibrated(
    method: Method, past: Past, period: Period, rng: np.random.Generator
) -> tuple[Ordered, Calibration | None]:
    """The method's lists at the start of a period, and the chances that they then came true at."""
    listed = period.listed
    if method.name in BASELINES:
        listed = method.shortlist(period.market, period.purchases, past.firms(period.purchases))
    ordered = method.order(listed)
    bought = pick(_truth(past, period), ordered.products) > 0
    return ordered, fit_calibration(ordered, bought, period.market.span, rng)
