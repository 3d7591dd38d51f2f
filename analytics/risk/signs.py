"""What can be seen of a regular account's slipping: its silence, or a fall in its spend."""

from enum import StrEnum

import numpy as np
import pandas as pd

from analytics.risk.activity import HALF, Standing
from db.common.days import YEAR

SILENT_INTERVALS = 2.5
LEAST_SILENCE = 10  # days of ordinary trade
FALLEN = 0.7  # of the earlier rate, after the company's own change
RECENT_SPANS = (1 / 3, 2 / 3, 1)  # in horizons
LEAST_EARLIER_ORDERS = 3
LEAST_EXPECTED_ORDERS = 2  # in the recent days, or their absence says nothing
ONE_OFF_SHARE = 0.5  # of the usual period's revenue, on one day
LEAST_SEASON_DAYS = 30  # of last year's earlier period


class Sign(StrEnum):
    SILENT = "silent"
    FALLING = "falling"
    SEASON = "season"  # silent or falling, as it was a year ago
    ONE_OFF = "one_off"  # its usual spend rests on one order
    NONE = "none"


ALARMING = (Sign.SILENT, Sign.FALLING)


def is_silent(standing: Standing) -> np.ndarray:
    """By account: whether its silence is far beyond its habit, and the company's trade goes on."""
    silence = np.minimum(standing.silence, standing.trading_silence)
    least = np.maximum(SILENT_INTERVALS * standing.interval, LEAST_SILENCE)
    return (silence >= least) & (silence > standing.longest_pause)


def find_signs(standing: Standing) -> pd.DataFrame:
    """For each regular account its `sign`, and the figures behind it.

    The last `days` are compared with the `earlier_days` of the usual period before them, in
    `spend` and `orders`; `company` is the other accounts' rate over their earlier one.
    """
    activity, regular = standing.activity, standing.regular
    spans = [max(round(share * standing.horizon), 1) for share in RECENT_SPANS]
    comparisons = [_compare(standing, days) for days in spans]
    # The most significant fall or, without one, the whole last horizon.
    strength = np.array([each["strength"] for each in comparisons])
    chosen = np.where(strength.max(axis=0) > 0, strength.argmax(axis=0), len(spans) - 1)
    table = pd.concat(each[chosen == place] for place, each in enumerate(comparisons)).sort_index()

    sold = activity.revenue.clip(min=0) * standing.in_usual
    largest = activity.largest(sold)[regular]
    silent, falling = is_silent(standing)[regular], table["strength"].to_numpy() > 0
    sign = np.select(
        [
            (silent | falling) & table["seasonal"].to_numpy(),
            largest > ONE_OFF_SHARE * activity.total(sold)[regular],
            silent,
            falling,
        ],
        [Sign.SEASON, Sign.ONE_OFF, Sign.SILENT, Sign.FALLING],
        Sign.NONE,
    )
    known_days = standing.day - activity.start
    figures = ("silence", "interval", "longest_pause")
    return table.assign(
        sign=sign,
        silent=silent,
        largest=largest,
        is_new=standing.tenure[regular] < min(2 * standing.horizon, known_days - standing.horizon),
        **{name: getattr(standing, name)[regular] for name in figures},
    )


def _compare(standing: Standing, days: int) -> pd.DataFrame:
    activity, regular, usual_days = standing.activity, standing.regular, 2 * standing.horizon
    recent, earlier = standing.between(0, days), standing.between(days, usual_days)
    earlier_days = np.maximum(np.minimum(standing.tenure + 1, usual_days)[regular] - days, 0)

    def total(values: np.ndarray, period: np.ndarray) -> np.ndarray:
        return activity.total(values * period)[regular]

    spend, earlier_spend = total(activity.revenue, recent), total(activity.revenue, earlier)
    orders, earlier_orders = total(standing.ordered, recent), total(standing.ordered, earlier)
    known_days = min(standing.day - activity.start + 1, usual_days)
    company = _others(spend) / days / (_others(earlier_spend) / max(known_days - days, 1))

    # A fall has to hold without the largest earlier order, which may have filled the shelves.
    largest = activity.largest(activity.revenue * earlier)[regular]
    ordinary = (earlier_spend - largest) / np.maximum(earlier_orders - 1, 1)
    expected_orders = earlier_orders * days / np.maximum(earlier_days, days)
    # Company-wide growth makes no fall of steady spend.
    share = spend.clip(min=0) / np.maximum(ordinary * expected_orders * company.clip(max=1), 0.01)
    telling = (earlier_orders >= LEAST_EARLIER_ORDERS) & (expected_orders >= LEAST_EXPECTED_ORDERS)
    fell = telling & (earlier_days >= days) & (ordinary > 0) & (share < FALLEN)
    return pd.DataFrame(
        {
            "days": days,
            "earlier_days": earlier_days,
            "spend": spend,
            "earlier_spend": earlier_spend,
            "orders": orders,
            "earlier_orders": earlier_orders,
            "company": company,
            "strength": fell * (1 - share) * np.sqrt(expected_orders),
            "seasonal": _fell_last_year(standing, days),
        },
        index=regular,
    )


def _fell_last_year(standing: Standing, days: int) -> np.ndarray:
    """Whether, a year ago, these days and the horizon after them halved its share of sales."""
    activity, regular, horizon = standing.activity, standing.regular, standing.horizon

    def share(newest: int, oldest: int) -> np.ndarray:
        spend = activity.total(activity.revenue * standing.between(newest, oldest))[regular]
        return spend.clip(min=0) / _others(spend)

    then, before = share(YEAR - horizon, YEAR + days), share(YEAR + days, YEAR + 2 * horizon)
    known = standing.tenure[regular] >= YEAR + days + LEAST_SEASON_DAYS
    return known & (then < HALF * before)


def _others(values: np.ndarray) -> np.ndarray:
    """The sum without each one's own, and above zero."""
    return np.maximum(values.sum() - values, 0.01)
