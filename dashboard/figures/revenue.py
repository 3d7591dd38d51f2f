"""Revenue by month, and a period beside an earlier one."""

import math
from collections.abc import Iterable, Sequence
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


def revenue_trend(
    months: Iterable[Sequence[Any]],
    currency: str | None,
    *,
    today: date | None = None,
    colour: str = PRIMARY,
    height: int = 240,
) -> go.Figure:
    """Bars for (month, revenue) pairs up to `today`. A month that is not over is pale."""
    revenue = pd.Series({pd.Period(month, "M"): value for month, value in months}, dtype=float)
    if revenue.empty:
        return new_figure(height=height)
    last = max(revenue.index.max(), pd.Period(today, "M")) if today else revenue.index.max()
    revenue = revenue.reindex(pd.period_range(revenue.index.min(), last), fill_value=0)
    unfinished = today is not None and (today + timedelta(days=3)).month == today.month
    hovers = [
        f"{month.strftime('%B %Y')}: {plain(formats.money(value, currency))}"
        for month, value in revenue.items()
    ]
    opacity = [1.0] * len(revenue)
    if unfinished:
        hovers[-1] += f" (until {formats.day(today)})"
        opacity[-1] = 0.4
    bars = go.Bar(
        x=[str(month) for month in revenue.index],
        y=revenue.tolist(),
        marker={"color": colour, "opacity": opacity},
        hovertext=hovers,
        hoverinfo="text",
    )
    step = next(months for months in (2, 3, 6, 12, 60, 1200) if len(revenue) <= 7 * months)
    xaxis = {
        "type": "date",
        "tickformat": "%b %Y",
        "dtick": f"M{step}" if len(revenue) > 6 else "M1",
    }
    return new_figure(bars, height=height, xaxis=xaxis, yaxis=money_axis(currency), bargap=0.25)


def paired_trend(
    comparison: Comparison,
    measure: str,
    currency: str | None,
    *,
    compared: bool = True,
    colour: str = PRIMARY,
    height: int = 240,
) -> go.Figure:
    """A measure in each step of the period, beside that of the earlier period in grey."""
    periods, is_money = comparison.periods, comparison.measures[measure].is_money
    steps, values = periods.steps(), comparison.trend(measure)

    def bars(which: int, whole: Period, shade: str) -> go.Bar:
        texts = (
            formats.money(value, currency) if is_money else formats.count(value)
            for value in values[:, which]
        )
        hovers = [
            f"{step[which]}: {plain(text)}" if step[which].days else ""
            for step, text in zip(steps, texts, strict=True)
        ]
        return go.Bar(
            y=values[:, which].tolist(),
            name=str(whole),
            marker={"color": shade},
            hovertext=hovers,
            hoverinfo="text",
        )

    earlier = [bars(1, periods.previous, EARLIER)] if compared else []
    ticks = range(0, len(steps), math.ceil(len(steps) / MOST_TICKS))
    return new_figure(
        *earlier,
        bars(0, periods.current, colour),
        height=height,
        xaxis={"tickvals": list(ticks), "ticktext": [_tick(steps[n][0], periods) for n in ticks]},
        yaxis=money_axis(currency if is_money else None),
        bargap=0.25,
        showlegend=True,
    )


def _tick(step: Period, periods: Periods) -> str:
    if periods.current.days <= WEEKLY:
        return f"{step.first.day} {step.first:%b}"
    return f"{step.first:%b}" if periods.current.days <= YEAR + 1 else f"{step.first:%b %Y}"
