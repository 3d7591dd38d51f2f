"""One segment in depth, and the accounts that are in none."""

from typing import Any

from dash import html

from analytics import formats
from analytics.pipeline.segment_drafts import find
from analytics.pipeline.stored_segments import StoredSegments
from analytics.reports.report import Params
from analytics.reports.segment_details import OVER_REPRESENTED
from analytics.reports.segments import PROFILES, SEGMENTS, UNASSIGNED
from analytics.segments.layout import Segment
from dashboard.components.blocks import (
    button_link,
    card,
    chart,
    columns,
    download_link,
    page_header,
    segment_label,
    stat,
    stats,
)
from dashboard.components.grid import table_card
from dashboard.figures.revenue import revenue_trend
from dashboard.figures.theme import segment_colour
from dashboard.links import href
from dashboard.page import Page
from dashboard.pages.segments import parts
from dashboard.site import Site
from db.queries.snapshot import Snapshot

HIDDEN = ("segment_name", "previous_name")


def render(site: Site, snapshot: Snapshot, params: Params) -> Any:
    stored = StoredSegments(snapshot)
    if params["id"] == UNASSIGNED:
        why = "These accounts bought nothing, or returned all that they bought."
        return [
            page_header("Unassigned accounts", why),
            table_card("Accounts", SEGMENTS, {"segment": UNASSIGNED}, rows=15, hide=HIDDEN),
        ]
    segment = find(stored.layout, params["id"])
    this = {"segment": str(segment.number)}
    return [
        page_header(
            segment_label(segment.number, segment.label, segment.colour, linked=False),
            _size(stored, segment),
            download_link(SEGMENTS.name, this, label="Accounts"),
            button_link("Rename or split", href("/segments/workbench", this), primary=False),
            button_link("Compare", href("/segments/compare", this), primary=False),
            button_link("Call list", href("/recommendations", this)),
        ),
        _behaviour(stored, segment),
        parts.profile_tables(stored, segment, PROFILES, {}),
        columns(_trend(stored, segment), _attributes(stored, this)),
        table_card("Accounts", SEGMENTS, this, subtitle="The largest first.", hide=HIDDEN),
    ]


def _size(stored: StoredSegments, segment: Segment) -> str:
    cells = stored.cells
    accounts, revenue = cells.sizes[segment.cells].sum(), cells.revenue[segment.cells].sum()
    return (
        f"Segment {segment.number}: {formats.counted(accounts, 'account')} "
        f"({formats.percent(accounts / cells.sizes.sum())} of all) and "
        f"{formats.money(revenue, stored.snapshot.currency, compact=True)} "
        f"({formats.percent(revenue / cells.revenue.sum())} of revenue). Averages per account:"
    )


def _behaviour(stored: StoredSegments, segment: Segment) -> html.Div:
    ours, everyone = (parts.behaviour_texts(stored, c) for c in (segment.cells, slice(None)))
    return stats(
        *(
            stat(label, value, f"All accounts: {usual}")
            for label, value, usual in zip(parts.BEHAVIOUR, ours, everyone, strict=True)
            if usual != formats.MISSING
        )
    )


def _trend(stored: StoredSegments, segment: Segment) -> html.Section | None:
    behaviour = stored.behaviour
    if not len(behaviour.months):
        return None
    figure = revenue_trend(
        zip(
            behaviour.months.astype(str), behaviour.revenue[segment.cells].sum(axis=0), strict=True
        ),
        stored.snapshot.currency,
        today=stored.part.as_of,
        colour=segment_colour(segment.colour),
        height=270,
    )
    return card("Revenue by month", chart(figure), subtitle="Of today's members, net of returns.")


def _attributes(stored: StoredSegments, this: Params) -> html.Section | None:
    if not len(stored.attributes.value):
        return None
    return table_card(
        "Who they are",
        OVER_REPRESENTED,
        this,
        subtitle="Attributes more common here than luck explains.",
        rows=5,
        empty="No attribute is more common here than luck explains.",
    )


PAGES = (Page("/segments/<id>", "Segment", render, role="manager"),)
