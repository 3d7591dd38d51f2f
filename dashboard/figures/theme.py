"""The one Plotly template and palette."""

import html
from typing import Any

import plotly.graph_objects as go

from analytics.formats import currency_prefix

INK, MUTED, RULE = "#17233b", "#5a6780", "#e4e8f0"
PRIMARY, PALE, SPOT = "#2456c9", "#b9cbf3", "#d62f3c"
FONT = "Inter, system-ui, -apple-system, Segoe UI, Roboto, sans-serif"
# Okabe and Ito's and Paul Tol's colour-blind-safe sets. Names always stand beside the colours.
PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933",
    "#882255", "#44aa99", "#ddcc77", "#aa4499", "#117733", "#ee8866", "#6699cc", "#663333",
    "#bbcc33", "#ffaabb", "#225555", "#99ddff",
)  # fmt: skip
UNASSIGNED = "#aab2c0"
SHADES = [[0, "#ffffff"], [0.35, "#a9c0f2"], [0.7, "#3f6fdb"], [1, "#10265e"]]

CHART_CONFIG = {"displaylogo": False, "showSendToCloud": False, "showTips": False}

_AXIS = {"gridcolor": RULE, "linecolor": RULE, "zerolinecolor": RULE, "automargin": True}
TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "colorway": [PRIMARY, *PALETTE[1:]],
        "colorscale": {"sequential": SHADES},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 4, "r": 8, "t": 8, "b": 4},
        "xaxis": _AXIS | {"showgrid": False},
        "yaxis": _AXIS | {"ticklabelstandoff": 6},
        "hoverlabel": {
            "bgcolor": INK,
            "bordercolor": INK,
            "align": "left",
            "font": {"family": FONT, "color": "white"},
        },
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "barcornerradius": 3,
        "dragmode": False,
    }
)


def new_figure(*traces: Any, height: int = 280, **layout: Any) -> go.Figure:
    return go.Figure(list(traces), layout={"template": TEMPLATE, "height": height, **layout})


def segment_colour(index: int | None) -> str:
    return UNASSIGNED if index is None else PALETTE[index % len(PALETTE)]


def plain(text: object, limit: int | None = None) -> str:
    """Users' text for a label or hover, where Plotly would read tags and %{templates}."""
    shown = str(text)
    if limit and len(shown) > limit:
        shown = shown[: limit - 1].rstrip() + "…"
    return html.escape(shown, quote=False).replace("%{", "&#37;{")


def money_axis(currency: str | None) -> dict[str, Any]:
    return {"tickprefix": plain(currency_prefix(currency)), "rangemode": "tozero"}
