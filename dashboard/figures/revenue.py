"""Revenue by month, and a period beside an earlier one."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from analytics import formats
from analytics.sales.comparison import Comparison
from analytics.sales.periods import WEEKLY, Period, Periods
from dashboard.figures.theme import PRIMARY, money_axis, new_figure, plain
from db.common.days import YEAR

EARLIER = "#c5ccd9"
MOST_TICKS = 13
MOST_LONG_TICKS = 4  # with a year, so many fit a phone


@dataclass(frozen=True)
class Series:
    name: str | None
    colour: str
    values: list[float]
    texts: list[str]  # what pointing at each bar says


@dataclass(frozen=True)
class Bars:
    series: list[Series]  # side by side
    ticks: dict[int, str]  # by the bars' places
    unfinished: bool = False  # whether the last step is not over


def monthly_bars(
    months: Iterable[Sequence[Any]], currency: str | None, *, today: date, colour: str = PRIMARY
) -> Bars:
    """For (month, revenue) pairs, of which there is at least one, up to `today`."""
    revenue = pd.Series({pd.Period(month, "M"): value for month, value in months}, dtype=float)
    last = max(revenue.index.max(), pd.Period(today, "M"))
    revenue = revenue.reindex(pd.period_range(revenue.index.min(), last), fill_value=0)
    texts = [
        f"{month.strftime('%B %Y')}: {formats.money(value, currency)}"
        for month, value in revenue.items()
    ]
    if unfinished := (today + timedelta(days=3)).month == today.month:
        texts[-1] += f" (until {formats.day(today)})"
    every = math.ceil(len(revenue) / MOST_LONG_TICKS)
    ticks = {n: revenue.index[n].strftime("%b %Y") for n in range(every // 2, len(revenue), every)}
    return Bars([Series(None, colour, revenue.tolist(), texts)], ticks, unfinished)


def paired_bars(
    comparison: Comparison,
    measure: str,
    currency: str | None,
    *,
    compared: bool = True,
    colour: str = PRIMARY,
) -> Bars:
    """A measure in each step of the period, beside that of the earlier period in grey."""
    periods, is_money = comparison.periods, comparison.measures[measure].is_money
    steps, values = periods.steps(), comparison.trend(measure)

    def series(which: int, whole: Period, shade: str) -> Series:
        figures = (
            formats.money(value, currency) if is_money else formats.count(value)
            for value in values[:, which]
        )
        texts = [
            f"{step[which]}: {figure}" if step[which].days else ""
            for step, figure in zip(steps, figures, strict=True)
        ]
        return Series(str(whole), shade, values[:, which].tolist(), texts)

    earlier = [series(1, periods.previous, EARLIER)] if compared else []
    places = range(0, len(steps), math.ceil(len(steps) / MOST_TICKS))
    ticks = {place: _tick(steps[place][0], periods) for place in places}
    return Bars([*earlier, series(0, periods.current, colour)], ticks)


def paired_trend(
    comparison: Comparison, measure: str, currency: str | None, *, compared: bool
) -> go.Figure:
    bars = paired_bars(comparison, measure, currency, compared=compared)
    traces = (
        go.Bar(
            y=series.values,
            name=series.name,
            marker={"color": series.colour},
            hovertext=list(map(plain, series.texts)),
            hoverinfo="text",
        )
        for series in bars.series
    )
    return new_figure(
        *traces,
        height=240,
        xaxis={"tickvals": list(bars.ticks), "ticktext": list(bars.ticks.values())},
        yaxis=money_axis(currency if comparison.measures[measure].is_money else None),
        bargap=0.25,
        showlegend=True,
    )


def _tick(step: Period, periods: Periods) -> str:
    if periods.current.days <= WEEKLY:
        return f"{step.first.day} {step.first:%b}"
    return f"{step.first:%b}" if periods.current.days <= YEAR + 1 else f"{step.first:%b %Y}"
