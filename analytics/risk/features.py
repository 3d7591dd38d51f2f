"""What the risk model knows of each regular account, and the rules that it is compared with."""

import numpy as np
import pandas as pd

from analytics.risk.activity import HALF, Standing
from db.common.days import YEAR

HALF_LIVES = {"short": 1 / 9, "medium": 1 / 3, "long": 1}  # in horizons
ORDINARY_HALF_LIFE = 2 / 3
ORDINARY_DAY = 2  # times an account's geometric mean; revenue above it is a one-off
PACE_FLOOR, MOST_PACE = 0.1, 4  # keep the logarithm of a pace in bounds
LEAST_SPREAD = 0.05
MARGINS = (-3, 8)
LONG_TENURE = 4  # horizons
TINY = 1e-9

RULES = {
    "days_silent": "Days since the last order",
    "silence_over_interval": "Silence over the usual interval",
    "fall": "Fall on the period before",
}


def risk_features(standing: Standing) -> pd.DataFrame:
    """One row per regular account. All are free of units, and relative to the company."""
    activity, horizon, regular = standing.activity, standing.horizon, standing.regular
    sold, age = activity.revenue.clip(min=0), standing.age
    gross = np.maximum(activity.total(sold * standing.in_usual), TINY)
    # The coefficient of variation of a sum of independent orders like this account's.
    spread = np.sqrt(activity.total(sold**2 * standing.in_usual)) / gross
    silence = standing.trading_silence
    known_days = min(standing.day - activity.start, LONG_TENURE * horizon)

    def decayed(half_life: float) -> np.ndarray:
        return (age >= 0) * np.exp2(-age.clip(0, 30 * half_life * horizon) / (half_life * horizon))

    def pace(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The weighted rate over the usual one, over the same for all regular accounts."""
        lately, usual = activity.total(values * weights), activity.total(values * standing.in_usual)
        company = max(lately[regular].sum(), TINY) / max(usual[regular].sum(), TINY)
        return lately / np.maximum(usual, TINY) / company

    def on_log_scale(ratio: np.ndarray) -> np.ndarray:
        return np.log(ratio.clip(0, MOST_PACE) + PACE_FLOOR)

    features = {
        "size": np.log1p(standing.usual.clip(min=0) / np.median(standing.usual[regular])),
        "order_days": np.log1p(standing.order_days),
        "spread": np.log(spread + TINY),
        "largest_day": activity.largest(sold * standing.in_usual) / gross,
        "returns": 1 - activity.total(activity.revenue * standing.in_usual) / gross,
        "tenure": np.log((np.minimum(standing.tenure, known_days) + 1) / (known_days + 1)),
        "silence": np.log1p(standing.silence),
        "silence_over_interval": np.log1p(_silence_over_interval(standing)),
        "orders_missed": np.log1p(silence / standing.interval),
        "silence_over_longest": np.log1p(silence / standing.longest_pause),
        "irregularity": np.log(standing.longest_pause / standing.interval),
    }
    for span, half_life in HALF_LIVES.items():
        weights = decayed(half_life)
        revenue = pace(sold, weights)
        features[f"revenue_{span}"] = on_log_scale(revenue)
        features[f"orders_{span}"] = on_log_scale(pace(standing.ordered, weights))
        features[f"lines_{span}"] = on_log_scale(pace(activity.lines, weights))
        if span != "short":
            # How many standard deviations its present pace lies above a halving.
            margin = (revenue - HALF) / np.maximum(spread, LEAST_SPREAD)
            features[f"margin_{span}"] = margin.clip(*MARGINS)

    orders = np.maximum(activity.total(standing.ordered), 1)
    typical = np.exp(activity.total(np.log1p(sold) * standing.ordered) / orders)
    ordinary = np.minimum(sold, ORDINARY_DAY * typical[activity.account])
    rate = activity.total(ordinary * decayed(ORDINARY_HALF_LIFE)) / np.maximum(standing.usual, TINY)
    features["ordinary_revenue"] = on_log_scale(rate / max(np.median(rate[regular]), TINY))
    last_year = on_log_scale(pace(sold, standing.between(max(YEAR - horizon, 0), YEAR)))
    features["coming_season"] = np.where(standing.tenure >= YEAR, last_year, 0)
    return pd.DataFrame({name: values[regular] for name, values in features.items()})


def rule_scores(standing: Standing) -> pd.DataFrame:
    """The alert rules of sales tools, as RULES names them: higher is riskier."""
    activity, regular = standing.activity, standing.regular
    latest = activity.total(activity.revenue * standing.between(0, standing.horizon))
    return pd.DataFrame(
        {
            "days_silent": standing.silence[regular],
            "silence_over_interval": _silence_over_interval(standing)[regular],
            "fall": -latest[regular] / standing.usual[regular],
        }
    )


def _silence_over_interval(standing: Standing) -> np.ndarray:
    """By the mean interval of the account's whole history."""
    pauses = np.maximum(standing.activity.total(standing.ordered) - 1, 1)
    return (standing.silence + 1) / np.maximum((standing.tenure - standing.silence) / pauses, 1)
