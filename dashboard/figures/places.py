"""Rows on a map. It is a plain scatter in web Mercator, so it needs nothing from any other host."""

from typing import Any
from urllib.parse import urlsplit

import numpy as np
import plotly.graph_objects as go

from analytics.explore.table import FeatureTable
from dashboard.figures.theme import UNASSIGNED, new_figure, plain

MOST_POINTS = 3_000
LAST_LATITUDE = 85.0  # where Mercator's square ends
MOST_ZOOM = 12


def place_map(
    table: FeatureTable,
    cells: np.ndarray,
    colours: np.ndarray,
    selected: np.ndarray | None,
    *,
    tiles: str | None = None,
) -> go.Figure:
    """Each row in the colour of its cell. `tiles` is an address with {z}, {x} and {y} in it."""
    columns = [table.column_of("longitude"), table.column_of("latitude")]
    if None in columns:
        return new_figure()
    degrees = table.values[:, np.array(columns)].astype(float)
    rows = np.flatnonzero(~np.isnan(degrees).any(axis=1))[:MOST_POINTS]
    x, y = degrees[rows, 0], mercator(degrees[rows, 1])
    colour = np.append(colours, UNASSIGNED)[cells[rows]]
    bright = np.ones(len(rows), bool) if selected is None else selected[rows]
    groups = [(0.2, ~bright), (0.85, bright)]  # in random order, so no colour hides the others
    traces = (
        go.Scatter(
            x=x[own].astype(np.float32),
            y=y[own].astype(np.float32),
            customdata=cells[rows[own]].tolist(),
            text=[plain(key, 40) for key in table.ids[rows[own]]],
            mode="markers",
            marker={
                "color": np.where(bright, colour, UNASSIGNED)[own],
                "size": 5,
                "opacity": opacity,
            },
            hovertemplate="%{text}<extra></extra>",
        )
        for opacity, own in groups
    )
    parallels = np.unique(np.histogram_bin_edges(degrees[rows, 1], 4).round())
    figure = new_figure(
        *traces,
        height=300,
        xaxis={"ticksuffix": "°", "showgrid": True, "zeroline": False},
        yaxis={"scaleanchor": "x", "zeroline": False, "tickvals": mercator(parallels)}
        | {"ticktext": [f"{latitude:g}°" for latitude in parallels]},
        showlegend=False,
        dragmode="zoom",
    )
    if tiles and len(rows):
        credit = {"text": plain(f"Map: {urlsplit(tiles).hostname}"), "showarrow": False}
        corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0}
        figure.update_layout(images=_tiles(tiles, x, y), annotations=[credit | corner])
    return figure


def mercator(latitudes: np.ndarray) -> np.ndarray:
    """In degrees of longitude, so that the world is a square from −180 to 180."""
    clipped = np.radians(np.clip(latitudes, -LAST_LATITUDE, LAST_LATITUDE))
    return np.degrees(np.arcsinh(np.tan(clipped)))


def _tiles(address: str, x: np.ndarray, y: np.ndarray) -> list[dict[str, Any]]:
    span = max(np.ptp(x), 2 * np.ptp(y), 1e-3)
    zoom = int(np.clip(np.log2(360 / span) + 2, 0, MOST_ZOOM))
    side = 360 / 2**zoom

    def covering(values: np.ndarray, reach: float) -> range:
        middle = (values.min() + values.max()) / 2 + 180
        first, last = (int((middle + way * reach) // side) for way in (-1, 1))
        return range(max(first, 0), min(last + 1, 2**zoom))

    return [
        {
            "source": address.replace("{z}", str(zoom))
            .replace("{x}", str(i))
            .replace("{y}", str(j)),
            "xref": "x",
            "yref": "y",
            "x": i * side - 180,
            "y": 180 - j * side,
            "sizex": side,
            "sizey": side,
            "sizing": "stretch",
            "layer": "below",
        }
        for i in covering(x, 0.7 * span)
        for j in covering(-y, 0.35 * span)
    ]
