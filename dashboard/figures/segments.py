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
    UNASSIGNED,
    money_axis,
    new_figure,
    plain,
    segment_colour,
)


def quality_curve(curve: Sequence[Sequence[float]], chosen: int) -> go.Figure:
    """`curve` has rows of the number of segments, the quality and the penalised quality."""
    counts, plain_quality, penalised = np.array(curve).T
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
            y=penalised[counts == chosen],
            name="Chosen",
            mode="markers",
            marker={"color": SPOT, "size": 12},
            hoverinfo="skip",
        ),
        height=240,
        xaxis={"title": "Number of segments", "dtick": 1},
    )


def confusion(counts: pd.DataFrame, layout: Layout) -> go.Figure:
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
        height=90 + 30 * len(layout),
        xaxis=axis([plain(value, 18) for value in counts.columns]) | {"side": "top"},
        yaxis=axis([plain(segment.label, 28) for segment in layout]) | {"autorange": "reversed"},
    )


def flows(moves: pd.DataFrame, layout: Layout) -> go.Figure:
    """Accounts from the earlier segments, on the left, to today's; those who stayed are pale."""
    colours = {segment.number: segment_colour(segment.colour) for segment in layout}
    origins = moves["previous_segment"].fillna(0)
    sources, numbers = pd.factorize(origins)
    targets = {segment.number: len(numbers) + at for at, segment in enumerate(layout)}
    names = [*moves["previous_name"].groupby(sources).first(), *(each.label for each in layout)]
    stayed = (origins == moves["segment"]).to_numpy(dtype=bool)
    diagram = go.Sankey(
        arrangement="fixed",
        node={
            "label": [plain(name, 36) for name in names],
            "color": [colours.get(number, UNASSIGNED) for number in [*numbers, *targets]],
            "line": {"width": 0},
            "pad": 10,
            "thickness": 12,
            "hoverinfo": "none",
        },
        link={
            "source": sources,
            "target": moves["segment"].map(targets),
            "value": moves["customers"],
            "color": np.where(stayed, "rgba(170,178,192,0.2)", "rgba(36,86,201,0.45)").tolist(),
            "customdata": [formats.counted(number, "account") for number in moves["customers"]],
            "hovertemplate": "%{source.label} → %{target.label}<br>%{customdata}<extra></extra>",
        },
    )
    return new_figure(diagram, height=max(400, 24 * len(layout)))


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
    xaxis = {"type": "date", "tickformat": "%b %Y"}
    return new_figure(*lines, height=250, hovermode="x", xaxis=xaxis, yaxis=money_axis(currency))
