import random
from datetime import date, timedelta
from itertools import pairwise

import pytest

from analytics.sales.periods import Calendar, Period
from db.common.errors import InputError


def periods(today, asked, fiscal_start=1):
    params = dict(pair.split("=") for pair in asked.split())
    return Calendar(date.fromisoformat(today), fiscal_start).periods(params)


@pytest.mark.parametrize(
    ("today", "asked", "current", "previous"),
    [
        ("2025-05-14", "", "15 May 2024 – 14 May 2025", "15 May 2023 – 14 May 2024"),
        ("2025-02-28", "period=12m", "Mar 2024 – Feb 2025", "Mar 2023 – Feb 2024"),
        ("2024-02-29", "period=12m", "Mar 2023 – Feb 2024", "Mar 2022 – Feb 2023"),
        ("2025-05-14", "period=ytd", "1 Jan – 14 May 2025", "1 Jan – 14 May 2024"),
        (
            "2025-05-14",
            "period=2025 compare=previous",
            "1 Jan – 14 May 2025",
            "1 Jan – 14 May 2024",
        ),
        (
            "2025-05-14",
            "period=quarter compare=previous",
            "1 Apr – 14 May 2025",
            "1 Jan – 14 Feb 2025",
        ),
        ("2025-03-30", "period=month compare=previous", "1 – 30 Mar 2025", "Feb 2025"),
        ("2025-04-30", "period=month compare=previous", "Apr 2025", "Mar 2025"),
        ("2025-05-14", "period=2025-02", "Feb 2025", "Feb 2024"),
        ("2025-05-14", "period=2025-Q1 compare=previous", "Jan – Mar 2025", "Oct – Dec 2024"),
        (
            "2025-05-14",
            "from=2025-01-01 to=2025-12-31",
            "1 Jan – 14 May 2025",
            "1 Jan – 14 May 2024",
        ),
        (
            "2025-05-14",
            "from=2025-03-01 to=2025-04-30 compare=previous",
            "Mar – Apr 2025",
            "Jan – Feb 2025",
        ),
        (
            "2025-05-14",
            "from=2025-03-05 to=2025-03-11 compare=previous",
            "5 – 11 Mar 2025",
            "26 Feb – 4 Mar 2025",
        ),
        (
            "2025-05-14",
            "from=2025-05-12 to=2025-05-18 compare=previous",
            "12 – 14 May 2025",
            "5 – 7 May 2025",
        ),
        ("2025-05-14", "from=2025-05-14", "14 May 2025", "14 May 2024"),
        ("2025-05-14", "to=2024-12-31", "Jan – Dec 2024", "Jan – Dec 2023"),
        ("2025-05-14", "period=2026-01", "Jan 2026", "Jan 2025"),
    ],
)
def test_periods_are_as_worked_by_hand(today, asked, current, previous):
    found = periods(today, asked)
    assert (str(found.current), str(found.previous)) == (current, previous)


@pytest.mark.parametrize(
    ("name", "current"),
    [
        ("ytd", "1 Nov 2024 – 14 Jun 2025"),
        ("quarter", "1 May – 14 Jun 2025"),
        ("2024", "Nov 2023 – Oct 2024"),
        ("2025-Q1", "Nov 2024 – Jan 2025"),
    ],
)
def test_a_fiscal_year_moves_years_and_quarters(name, current):
    assert str(periods("2025-06-14", f"period={name}", fiscal_start=11).current) == current


@pytest.mark.parametrize("fiscal_start", [1, 4, 11])
@pytest.mark.parametrize("months", [1, 3, 12])
def test_a_periods_name_leads_back_to_it(fiscal_start, months):
    calendar = Calendar(date(2025, 6, 14), fiscal_start)
    for period in calendar.since(date(2022, 2, 3), months)[:-1]:
        assert calendar.periods({"period": calendar.name_of(period)}).current == period


def test_the_steps_cover_both_periods_once():
    chance = random.Random(0)
    for _ in range(300):
        first = date(2019, 1, 1) + timedelta(chance.randrange(2000))
        last = first + timedelta(chance.choice([9, 100, 400, 2000]) - chance.randrange(9))
        asked = chance.choice([f"from={first} to={last}", "period=month", "period=quarter"])
        found = periods(str(last), f"{asked} compare={chance.choice(['year', 'previous'])}")
        for whole, steps in zip(
            (found.current, found.previous), zip(*found.steps(), strict=True), strict=True
        ):
            assert Period(steps[0].first, steps[-1].last) == whole
            assert all((b.first - a.last).days == 1 and b.days >= 0 for a, b in pairwise(steps))


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ("from=1.1.2025", "takes a date such as"),
        ("to=0001-01-01", "takes a date such as"),
        ("from=2025-02-01 to=2025-01-01", "Swap the dates"),
        ("period=2025-13", "no period"),
        ("period=0000", "no period"),
        ("period=month from=2025-01-01", "either"),
        ("compare=budget", "year or previous"),
    ],
)
def test_a_bad_period_is_explained(asked, message):
    with pytest.raises(InputError, match=message):
        periods("2025-05-14", asked)
