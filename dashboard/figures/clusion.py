"""The similarity picture, and the histograms of one of its blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from analytics.segments import clusion
from analytics.segments.layout import Layout
from dashboard.figures.theme import INK, SPOT, new_figure, plain, segment_colour

PIXELS = 420
NARROWEST = 0.4  # of an equal part, so that a segment of three accounts can be seen and clicked
MOST_LABELS = 30
# Equalised, a typical pair sits mid-scale; that must stay pale for the blocks to show.
SHADES = [[0, "#ffffff"], [0.45, "#e3ebfb"], [0.72, "#93b0ee"], [0.9, "#2f5fcd"], [1, "#10265e"]]


@dataclass(frozen=True)
class Band:
    """Some of the sample, drawn together."""

    rows: np.ndarray
    number: int | None = None
    name: str = ""
    colour: str | None = None


def segment_bands(picture: clusion.Picture, layout: Layout) -> list[Band]:
    order = np.argsort(picture.cells, kind="stable")
    return [
        Band(
            order[np.isin(picture.cells[order], segment.cells)],
            segment.number,
            segment.label,
            segment_colour(segment.colour),
        )
        for segment in layout
    ]


def similarity_picture(
    picture: clusion.Picture,
    bands: Sequence[Band],
    *,
    equalise: bool = True,
    related: np.ndarray | None = None,
    hints: tuple[str, str] = ("", ""),
    chosen: Sequence[int] = (),
    height: int = 400,
) -> go.Figure:
    """Dark where two accounts buy alike.

    With `related`, (bands, bands), blocks can be hovered and clicked: `clicked_block` reads the
    click, and `hints` end the hover of a diagonal block and of any other. `chosen` are outlined.
    """
    sizes = np.array([len(band.rows) for band in bands])
    parts = np.maximum(sizes / sizes.sum(), NARROWEST / len(bands))
    widths = np.maximum(np.rint(parts / parts.sum() * PIXELS), 1).astype(int)
    pixels = np.concatenate(
        [b.rows[np.arange(w) * len(b.rows) // w] for b, w in zip(bands, widths, strict=True)]
    )
    edges = np.r_[0, np.cumsum(widths)] - 0.5
    shades = clusion.shades(picture.pairs, equalise=equalise)[np.ix_(pixels, pixels)]
    traces = [
        go.Heatmap(z=shades, zmin=0, zmax=255, colorscale=SHADES, showscale=False, hoverinfo="skip")
    ]
    if related is not None:
        traces.append(_blocks(bands, edges, related, hints))

    middles = (edges[:-1] + edges[1:]) / 2
    labelled = bands[0].number is not None and len(bands) <= MOST_LABELS
    axis = {
        "tickvals": middles if labelled else middles[:1],
        "ticktext": [str(band.number) for band in bands] if labelled else [" "],
        "ticks": "",
        "tickfont": {"size": 12 if len(bands) <= 12 else 9},
        "showgrid": False,
        "zeroline": False,
        "showline": False,
        "fixedrange": True,
        "constrain": "domain",
        "automargin": False,
    }
    return new_figure(
        *traces,
        height=height,
        shapes=_shapes(bands, edges, chosen),
        margin={"l": 26, "r": 2, "t": 20, "b": 2},
        xaxis=axis | {"side": "top", "range": [-9, edges[-1] + 1], "tickangle": 0},
        yaxis=axis
        | {"range": [edges[-1] + 1, -9], "scaleanchor": "x", "constraintoward": "top"}
        | {"ticklabelstandoff": 2},
    )


def clicked_block(click: dict) -> tuple[int, int]:
    """The positions of the two bands whose block was clicked."""
    return divmod(int(click["points"][0]["z"]), 2**16)


def block_histograms(samples: Sequence[tuple[str, str, np.ndarray]]) -> go.Figure:
    """For each name, colour and similarities a histogram, one under the other on one scale."""
    edges, shares = clusion.histograms([values for _, _, values in samples])
    bars, titles, axes = [], [], {}
    for row, ((name, colour, values), share) in enumerate(zip(samples, shares, strict=True)):
        suffix, top = str(len(samples) - row).removeprefix("1"), 1 - row / len(samples)
        bars.append(
            go.Bar(
                x=(edges[:-1] + edges[1:]) / 2,
                y=share,
                yaxis=f"y{suffix}",
                marker={"color": colour, "cornerradius": 1},
                hovertemplate="%{y:.0%} of pairs at about %{x:.2f}<extra></extra>",
            )
        )
        average = f"average {values.mean():.2f}" if len(values) else "no pair to compare"
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": top - 0.03, "yanchor": "top"}
        titles.append(place | {"text": f"{plain(name)}: {average}", "showarrow": False})
        axes[f"yaxis{suffix}"] = {
            "domain": [top - 0.999 / len(samples), top - 0.13],
            "visible": False,
        }
    xaxis = {"title": {"text": "Similarity of two accounts", "standoff": 4}, "showline": True}
    return new_figure(
        *bars, height=256, showlegend=False, bargap=0.1, annotations=titles, xaxis=xaxis, **axes
    )


def _blocks(
    bands: Sequence[Band], edges: np.ndarray, related: np.ndarray, hints: tuple[str, str]
) -> go.Heatmap:
    """An invisible layer with a cell per block, which takes the hovers and clicks."""
    brief = len(bands) > MOST_LABELS  # names in thousands of hovers would outweigh the picture
    names = [f"{band.number} {'' if brief else plain(band.name, 40)}" for band in bands]

    def hover(row: int, column: int) -> str:
        if row == column:
            return f"<b>{names[row]}</b>{hints[0]}"
        return f"{names[row]}<br>{names[column]}<br>{related[row, column]:.0%} alike{hints[1]}"

    index = range(len(bands))
    return go.Heatmap(
        x=edges,
        y=edges,
        z=[[row * 2**16 + column for column in index] for row in index],
        text=[[hover(row, column) for column in index] for row in index],
        hoverinfo="text",
        opacity=0,
        showscale=False,
    )


def _shapes(bands: Sequence[Band], edges: np.ndarray, chosen: Sequence[int]) -> list[dict]:
    def box(x: np.ndarray, y: np.ndarray, **look: object) -> dict:
        return {"type": "rect", "x0": x[0], "x1": x[1], "y0": y[0], "y1": y[1], **look}

    first, last = edges[0], edges[-1]
    grid = "".join(f"M{at},{first}L{at},{last}M{first},{at}L{last},{at}" for at in edges)
    shapes = [{"type": "path", "path": grid, "line": {"color": INK, "width": 0.8}}]
    spans = {band.number: edges[at : at + 2] for at, band in enumerate(bands)}
    for band in bands:
        if band.colour:
            fill = {"fillcolor": band.colour, "line": {"width": 0}}
            span, margin = spans[band.number], np.array([-8, -2])
            shapes += [box(span, margin, **fill), box(margin, span, **fill)]
    outline = {"color": SPOT, "width": 2}
    return shapes + [box(spans[a], spans[b], line=outline) for a in chosen for b in chosen]
