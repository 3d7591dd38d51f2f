"""The overview: how sales stand, and where to start."""

from datetime import date
from typing import Any

import sqlalchemy as sa
from dash import html

from analytics import formats
from analytics.reports.report import Params
from dashboard.components.blocks import (
    button_link,
    card,
    chart,
    columns,
    link_to,
    page_header,
    segment_label,
    stat,
    stats,
)
from dashboard.components.freshness import stale_notice
from dashboard.components.offers import account_title
from dashboard.components.revenue import revenue_stat
from dashboard.figures.revenue import revenue_trend
from dashboard.links import href
from dashboard.page import Page
from dashboard.site import Site
from db.queries import overview
from db.queries.call_list import Call, calls, open_worth
from db.queries.offers import OFFERS
from db.queries.segments import segment_list
from db.queries.snapshot import TOTALS, NoResult, Snapshot

BEST_CALLS = 6
MOST_SEGMENTS = 12


def render(site: Site, snapshot: Snapshot, params: Params) -> Any:
    run, months = snapshot.require(TOTALS), overview.months(snapshot)
    trend = chart(revenue_trend(months, snapshot.currency, today=run.as_of, height=185))
    left = [card("Revenue by month", trend) if months else None, _segments(snapshot)]
    whose = f"The accounts of {snapshot.viewer.owner}" if snapshot.viewer.owner else None
    return [
        page_header("Overview", whose),
        stale_notice(snapshot),
        _figures(snapshot),
        columns(
            _best_calls(snapshot),
            html.Div(left) if any(part is not None for part in left) else None,
        ),
    ]


def _figures(snapshot: Snapshot) -> html.Div:
    run, totals, currency = snapshot.require(TOTALS), overview.headline(snapshot), snapshot.currency
    active = f"{totals['active_customers']:,} bought in the last 12 months" if run.as_of else None
    figures = [
        revenue_stat(totals, currency),
        stat("Customers", formats.count(totals["customers"]), active),
    ]
    offered = snapshot.part(OFFERS)
    if offered and offered.summary["measured"]:
        worth = formats.money(open_worth(snapshot), currency, compact=True)
        days = f"expected in the next {offered.summary['horizon']} days"
        figures.append(stat("Open opportunities", worth, days))
    analysed = f"analysed {formats.day(run.finished_at)}"
    if last_sale := run.summary["last_date"]:
        figures.append(stat("Sales up to", formats.day(date.fromisoformat(last_sale)), analysed))
    else:
        figures.append(stat("Sales lines", formats.count(run.summary["lines"]), analysed))
    return stats(*figures)


def _best_calls(snapshot: Snapshot) -> html.Section:
    try:
        best = calls(snapshot, {}, start=0, size=BEST_CALLS)
    except NoResult as error:
        return card("Best calls to make", html.P(str(error), className="muted"))
    rows = [_call(snapshot, call) for call in best]
    nothing = html.P("No offer is open.", className="muted")
    return card(
        "Best calls to make",
        html.Ul(rows, className="best-calls") if rows else nothing,
        subtitle="The accounts with the most to gain, each with its best offer.",
        actions=[button_link("Open the call list", href("/recommendations"))],
    )


def _call(snapshot: Snapshot, call: Call) -> html.Li:
    offer = call.offers[0]
    name = link_to(
        "customer", offer.customer_id, account_title(offer.customer_name, offer.customer_id)
    )
    verb = "Offer " if offer.kind == "new" else "Overdue: "
    what = html.Div([verb, link_to("product", offer.product_id, offer.product_name)])
    count = html.Div(formats.counted(len(call.offers), "offer"), className="muted")
    value = None
    if offer.expected_value is not None:
        expected = sum(each.expected_value or 0 for each in call.offers)
        value = html.Strong(formats.money(expected, snapshot.currency))
    return html.Li([html.Div([html.Strong(name), what]), html.Div([value, count])])


def _segments(snapshot: Snapshot) -> Any:
    run = snapshot.part("segments")
    if run is None or not snapshot.viewer.may("manager"):
        return None
    listed = segment_list(run.run_id)
    found = snapshot.rows(sa.select(listed).order_by(listed.c.position))
    rows = [
        html.Li(
            html.Div(
                [
                    segment_label(segment.segment, segment.name, segment.colour),
                    html.Span(formats.count(segment.customers), className="figure-text muted"),
                ]
            )
        )
        for segment in found[:MOST_SEGMENTS]
    ]
    return card(
        "Segments",
        html.Ul(rows, className="figure-list two-columns"),
        subtitle="With the number of accounts in each.",
        actions=[button_link(f"See all {len(found)}", href("/segments"), primary=False)],
    )


PAGES = (Page("/", "Overview", render, role="rep"),)
