"""The dense cells of a subspace. A point's `customdata` is its cell, by which it is selected."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import get_colorscale, sample_colorscale

from analytics.explore.description import value_text
from analytics.explore.grid import Grid, Ridge
from analytics.explore.table import FeatureTable
from dashboard.figures.theme import INK, MUTED, PALE, PRIMARY, SPOT, UNASSIGNED, new_figure, plain

SPECTRA = {"Spectrum": "Spectrum", "Viridis": "Viridis", "Plasma": "Plasma"}
# The middle of Paul Tol's rainbow, which stays in order for the colour-blind.
SPECTRUM = ["#6f4c9b", "#4e79c5", "#549eb3", "#69b190", "#a6be54", "#dda73c", "#e67932", "#b8221e"]
FADED = 0.1
MOST_POINTS = 2_500  # on the parallel lines


@dataclass(frozen=True)
class Look:
    """For each dense cell: its colour, whether it stands out, and its group in words."""

    colours: np.ndarray
    bright: np.ndarray
    labels: np.ndarray


def cell_colours(ridge: Ridge, cut: float, spectrum: str) -> np.ndarray:
    """Clusters near in the order get near colours. A lone cluster is shaded along the order."""
    cluster = ridge.clusters(cut)
    if cluster.max() > 0:
        along = np.maximum(cluster, 0) / cluster.max()
    else:
        along = np.linspace(0, 1, len(cluster)).round(1)
    scale = get_colorscale(spectrum) if spectrum in SPECTRA.keys() - {"Spectrum"} else SPECTRUM
    stops, stop = np.unique(along * (1 if scale is SPECTRUM else 0.88), return_inverse=True)
    if scale is SPECTRUM:
        scale = [[i / 7, f"rgb{tuple(bytes.fromhex(c[1:]))}"] for i, c in enumerate(SPECTRUM)]
    colours = np.array(sample_colorscale(scale, stops.tolist()), dtype=object)[stop]
    return np.where(cluster >= 0, colours, UNASSIGNED)[np.argsort(ridge.order)]


def parallel_lines(table: FeatureTable, cells: Grid, look: Look, currency: str | None) -> go.Figure:
    """One line for each dense cell, through its means."""
    width, traces = len(cells.columns), []
    # Plotly takes a click only near a point, so a line has unseen ones between the axes.
    steps = int(np.clip(MOST_POINTS // (len(look.colours) * width), 1, 8))
    along = np.append(np.arange((width - 1) * steps + 1) / steps, np.nan)
    for bright, colour in sorted(set(zip(look.bright, look.colours, strict=True)), key=_layer):
        own = np.flatnonzero((look.bright == bright) & (look.colours == colour))
        heights = np.array([np.interp(along, range(width), means) for means in cells.means[own]])
        name = "<br>".join(map(plain, look.labels[own[0]].split(" · ")))
        traces.append(
            go.Scatter(
                x=np.tile(along, len(own)).astype(np.float32),
                y=heights.ravel().astype(np.float32),
                customdata=np.repeat(own, len(along)).tolist(),
                mode="lines+markers",
                line={"color": colour, "width": 1 if len(look.colours) > 60 else 2},
                marker={"size": 4, "opacity": 0},
                opacity=0.7 if bright else FADED,
                hovertemplate=f"{name}<extra></extra>",
            )
        )
    ticks = [
        {"x": place, "y": height, "text": plain(text, 14), "showarrow": False, "xanchor": "left"}
        | {"xshift": 4, "font": {"size": 10, "color": INK}, "bgcolor": "rgba(255,255,255,.75)"}
        for place, column in enumerate(cells.columns)
        for height, text in _marks(table, column, currency)
    ]
    names = [plain(table.attributes[column].name, 120 // width) for column in cells.columns]
    axis = {"tickvals": list(range(width)), "ticktext": names, "range": [-0.15, width - 0.3]}
    axis["ticklabeloverflow"] = "allow"
    return new_figure(
        *traces,
        height=240,
        xaxis=axis | {"showgrid": True, "gridcolor": MUTED, "zeroline": False, "fixedrange": True},
        yaxis={"visible": False, "range": [-0.05, 1.05]},
        annotations=ticks,
        showlegend=False,
        dragmode="select",
        selectdirection="d",
    )


def ridge_plot(ridge: Ridge, cut: float, look: Look) -> go.Figure:
    """The tree's edges in cluster order, over a band of the cells themselves."""
    top, order = max(ridge.edges.max(initial=0), cut, 0.1) * 1.08, ridge.order
    edges = go.Bar(
        x=np.arange(len(ridge.edges)) + 0.5,
        y=ridge.edges,
        marker={"color": np.where(ridge.edges > cut, INK, PALE), "line_width": 0},
        width=0.7,
        hoverinfo="skip",
        unselected={"marker": {"opacity": 1}},
    )
    band = go.Bar(
        x=np.arange(len(order)),
        y=np.full(len(order), -0.12 * top),
        width=1,
        customdata=order.tolist(),
        text=ridge.counts.tolist(),
        textposition="none",
        marker={"color": look.colours[order], "opacity": np.where(look.bright[order], 1, 0.2)},
        hovertemplate="A cell of %{text}<extra></extra>",
    )
    return new_figure(
        edges,
        band.update(marker_line_width=0),
        height=230,
        xaxis={"title": "Dense cells in order", "showticklabels": False, "fixedrange": True},
        yaxis={"title": "Gap to the next", "range": [-0.12 * top, top]},
        shapes=[_handle(cut)],
        barmode="overlay",
        barcornerradius=0,
        showlegend=False,
        hovermode="x",
        dragmode="select",
        selectdirection="h",
    )


def cut_trend(ridge: Ridge, cut: float) -> go.Figure:
    cuts = np.linspace(0, max(ridge.edges.max(initial=0), cut) * 1.05, 120)
    steps = go.Scatter(
        x=cuts.round(3).tolist(),
        y=ridge.trend(cuts),
        line={"shape": "hv", "color": PRIMARY},
        hovertemplate="%{y} groups at a cut of %{x}<extra></extra>",
    )
    figure = new_figure(steps, height=230, xaxis={"title": "Cut"}, hovermode="x")
    figure.add_vline(cut, line={"color": SPOT, "width": 1.5})
    return figure.update_yaxes(title="Groups", rangemode="tozero")


def density_plot(counts: np.ndarray, least: int, noun: str) -> go.Figure:
    """How full each cell is, the fullest first."""
    last = np.flatnonzero(np.diff(counts, append=0))  # of each run of equal counts
    curve = go.Scatter(
        x=np.r_[0, last + 1],
        y=np.r_[counts[0], counts[last]],
        line={"shape": "vh", "color": PRIMARY},
        mode="lines",
        fill="tozeroy",
        hovertemplate="%{x} cells hold at least %{y}<extra></extra>",
    )
    return new_figure(
        curve,
        xaxis={"title": "Cells, the fullest first"},
        yaxis={"title": f"{noun.capitalize()}s in the cell", "rangemode": "tozero"},
        shapes=[_handle(least)],
    )


def _handle(height: float) -> dict[str, Any]:
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": height, "y1": height}
    return line | {"line": {"color": SPOT, "width": 2.5}}


def _layer(key: tuple[bool, str]) -> tuple[bool, bool, str]:
    """Faded lines lie lowest, then those in no cluster."""
    return key[0], key[1] != UNASSIGNED, key[1]


def _marks(table: FeatureTable, column: int, currency: str | None) -> list[tuple[float, str]]:
    """A few real values along an axis, in its own units."""
    attribute, heights = table.attributes[column], table.scaled[:, column]
    wanted = np.linspace(0, 1, min(len(attribute.categories), 10) or 5)
    rows = {int(np.nanargmin(np.abs(heights - height))) for height in wanted}
    return [
        (heights[row], value_text(attribute, table.values[row, column], currency)) for row in rows
    ]
