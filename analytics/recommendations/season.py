"""Whether first purchases come more or less often in the coming period than in the last one."""

import numpy as np

from analytics.recommendations.calibration import SATURATION, TOP
from analytics.recommendations.daily_spend import DailySpend
from db.common.days import YEAR

SETTLED_DAYS = YEAR // 2  # before this, nearly every purchase is a first one
RECURRING = 0.75  # of last year's change; the rest is taken for a single event
NOISE = 2  # standard errors, within which a change says nothing


def season_shift(daily: DailySpend, day: int, horizon: int) -> float:
    """The change in log odds from the horizon before `day` to that after it, going by last year.

    It is 0 without last year's figures, and reads nothing after `day`.
    """
    days = day - YEAR - horizon, day - YEAR
    if horizon > YEAR / 2 or days[0] < daily.start + SETTLED_DAYS:
        return 0
    counts = [_first_purchases(daily, each, horizon) for each in days]
    if not all(count.any() for count in counts):
        return 0
    spans = [each - daily.start for each in days]
    change = np.log(counts[1].mean() / counts[0].mean()) + SATURATION * np.log(spans[1] / spans[0])
    variance = sum(count.var() / len(count) / count.mean() ** 2 for count in counts)
    if change**2 <= NOISE**2 * variance:
        return 0
    return RECURRING * float(change - NOISE**2 * variance / change)


def _first_purchases(daily: DailySpend, day: int, horizon: int) -> np.ndarray:
    """Per customer known on that day, of the products known on it, up to a list's length."""
    known = np.bincount(daily.product[daily.day <= day], minlength=daily.products) > 0
    counts = daily.new_spend(day, day + horizon).sign() @ known.astype(float)
    return np.minimum(counts[daily.known_at(day)], TOP)
