"""The overview."""

from typing import Any

from analytics.reports.customers import CUSTOMERS
from analytics.reports.report import Params
from dashboard.components.blocks import card, chart, page_header, stat, stats
from dashboard.components.controls import filter_bar, param_select, search_box
from dashboard.components.grid import table_card
from dashboard.figures.revenue import revenue_trend
from dashboard.page import Page
from dashboard.site import Site
from db.snapshot import Snapshot


def render(site: Site, snapshot: Snapshot, params: Params) -> Any:
    return [
        page_header("Overview", "Sub"),
        filter_bar(
            search_box("o", "Search", "x", params),
            param_select("o", "a", "A", ["x"], params, blank="All"),
        ),
        stats(stat("Revenue", "€1.2M", "note"), stat("Revenue", "€1.2M", "note")),
        card(
            "Trend",
            chart(revenue_trend([("2024-01", 1000), ("2024-09", 30000)], "EUR", height=120)),
        ),
        table_card("Accounts", CUSTOMERS, rows=5),
        table_card("Accounts", CUSTOMERS, {"revenue.from": "1e9"}),
    ]


PAGES = (Page("/", "Overview", render, role="rep"),)
