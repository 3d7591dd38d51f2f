"""The share of revenue that the largest accounts or products make."""

import numpy as np
import plotly.graph_objects as go

from analytics import formats
from dashboard.figures.theme import PRIMARY, SPOT, new_figure

MOST_POINTS = 200


def pareto_curve(shares: np.ndarray, marked: int, noun: str) -> go.Figure:
    """`shares` are those of the largest 1, 2, ...; the point of the largest `marked` stands out."""
    counts = np.unique(np.geomspace(1, len(shares), MOST_POINTS).round().astype(int))

    def points(chosen: list[int], **look: object) -> go.Scatter:
        values = [float(shares[count - 1]) if count else 0 for count in chosen]
        hovers = [
            f"{formats.counted(count, noun)}: {formats.percent(value)}"
            for count, value in zip(chosen, values, strict=True)
        ]
        return go.Scatter(x=chosen, y=values, hovertext=hovers, hoverinfo="text", **look)

    return new_figure(
        points([0, *counts.tolist()], mode="lines", line={"color": PRIMARY}, fill="tozeroy"),
        points([marked], mode="markers", marker={"color": SPOT, "size": 9}),
        height=190,
        showlegend=False,
        xaxis={"title": f"{noun.capitalize()}s, the largest first", "range": [0, len(shares)]},
        yaxis={"tickformat": ".0%", "range": [0, 1.04], "dtick": 0.2},
    )
