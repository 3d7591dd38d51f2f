"""Charts on segments: the quality curve, the confusion table, moves, and two trends together."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from analytics import formats
from analytics.segments.layout import Layout
from dashboard.figures.theme import (
    PALE,
    PRIMARY,
    SHADES,
    SPOT,
    money_axis,
    new_figure,
    plain,
    segment_colour,
)

MOST_NAMED_COLUMNS = 14


def quality_curve(curve: Sequence[Sequence[float]], chosen: int) -> go.Figure:
    """`curve` has rows that begin with the number of segments, φ(Q) and φ(T)."""
    counts, plain_quality, penalised = np.array(curve).T[:3]
    hover = "%{x} segments: %{y:.3f}"
    return new_figure(
        go.Scatter(x=counts, y=plain_quality, name="Quality", line_color=PALE, hovertemplate=hover),
        go.Scatter(
            x=counts,
            y=penalised,
            name="Less a penalty for each segment",
            line_color=PRIMARY,
            hovertemplate=hover,
        ),
        go.Scatter(
            x=[chosen],
            y=[np.interp(chosen, counts, penalised)],
            name="Chosen",
            mode="markers",
            marker={"color": SPOT, "size": 12},
            hoverinfo="skip",
        ),
        height=240,
        xaxis={"title": "Number of segments", "dtick": 1 + counts.max() // 16},
    )


def confusion(counts: pd.DataFrame, layout: Layout, *, headings: Sequence[str] = ()) -> go.Figure:
    """Accounts per segment and value, shaded by their share of the segment."""
    values = counts.to_numpy()
    shares = values / np.maximum(values.sum(axis=1, keepdims=True), 1)
    hovers = [
        [
            f"{plain(segment.label)}<br>{plain(value, 60)}: {number:,} ({share:.0%})"
            for value, number, share in zip(counts.columns, *row, strict=True)
        ]
        for segment, *row in zip(layout, values, shares, strict=True)
    ]
    cells = go.Heatmap(
        z=shares,
        text=[[f"{number:,}" if number else "" for number in row] for row in values],
        texttemplate="%{text}",
        hovertext=hovers,
        hoverinfo="text",
        colorscale=SHADES,
        zmin=0,
        showscale=False,
        xgap=2,
        ygap=2,
    )

    def axis(labels: list[str]) -> dict:
        ticks = {"tickvals": list(range(len(labels))), "ticktext": labels, "ticks": ""}
        return ticks | {"showgrid": False, "zeroline": False, "fixedrange": True}

    return new_figure(
        cells,
        height=130 + (30 if len(layout) < 14 else 22) * len(layout),
        xaxis=axis([plain(value, 22) for value in headings or counts.columns]) | {"side": "top"},
        yaxis=axis([plain(f"{each.number} {each.label}", 36) for each in layout])
        | {"autorange": "reversed"},
    )


def flows(moves: pd.DataFrame, layout: Layout) -> go.Figure:
    """Accounts per segment and the earlier segment they came from, newcomers last."""
    numbers = [segment.number for segment in layout]
    origins = moves["previous_segment"].fillna(0)
    ended = sorted(set(origins) - {*numbers, 0})
    before = [number for number in [*numbers, *ended, 0] if number in set(origins)]
    counts = moves.groupby(["segment", origins])["customers"].sum().unstack(fill_value=0)
    counts = counts.reindex(index=numbers, columns=before, fill_value=0)
    names = moves.groupby(origins)["previous_name"].first()[before]
    counts.columns = [f"From {name}" if number else name for number, name in names.items()]
    named = len(before) <= MOST_NAMED_COLUMNS
    headings = [f"{n} {name if named else ''}" if n else "New" for n, name in names.items()]
    return confusion(counts, layout, headings=headings)


def trends(
    months: np.ndarray, series: Sequence[tuple[str, int, np.ndarray]], currency: str | None
) -> go.Figure:
    """A line for each segment's name, colour index and revenue by month."""
    lines = (
        go.Scatter(
            x=months.astype(str),
            y=revenue,
            name=plain(name, 40),
            line_color=segment_colour(colour),
            hovertext=[plain(formats.money(value, currency)) for value in revenue],
            hoverinfo="text",
        )
        for name, colour, revenue in series
    )
    xaxis = {"type": "date", "tickformat": "%b %Y", "ticklabelstandoff": 6}
    return new_figure(*lines, height=290, hovermode="x", xaxis=xaxis, yaxis=money_axis(currency))
