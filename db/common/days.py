"""Converting between dates and the day numbers that methods work with."""

from calendar import monthrange
from datetime import date, timedelta

import numpy as np
import pandas as pd

EPOCH = date(1970, 1, 1)
YEAR = 365
DAY = timedelta(1)


def to_day(when: date) -> int:
    return (when - EPOCH).days


def to_date(day: float) -> date:
    return EPOCH + timedelta(days=int(day))


def to_dates(days: pd.Series | np.ndarray) -> np.ndarray:
    """Day numbers as datetime64, NaN becoming NaT."""
    return np.asarray(days, dtype=float).astype("datetime64[D]").astype("datetime64[s]")


def add_months(day: date, months: int) -> date:
    """The same day of another month, or its last where that month is too short."""
    year, month = divmod(month_number(day) + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def is_month_end(day: date) -> bool:
    return (day + DAY).day == 1


def matching_end(day: date, months: int) -> date:
    """As `add_months`, but a month's end stays one."""
    return add_months(day + DAY, months) - DAY if is_month_end(day) else add_months(day, months)


def month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


def last_12_months(today: date, years_ago: int = 0) -> tuple[date, date]:
    """The first and the last day."""
    return matching_end(today, -12 * (years_ago + 1)) + DAY, matching_end(today, -12 * years_ago)
