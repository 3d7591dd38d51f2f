"""Guo's matrix of all pairs of attributes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from analytics.explore.ordering import spanning_order
from analytics.explore.relations import Measure, Relations
from dashboard.figures.theme import INK, PALETTE, RULE, SHADES, new_figure, plain

PALETTES = {"Blue": "Blue", "Viridis_r": "Viridis", "Magma_r": "Magma", "Greys": "Grey"}
MOST_NAMED = 45
HOVER = (
    "<b>%{y}</b> and <b>%{x}</b><br>Conditional entropy %{customdata[0]:.3f}, relative "
    "%{customdata[1]:.3f}<br>Chi-squared %{customdata[2]:,.0f}<br>Correlation %{customdata[3]:.2f}"
    "<extra></extra>"
)


def attribute_matrix(
    names: Sequence[str],
    relations: Relations,
    picked: Sequence[int],
    *,
    measure: Measure = "relative",
    palette: str = "Blue",
    gamma: float = 1.0,
) -> go.Figure:
    """The measure below the diagonal and chi-squared above; the diagonal marks what is picked."""
    distances = relations.distances(measure)
    order, _ = spanning_order(distances)
    both = np.ix_(order, order)
    rows, columns = np.indices(distances.shape)
    below, above = _shade(1 - distances[both]), _shade(relations.chi_squared[both])
    measures = relations.entropy, relations.relative, relations.chi_squared, relations.correlation
    details = np.dstack([values[both] for values in measures])
    labels = [plain(names[column]) for column in order]
    chosen = np.isin(order, picked)
    axes = {"x": labels, "y": labels, "showscale": False, "hoverongaps": False}
    axes |= {"xgap": int(len(names) <= MOST_NAMED), "ygap": int(len(names) <= MOST_NAMED)}
    pairs = go.Heatmap(
        z=(np.where(rows > columns, below, above) ** gamma).astype(np.float32),
        customdata=details.round(3).tolist() if len(names) <= 100 else None,
        colorscale=palette if palette in PALETTES and palette != "Blue" else SHADES,
        zmin=0,
        zmax=1,
        hovertemplate=HOVER if len(names) <= 100 else "%{y} and %{x}<extra></extra>",
        **axes,
    )
    diagonal = go.Heatmap(
        z=np.where(rows == columns, chosen, np.nan).astype(np.float32),
        colorscale=[[0, RULE], [1, PALETTE[1]]],
        zmin=0,
        zmax=1,
        hoverinfo="skip",
        **axes,
    )
    named = np.flatnonzero(chosen | (len(names) <= MOST_NAMED))
    short = [plain(names[column], 22) for column in order]
    axis = {
        "type": "category",
        "tickvals": [labels[place] for place in named],
        "ticktext": [
            f'<b><span style="color:{INK}">{short[at]}</span></b>' if chosen[at] else short[at]
            for at in named
        ],
        "tickfont": {"size": 10 if len(names) > 15 else 12},
        "showgrid": False,
        "ticks": "",
        "fixedrange": True,
    }
    return new_figure(
        pairs,
        diagonal,
        xaxis=axis | {"tickangle": -60},
        yaxis=axis | {"autorange": "reversed"},
    )


def clicked_pair(names: Sequence[str], click: dict[str, Any]) -> set[int]:
    """By the labels, since Dash does not pass on a heatmap's customdata."""
    labels = {str(click["points"][0][axis]) for axis in "xy"}
    return {column for column, name in enumerate(names) if plain(name) in labels}


def _shade(strengths: np.ndarray) -> np.ndarray:
    """From 0 to 1. The strongest few pairs are often duplicates, and must not wash out the rest."""
    pairs = strengths[np.triu_indices(len(strengths), 1)]
    low, high = (pairs.min(), np.quantile(pairs, 0.98)) if len(pairs) > 1 else (0, pairs[0])
    return np.clip((strengths - low) / (high - low or 1.0), 0, 1)
