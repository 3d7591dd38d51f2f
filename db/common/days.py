"""Converting between dates and the day numbers that methods work with."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

EPOCH = date(1970, 1, 1)
YEAR = 365


def to_day(when: date) -> int:
    return (when - EPOCH).days


def to_date(day: float) -> date:
    return EPOCH + timedelta(days=int(day))


def to_dates(days: pd.Series | np.ndarray) -> np.ndarray:
    """Day numbers as datetime64, NaN becoming NaT."""
    return np.asarray(days, dtype=float).astype("datetime64[D]").astype("datetime64[s]")
