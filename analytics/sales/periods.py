"""A period, the earlier one that it is compared with, and the steps of their trend."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from math import ceil

from analytics import formats
from db.common.days import DAY, add_months, is_month_end, last_12_months, matching_end, month_number
from db.common.errors import InputError

LAST_12_MONTHS, DATES = "12m", "dates"
TO_DATE = {"ytd": 12, "quarter": 3, "month": 1}  # with their length in months
YEAR_BEFORE, PERIOD_BEFORE = "year", "previous"
NAMED = re.compile(r"(?P<year>\d{4})(?:-(?:[Qq](?P<quarter>[1-4])|(?P<month>0[1-9]|1[0-2])))?")
YEARS = range(1800, 2400)
# The longest periods, in days, whose trend goes by the day, by the week and by the month.
DAILY, WEEKLY, MONTHLY = 14, 125, 1250


@dataclass(frozen=True)
class Period:
    """Both days are included."""

    first: date
    last: date

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def months(self) -> int | None:
        """Its length, where it consists of whole months."""
        whole = self.first.day == 1 and is_month_end(self.last)
        return month_number(self.last) - month_number(self.first) + 1 if whole else None

    def is_covered_from(self, first_sale: date) -> bool:
        """Whether the sales go back far enough, give or take a twelfth of it."""
        return (first_sale - self.first).days <= ceil(self.days / 12)

    def __str__(self) -> str:
        first, last = self.first, self.last
        end = f"{last:%b %Y}" if self.months else formats.day(last)
        if self.months == 1 or first == last:
            return end
        start = [] if self.months else [str(first.day)]
        if month_number(first) != month_number(last):
            start.append(f"{first:%b}" if first.year == last.year else f"{first:%b %Y}")
        return f"{' '.join(start)} – {end}"


@dataclass(frozen=True)
class Periods:
    current: Period
    previous: Period
    months_apart: int | None  # None where they are a number of days apart

    def steps(self) -> list[tuple[Period, Period]]:
        """Both periods cut into matching days, weeks, months or years."""
        current, previous = self.current, self.previous
        if current.days <= WEEKLY:
            size = 1 if current.days <= DAILY else 7
            starts = [current.first + DAY * n for n in range(size, current.days, size)]
        else:
            size = 1 if current.days <= MONTHLY else 12
            count = month_number(current.last) - month_number(current.first)
            first = current.first.replace(day=1)
            starts = [add_months(first, n) for n in range(size, count + 1, size)]
        if current.days > WEEKLY and self.months_apart:
            earlier = [add_months(start, -self.months_apart) for start in starts]
        else:
            earlier = [start - (current.first - previous.first) for start in starts]
        return list(zip(_cut(current, starts), _cut(previous, earlier), strict=True))


@dataclass(frozen=True)
class Calendar:
    today: date
    fiscal_start: int = 1  # the month in which the company's year begins

    def periods(self, params: Mapping[str, str]) -> Periods:
        """From `period`, `from`, `to` and `compare`.

        A period that is not over ends today, and the earlier one on the matching day.
        """
        whole, months = self._asked_for(params)
        current = (
            Period(whole.first, self.today) if whole.first <= self.today < whole.last else whole
        )
        compare = params.get("compare") or YEAR_BEFORE
        if compare not in (YEAR_BEFORE, PERIOD_BEFORE):
            raise InputError(f"compare is {YEAR_BEFORE} or {PERIOD_BEFORE}, not {compare!r}.")
        if apart := 12 if compare == YEAR_BEFORE else months:
            previous = Period(add_months(current.first, -apart), matching_end(current.last, -apart))
        else:
            previous = Period(current.first - DAY * whole.days, current.last - DAY * whole.days)
        return Periods(current, previous, apart)

    def around(self, day: date, months: int) -> Period:
        """The month, fiscal quarter or fiscal year that holds the day."""
        first = add_months(day.replace(day=1), -((day.month - self.fiscal_start) % months))
        return Period(first, add_months(first, months) - DAY)

    def since(self, day: date, months: int) -> list[Period]:
        """The months, quarters or years from the one that holds the day to today's."""
        found = [self.around(day, months)]
        while found[-1].last < self.today:
            found.append(self.around(found[-1].last + DAY, months))
        return found

    def name_of(self, period: Period) -> str:
        """2025-03, 2025-Q1 or 2025. A fiscal year bears the year in which it ends."""
        if period.months == 1:
            return f"{period.first:%Y-%m}"
        year = self.around(period.first, 12).last.year
        quarter = (period.first.month - self.fiscal_start) % 12 // 3 + 1
        return f"{year}-Q{quarter}" if period.months == 3 else str(year)

    def _asked_for(self, params: Mapping[str, str]) -> tuple[Period, int | None]:
        """The whole period, and its length in months if it has one."""
        first, last, name = (
            _date(params, "from"),
            _date(params, "to"),
            params.get("period") or DATES,
        )
        if (first or last) and name != DATES:
            raise InputError(f"Give either period={name}, or from and to.")
        if first:
            period = Period(first, last or max(self.today, first))
            if period.days < 1:
                raise InputError(f"The period ends on {last}, before it begins. Swap the dates.")
            return period, period.months
        if name in (DATES, LAST_12_MONTHS):
            return Period(*last_12_months(last or self.today)), 12
        if name in TO_DATE:
            return self.around(self.today, TO_DATE[name]), TO_DATE[name]
        period = self._named(name)
        return period, period.months

    def _named(self, name: str) -> Period:
        found = NAMED.fullmatch(name)
        if not found or int(found["year"]) not in YEARS:
            raise InputError(
                f"There is no period {name!r}. Choose {LAST_12_MONTHS}, {', '.join(TO_DATE)}, or "
                "one such as 2025, 2025-Q1 or 2025-03."
            )
        if found["month"]:
            return self.around(date(int(found["year"]), int(found["month"]), 1), 1)
        year = self.around(date(int(found["year"]), 1, 1), 12)
        if found["quarter"]:
            return self.around(add_months(year.first, 3 * (int(found["quarter"]) - 1)), 3)
        return year


def _cut(period: Period, starts: list[date]) -> list[Period]:
    """A piece that starts after the period's end has no days."""
    edges = [period.first, *(min(start, period.last + DAY) for start in starts), period.last + DAY]
    return [Period(first, after - DAY) for first, after in pairwise(edges)]


def _date(params: Mapping[str, str], name: str) -> date | None:
    if not (text := params.get(name)):
        return None
    with suppress(ValueError):
        if (day := date.fromisoformat(text)).year in YEARS:
            return day
    raise InputError(f"{name} takes a date such as 2025-12-31, not {text!r}.")
