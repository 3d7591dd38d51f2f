"""Who changed segments with the last analysis."""

from typing import Any

from analytics import formats
from analytics.pipeline.stored_segments import StoredSegments
from analytics.reports.report import Params
from analytics.reports.segment_details import MOVES, move_table
from analytics.reports.segments import SEGMENTS
from dashboard.components.blocks import card, chart, columns, empty_state, page_header
from dashboard.components.grid import table_card
from dashboard.figures.segments import flows
from dashboard.page import Page
from dashboard.site import Site
from db.queries.snapshot import Snapshot


def render(site: Site, snapshot: Snapshot, params: Params) -> Any:
    stored = StoredSegments(snapshot)
    moves = move_table(stored)
    if moves.empty:
        text = "After the next analysis, this page shows who changed segments."
        return empty_state("Nothing to compare with yet", text, level=1)
    new = moves["previous_segment"].isna()
    stayed = (moves["previous_segment"] == moves["segment"]).fillna(False)
    kept, moved, joined = (moves["customers"][rows].sum() for rows in (stayed, ~stayed & ~new, new))
    summary = (
        f"Since the analysis before, {formats.counted(kept, 'account')} stayed, "
        f"{formats.count(moved)} moved and {formats.count(joined)} joined."
    )
    if not kept:
        summary = "None of the earlier segments continues, so all of today's have new numbers."
    return [
        page_header("Who moved", summary),
        columns(
            card(
                "Before and now",
                chart(flows(moves, stored.layout)),
                subtitle="A row is a segment now, a column the one its accounts were in before.",
            ),
            table_card("Moves", MOVES, rows=9, empty="Nobody moved."),
        ),
        table_card(
            "Accounts that moved",
            SEGMENTS,
            {"moved": "yes"},
            hide=("orders", "products", "parent", "activity", "next_name"),
            empty="Nobody moved.",
        ),
    ]


PAGES = (Page("/segments/moves", "Who moved", render, role="manager", tab=3),)
