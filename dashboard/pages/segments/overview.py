"""All segments at a glance: their balance, their picture and their profiles."""

from typing import Any

from dash import Input, Output, html

from analytics import formats
from analytics.pipeline.stored_segments import StoredSegments
from analytics.reports.report import Params
from analytics.reports.segments import PROFILES, SEGMENT_LIST, SEGMENTS, UNASSIGNED
from analytics.segments.layout import relatedness
from dashboard.components.blocks import (
    button_link,
    card,
    chart,
    columns,
    download_link,
    link_to,
    notice,
    page_header,
)
from dashboard.components.controls import filter_bar, param_id, select
from dashboard.components.grid import table_card
from dashboard.figures.clusion import segment_bands, similarity_picture
from dashboard.links import href
from dashboard.page import Page
from dashboard.pages.segments import parts
from dashboard.site import Site
from db.queries.snapshot import Snapshot

CHOSEN = param_id("segments", "segment")


def render(site: Site, snapshot: Snapshot, params: Params) -> Any:
    stored = StoredSegments(snapshot)
    layout = stored.layout
    chosen = parts.chosen_or_first(layout, params.get("segment"))
    picture = stored.picture(parts.own_measure(stored))
    related = relatedness([segment.cells for segment in layout], stored.cells)
    figure = similarity_picture(picture, segment_bands(picture, layout), related=related)
    return [
        page_header(
            "Segments",
            parts.describe_run(stored),
            download_link(SEGMENTS.name, label="All accounts"),
            button_link("New analysis", href("/data"), primary=False),
            button_link("Merge, split or rename", href("/segments/workbench")),
        ),
        *(notice(note) for note in stored.summary["notes"]),
        columns(
            card(
                "Balance",
                parts.balance_chart(stored, layout),
                _unassigned(stored.summary["unassigned"]),
                subtitle=f"By {parts.balanced_by(stored)}; the grey band is even. "
                "Related segments are adjacent.",
            ),
            card(
                "Who buys like whom",
                chart(figure, className="similarity"),
                subtitle="Each row and column is an account, dark where two buy alike. "
                "A dark square on the diagonal is a tight segment.",
            ),
            widths=(3, 2),
        ),
        table_card("What marks each segment", SEGMENT_LIST, rows=min(len(layout), 20)),
        filter_bar(select("Profile of", parts.segment_choices(layout), chosen.number, id=CHOSEN)),
        html.Div(parts.profile_tables(stored, chosen, PROFILES, {}), id="segment-profiles"),
    ]


def _unassigned(count: int) -> html.P | None:
    if not count:
        return None
    link = link_to("segment", UNASSIGNED, f"{formats.counted(count, 'account')} unassigned")
    return html.P([link, ": no purchases, or everything returned."], className="segment-footnote")


def register(site: Site) -> None:
    @site.callback(
        Output("segment-profiles", "children"), Input(CHOSEN, "value"), prevent_initial_call=True
    )
    def show_profiles(number: str) -> Any:
        with site.read() as snapshot:
            stored = StoredSegments(snapshot)
            chosen = parts.chosen_or_first(stored.layout, number)
            return parts.profile_tables(stored, chosen, PROFILES, {})


PAGES = (Page("/segments", "Segments", render, role="manager", register=register, tab=0),)
