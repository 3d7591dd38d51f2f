"""Revenue by month."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from analytics import formats
from dashboard.figures.theme import PRIMARY, money_axis, new_figure, plain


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
