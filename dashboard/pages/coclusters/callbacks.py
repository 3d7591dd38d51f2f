"""Choosing a co-cluster, zooming, and redrawing what depends on them."""

from typing import Any

from dash import Input, Output, State, ctx, html, no_update

from analytics import formats
from dashboard.actions import navigate
from dashboard.figures.coclusters import LEGENDS, SHADINGS, Heatmap, heatmap_figure
from dashboard.links import href
from dashboard.pages.coclusters import details, zoom
from dashboard.pages.coclusters.layout import CHOSEN, SHADING, TAB, ZOOM
from dashboard.pages.coclusters.matrix import Matrix, read_window, window_text
from dashboard.site import Site

HEATMAP = "cocluster-heatmap"
SCOPE = State("cocluster-scope", "data")


def register(site: Site) -> None:
    site.clientside("coclusters.reveal", Input(CHOSEN, "value"))

    @site.callback(Input("cocluster-industry", "value"), SCOPE, prevent_initial_call=True)
    def choose_industry(industry: str, shown: str | None) -> None:
        if (industry or None) != (shown or None):
            navigate(href("/coclusters", {"industry": industry}))

    @site.callback(
        Output(CHOSEN, "value"),
        Output(ZOOM, "data"),
        Output(HEATMAP, "clickData"),  # cleared, so that a second click on a block is heard too
        Input(CHOSEN, "value"),
        Input(HEATMAP, "clickData"),
        Input(HEATMAP, "relayoutData"),
        *(Input(f"cocluster-{name}", "n_clicks") for name in ("zoom-in", "zoom-out", "whole")),
        State(ZOOM, "data"),
        SCOPE,
        prevent_initial_call=True,
    )
    def steer(chosen: str, click: Any, change: Any, *rest: Any) -> tuple[Any, Any, None]:
        *_, before, industry = rest
        with site.read() as snapshot:
            matrix = Matrix(snapshot, industry)
        window, picked = read_window(matrix, before), chosen
        source = ctx.triggered[0]["prop_id"] if ctx.triggered[0]["value"] else ""
        if source.endswith(".clickData"):
            point = click["points"][0]
            picked = matrix.cocluster_at(point["y"], point["x"]) or ""
        block = matrix.block(matrix.coclusters[picked]) if picked in matrix.coclusters else None

        again = source.endswith(".clickData") and picked == chosen and window is None
        if again or source.startswith("cocluster-zoom-in"):
            window = zoom.closer(window or matrix.home, block)
        elif source.startswith("cocluster-zoom-out"):
            window = zoom.further(window, matrix.home)
        elif source.startswith("cocluster-whole"):
            window = None
        elif source.endswith(".relayoutData") and any("range" in key for key in change):
            window = zoom.dragged(window or matrix.home, change)
        elif source.endswith(".value") and window and block:
            window = zoom.around(block)
        after = window_text(window and matrix.fit(window))
        # A double click leaves Plotly's own range, which only a redraw puts right.
        unmoved = after == before and not (change or {}).get("xaxis.autorange")
        return (
            picked if picked not in ("", chosen) else no_update,
            no_update if unmoved else after,
            None,
        )

    @site.callback(
        Output(HEATMAP, "figure"),
        Output("cocluster-caption", "children"),
        Input(CHOSEN, "value"),
        Input(ZOOM, "data"),
        Input(SHADING, "value"),
        SCOPE,
    )
    def draw(chosen: str, window: str | None, shading: str, industry: str | None) -> Any:
        shading = shading if shading in SHADINGS else "density"
        with site.read() as snapshot:
            matrix = Matrix(snapshot, industry)
            heatmap = matrix.heatmap(read_window(matrix, window), matrix.coclusters.get(chosen))
            figure = heatmap_figure(heatmap, shading, snapshot.currency)
        return figure, _caption(matrix, heatmap, shading)

    @site.callback(
        Output("cocluster-summary", "children"),
        Output("cocluster-spots", "children"),
        Input(CHOSEN, "value"),
        SCOPE,
    )
    def describe(chosen: str, industry: str | None) -> Any:
        with site.read() as snapshot:
            if cocluster := Matrix(snapshot, industry).coclusters.get(chosen):
                summary = details.summary(cocluster, snapshot.currency)
                return summary, details.white_spot_table(snapshot, cocluster)
        return None, None

    @site.callback(
        Output("cocluster-tab", "children"), Input(CHOSEN, "value"), Input(TAB, "value"), SCOPE
    )
    def show_tab(chosen: str, tab: str, industry: str | None) -> Any:
        with site.read() as snapshot:
            cocluster = Matrix(snapshot, industry).coclusters.get(chosen)
            return cocluster and details.tab_content(snapshot, cocluster, tab)


def _caption(matrix: Matrix, heatmap: Heatmap, shading: str) -> list[Any]:
    window = heatmap.window
    shown = (
        f"{formats.counted(window.height, 'account')} × {formats.counted(window.width, 'product')}"
    )
    if window == matrix.home and window.width < matrix.scope.products:
        shown += f", without {matrix.scope.long_tail:,} seldom bought"
    single = heatmap.tiles.single_cells
    shade = "Bought" if single and shading == "density" else LEGENDS[shading]
    return [
        html.Span(shade, className="key key-bought"),
        html.Span(
            "Recommended white spots" if single else "Best white spots", className="key key-spot"
        ),
        html.Span(f"{shown}. Click a block, or drag to zoom."),
    ]
