"""The reordered customer × product heatmap."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from analytics.coclusters.picture import Tiles, Window
from analytics.formats import currency_prefix, money
from analytics.phrases import calm
from dashboard.figures.theme import INK, MUTED, RULE, SHADES, SPOT, new_figure, plain

SHADINGS = {"density": "Density", "lift": "Lift", "revenue": "Revenue"}
LEGENDS = {
    "density": "Share bought",
    "lift": "Times the expected",
    "revenue": "Revenue per account",
}
HEIGHT = 520
MOST_LABELS = 34  # on each axis
CHOSEN = "#f2a007"


class Label(NamedTuple):
    position: float
    text: str
    chosen: bool = False


@dataclass(frozen=True)
class Heatmap:
    """What is drawn for one window. Labels come in order of precedence."""

    window: Window
    tiles: Tiles
    row_names: list[str]  # one for each row of tiles, shown on hover
    column_names: list[str]
    titles: dict[tuple[int, int], str]  # the tiles that are co-clusters
    row_labels: list[Label]
    column_labels: list[Label]
    spots: np.ndarray  # (n, 2): the row and column of each recommended white spot
    chosen: Window | None


def heatmap_figure(
    heatmap: Heatmap, shading: str, currency: str | None, *, narrow: bool = False
) -> go.Figure:
    """`narrow` leaves room for the cells on a phone, with fewer and shorter labels."""
    window, tiles = heatmap.window, heatmap.tiles
    cells = {
        "x": tiles.column_edges,
        "y": tiles.row_edges,
        "xgap": int(tiles.single_cells and window.width <= 80),
        "ygap": int(tiles.single_cells and window.height <= 80),
    }
    shades = go.Heatmap(**cells, **_shading(tiles, shading, currency), **_hover(heatmap, currency))
    longest = max((len(label.text) for label in heatmap.row_labels), default=0)
    return new_figure(
        shades,
        _spots(heatmap, cells),
        height=HEIGHT,
        margin={
            "l": min(6 + 7 * longest, 74 if narrow else 138),
            "r": 40 if narrow else 66,
            "t": 104,
            "b": 34,
        },
        xaxis=_axis(tiles.column_edges, heatmap.column_names, window.left, window.right),
        yaxis=_axis(tiles.row_edges, heatmap.row_names, window.bottom, window.top),
        annotations=_labels(heatmap, narrow),
        shapes=_outline(heatmap.chosen),
        dragmode="zoom",
        showlegend=False,
    )


def _shading(tiles: Tiles, shading: str, currency: str | None) -> dict[str, Any]:
    if shading == "density":
        values, low, high = tiles.density, 0, _nearly_highest(tiles.density[tiles.ones > 0])
        high = high if values.size > 1 else 1  # a lone block is not dense for being the densest
        # Leaves bought cells a blue against which the red ones stand out.
        high, ticks = (2.1 if tiles.single_cells else high), {"tickformat": ".2~%"}
    elif shading == "lift":
        values, low, ticks = tiles.lift, 1, {"ticksuffix": "×"}
        high = max(2, _nearly_highest(values[values > 1]))
    else:
        values, low = tiles.revenue_per_customer, 0
        high = _nearly_highest(values[values > 0])
        ticks = {"tickprefix": plain(currency_prefix(currency))}
    bar = {"orientation": "h", "thickness": 7, "len": 0.62, "outlinewidth": 0, "nticks": 4}
    place = {"x": 1, "xanchor": "right", "y": 0, "yanchor": "top", "xpad": 0, "ypad": 8}
    return {
        "z": values.astype(np.float32),
        "zmin": low,
        "zmax": high or 1,
        "colorscale": SHADES,
        "showscale": not (tiles.single_cells and shading == "density"),
        "colorbar": bar | place | ticks | {"tickfont": {"size": 10}},
    }


def _nearly_highest(values: np.ndarray) -> float:
    """So that one outlier does not leave the rest pale."""
    return float(np.quantile(values, 0.995)) if values.size else 1.0


def _hover(heatmap: Heatmap, currency: str | None) -> dict[str, Any]:
    """Names reach the hover as the axes' hidden tick labels, so each is sent only once."""
    tiles = heatmap.tiles
    if tiles.single_cells:
        text = np.where(_spot_mask(heatmap), "White spot: recommended", "Not bought").astype(object)
        text[tiles.ones > 0] = [
            plain(f"Bought for {money(amount, currency)}")
            for amount in tiles.revenue[tiles.ones > 0]
        ]
        template = "<b>%{y}</b><br>%{x}<br>%{text}<extra></extra>"
        return {"text": text.tolist(), "hovertemplate": template}
    text = np.full(tiles.ones.shape, "", dtype=object)
    for tile, title in heatmap.titles.items():
        text[tile] = f"<b>{plain(title, 70)}</b><br>"
    return {
        "text": text.tolist(),
        "customdata": np.dstack([tiles.density, tiles.lift, tiles.revenue]).astype(np.float32),
        "hovertemplate": (
            "%{text}%{y}<br>%{x}<br>%{customdata[0]:.0%} bought, %{customdata[1]:.1f}× the expected"
            f"<br>Revenue {plain(currency_prefix(currency))}%{{customdata[2]:,.0f}}<extra></extra>"
        ),
    }


def _spot_mask(heatmap: Heatmap) -> np.ndarray:
    mask = np.zeros(heatmap.tiles.ones.shape, dtype=bool)
    rows, columns = heatmap.spots.T
    mask[rows - heatmap.window.top, columns - heatmap.window.left] = True
    return mask


def _spots(heatmap: Heatmap, cells: dict[str, Any]) -> go.Heatmap | go.Scatter:
    if heatmap.tiles.single_cells:
        return go.Heatmap(
            **cells,
            z=_spot_mask(heatmap).astype(np.uint8),
            zmin=0,
            zmax=1,
            colorscale=[[0, "rgba(255,255,255,0)"], [1, SPOT]],
            showscale=False,
            hoverinfo="skip",
        )
    rows, columns = heatmap.spots.T + 0.5
    marker = {
        "color": SPOT,
        "size": 5,
        "line": {"color": "white", "width": 0.8},
    }
    return go.Scatter(x=columns, y=rows, mode="markers", marker=marker, hoverinfo="skip")


def _axis(edges: np.ndarray, names: list[str], start: int, stop: int) -> dict[str, Any]:
    return {
        "range": [start, stop],
        "tickvals": (edges[:-1] + edges[1:]) / 2,
        "ticktext": [plain(name, 70) for name in names],
        "showticklabels": False,
        "ticks": "",
        "showgrid": False,
        "zeroline": False,
        "showline": True,
        "mirror": True,
        "linecolor": RULE,
        "automargin": False,
    }


def _labels(heatmap: Heatmap, narrow: bool) -> list[dict[str, Any]]:
    length, across = (10, MOST_LABELS // 2) if narrow else (20, MOST_LABELS)

    def look(label: Label) -> dict[str, Any]:
        font = {"size": 10.5} | (
            {"color": INK, "weight": 650} if label.chosen else {"color": MUTED}
        )
        return {"text": plain(calm(label.text), length), "font": font, "showarrow": False}

    window = heatmap.window
    beside = {"xref": "paper", "x": 0, "xanchor": "right", "xshift": -3}
    above = {"yref": "paper", "y": 1, "xanchor": "left", "yanchor": "bottom", "xshift": -8}
    return [
        *(
            look(label) | beside | {"y": label.position}
            for label in spaced(heatmap.row_labels, window.top, window.bottom)
        ),
        *(
            look(label) | above | {"x": label.position, "textangle": -52}
            for label in spaced(heatmap.column_labels, window.left, window.right, across)
        ),
    ]


def spaced(labels: list[Label], start: int, stop: int, most: int = MOST_LABELS) -> list[Label]:
    """The labels within the range that leave each other room, the chosen and earlier ones first."""
    room = (stop - start) / most
    kept: list[Label] = []
    for label in sorted(labels, key=lambda label: not label.chosen):
        apart = all(abs(label.position - other.position) >= room for other in kept)
        if apart and start <= label.position <= stop:
            kept.append(label)
    return kept


def _outline(block: Window | None) -> list[dict[str, Any]]:
    """A frame, and a thread up to its label that makes a small one easy to find."""
    if block is None:
        return []
    corners = {"x0": block.left, "x1": block.right, "y0": block.top, "y1": block.bottom}
    middle = (block.left + block.right) / 2
    thread = {"x0": middle, "x1": middle, "y0": 0, "y1": block.top}
    return [
        {"type": "line", "line": {"color": CHOSEN, "width": 1, "dash": "dot"}, **thread},
        {"type": "rect", "line": {"color": CHOSEN, "width": 2.5}, **corners},
    ]
