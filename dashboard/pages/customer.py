"""One account: what to offer it and what it buys. It prints as a one-page call sheet."""

from typing import Any

import sqlalchemy as sa
from dash import html

from analytics import formats
from analytics.headers import heading, is_key
from analytics.reports.customers import CUSTOMERS, GAPS, HISTORY, PURCHASES
from analytics.reports.follow_up import MARKS
from analytics.reports.report import Params
from dashboard.components.account_filters import unknown_fields
from dashboard.components.blocks import (
    button,
    card,
    chart,
    columns,
    download_link,
    icon,
    link_to,
    page_header,
    stat,
    stats,
)
from dashboard.components.freshness import stale_notice
from dashboard.components.grid import table_card
from dashboard.components.offer_dialog import offer_dialog
from dashboard.components.offers import account_facts, account_title, offer_list
from dashboard.components.revenue import revenue_stat
from dashboard.figures.revenue import revenue_trend
from dashboard.page import Page
from dashboard.site import Site
from db.common.errors import InputError
from db.queries.items import until
from db.queries.offers import OFFERS, TO_DO, offers
from db.queries.purchases import of_customer, revenue_by_month
from db.queries.snapshot import TOTALS, Snapshot

SHOWN = {"new": 5, "lapsed": 3}  # so many fit the printed page


def render(site: Site, snapshot: Snapshot, params: Params) -> Any:
    key = {"customer": params["id"]}
    account = snapshot.row(CUSTOMERS.query(snapshot, key)) if params["id"] else None
    if account is None:
        raise InputError(f"You have no account {params['id']}. Look for it on the Customers page.")
    title = account_title(account.customer_name, account.customer_id)
    number = None if account.customer_name == account.customer_id else f"No. {account.customer_id}"
    printable: dict[str, Any] = {"data-print": "true"}
    hidden = unknown_fields(snapshot)
    records = [
        columns(
            table_card("What it buys", PURCHASES, key, rows=8, hide=hidden, empty="Nothing yet."),
            table_card("Order lines", HISTORY, key, rows=8, hide=hidden, empty="None yet."),
        ),
        table_card("Marks and notes", MARKS, key, rows=5, hide=["customer_name", "owner"])
        if MARKS.count(snapshot, key)
        else None,
    ]
    context = [_trend(snapshot, account), _gaps(snapshot, key), _staples(snapshot, key)]
    return [
        page_header(
            title,
            account_facts(snapshot, account, number),
            button([icon("printer"), "Print call sheet"], **printable),
        ),
        stale_notice(snapshot),
        _figures(snapshot, account),
        columns(
            html.Div(_offers(snapshot, key)),
            html.Div([*context, _profile(snapshot, account)], className="account-context"),
            widths=(5, 3),
        ),
        html.Div(records, className="screen-only"),
        offer_dialog(),
    ]


def _figures(snapshot: Snapshot, account: sa.Row) -> html.Div:
    today = snapshot.require(TOTALS).as_of
    figures = [
        revenue_stat(account._mapping, snapshot.currency),
        stat("Products bought", formats.count(account.products)),
    ]
    if today and account.last_date:
        quiet = (today - account.last_date).days
        when = f"{formats.counted(quiet, 'day')} before {formats.day(today)}"
        figures += [
            stat(
                "Orders", formats.count(account.orders), f"since {formats.day(account.first_date)}"
            ),
            stat(
                "Last order",
                formats.day(account.last_date),
                when if quiet else "the last day analysed",
            ),
        ]
    return stats(*figures)


def _offers(snapshot: Snapshot, key: Params) -> list[Any]:
    run = snapshot.part(OFFERS)
    if run is None:
        return [
            card("What to offer", html.P("There are no recommendations yet.", className="muted"))
        ]
    every = offers(snapshot, {**key, "status": "all"}).subquery()
    found = snapshot.rows(sa.select(every).order_by(every.c.priority.desc(), every.c.rank))
    horizon = f"Spend and chance are for the next {run.summary['horizon']} days."
    cards = []
    for kind, title, about in (
        (
            "new",
            "What to offer",
            horizon if run.summary["measured"] else run.summary["explanation"],
        ),
        ("lapsed", "Overdue reorders", "Bought regularly, and now late by its own rhythm."),
    ):
        mine = sorted((o for o in found if o.kind == kind), key=lambda o: o.status not in TO_DO)
        first = [offer for offer in mine[: SHOWN[kind]] if offer.status in TO_DO]
        rest = mine[len(first) :]
        more = html.Details(
            [html.Summary(f"{len(rest)} more"), offer_list(snapshot, rest)], className="more-offers"
        )
        if mine:
            files = [download_link("recommendations", {**key, "kind": kind})]
            content = offer_list(snapshot, first), more if rest else None
            cards.append(card(title, *content, subtitle=about, actions=files))
    nothing = html.P("No product is left to offer this account.", className="muted")
    return cards or [card("What to offer", nothing)]


def _trend(snapshot: Snapshot, account: sa.Row) -> Any:
    today = snapshot.require(TOTALS).as_of
    months = snapshot.rows(revenue_by_month(of_customer(account.customer_id), until(today)))
    if not months:
        return None
    figure = revenue_trend(months, snapshot.currency, today=today, height=150)
    return card("Revenue by month", chart(figure), className="screen-only")


def _gaps(snapshot: Snapshot, key: Params) -> Any:
    gaps = snapshot.rows(GAPS.select(snapshot, key).limit(4)) if snapshot.part(OFFERS) else []
    if not gaps:
        return None
    currency, rows = snapshot.currency, []
    for gap in gaps:
        spent, usual = (formats.money(value, currency) for value in (gap.spend, gap.peer_spend))
        filled = html.Div(style={"width": f"{max(gap.spend, 0) / gap.peer_spend:.0%}"})
        text = [html.Span(gap.category), html.Span(f"{spent} of {usual}", className="figure-text")]
        rows.append(html.Li([html.Div(text), html.Div(filled, className="meter")]))
    return card(
        "Spends less than its peers on",
        html.Ul(rows, className="figure-list"),
        subtitle="Its spend, of what similar accounts would spend at its size.",
        actions=[download_link(GAPS.name, key)],
    )


def _staples(snapshot: Snapshot, key: Params) -> Any:
    """On paper, in place of the tables."""
    rows = [
        html.Li(
            html.Div(
                [
                    link_to("product", row.product_id, row.product_name),
                    html.Span(formats.money(row.spend, snapshot.currency), className="figure-text"),
                ]
            )
        )
        for row in snapshot.rows(PURCHASES.select(snapshot, key).limit(5))
    ]
    listed = html.Ul(rows, className="figure-list")
    return card("Buys most", listed, className="print-only") if rows else None


def _profile(snapshot: Snapshot, account: sa.Row) -> Any:
    known = {
        "Turnover": account.turnover
        and formats.money(account.turnover, snapshot.currency, compact=True),
        "Employees": account.employees and formats.count(account.employees),
        "Industry growth": account.industry_growth
        and f"{formats.percent(account.industry_growth, signed=True)} a year",
    }
    further = [
        (heading(header), value)
        for header, value in (account.attributes or {}).items()
        if not (is_key(header) and str(value).isdecimal())
    ]
    rows = [
        html.Li(html.Div([html.Span(name, className="muted"), str(value)]))
        for name, value in (*known.items(), *further)
        if value
    ]
    listed = html.Ul(rows, className="figure-list")
    return card("About the company", listed, className="screen-only") if rows else None


PAGES = (Page("/customers/<id>", "Account", render, role="rep"),)
