"""How well the offers would have foreseen the company's own last period."""

from datetime import date
from typing import Any

from dash import html

from analytics import formats
from analytics.reports.accuracy import BACKTEST, HIDDEN_PURCHASES
from analytics.reports.report import Params
from dashboard.components.blocks import (
    card,
    chart,
    columns,
    help_text,
    notice,
    page_header,
    stat,
    stats,
)
from dashboard.components.freshness import stale_notice
from dashboard.components.grid import table_card
from dashboard.figures.calibration import calibration_plot
from dashboard.page import Page
from dashboard.site import Site
from db.queries.offers import OFFERS
from db.queries.snapshot import Snapshot

METHOD = (
    "Whitespot went back one period, learned from the sales before it, and made ten offers to "
    "each account. An offer counts as bought if the account’s first purchase of that product "
    "followed in the period, with no call to prompt it. The ranking score is NDCG@10. The call "
    "list uses the method that scores highest here, trained again on all your sales."
)


def render(site: Site, snapshot: Snapshot, params: Params) -> Any:
    run = snapshot.require(OFFERS)
    summary, test = run.summary, run.summary["backtest"]
    hidden = None
    if HIDDEN_PURCHASES.count(snapshot, {}):
        hidden = table_card(
            "With a tenth of the purchases hidden",
            HIDDEN_PURCHASES,
            subtitle="How many does each method offer back, in ten offers per account?",
            rows=4,
        )
    tone = "good" if summary["convincing"] else "warning"
    top = [
        page_header("Accuracy", summary["explanation"]),
        stale_notice(snapshot),
        notice(summary["verdict"], tone=tone),
    ]
    if not test:
        return [*top, hidden]
    period = (
        f"Offers to {formats.counted(test['customers'], 'account')}, against what they began to "
        f"buy from {formats.day(date.fromisoformat(test['from']))} to {formats.day(run.as_of)}."
    )
    return [
        *top,
        _figures(snapshot, summary["method"], test["first_purchases"]),
        table_card("Beside the simple methods", BACKTEST, subtitle=period, rows=4),
        columns(_calibration(test["calibration"]), hidden),
        help_text("How this is measured", html.P(METHOD)),
    ]


def _figures(snapshot: Snapshot, method: str, first_purchases: int) -> html.Div:
    scores = {row.method: row for row in snapshot.rows(BACKTEST.select(snapshot, {}))}
    used, plain = scores[method], scores["best_sellers"]
    revenue, plain_revenue = (
        formats.money(row.revenue_found, snapshot.currency, compact=True) for row in (used, plain)
    )
    return stats(
        stat(
            "Offers bought, unprompted",
            formats.percent(used.hit_rate),
            f"best-sellers: {formats.percent(plain.hit_rate)}",
        ),
        stat(
            "First purchases foreseen",
            formats.percent(used.hits / first_purchases),
            f"{used.hits:,} of {first_purchases:,}",
        ),
        stat("Revenue found", revenue, f"best-sellers: {plain_revenue}"),
    )


def _calibration(bins: list[list[float]]) -> html.Section:
    title = "Did the chances come true?"
    if not bins:
        return card(title, html.P("This takes two whole periods of history, and some before them."))
    predicted = sum(offers * chance for offers, chance, _ in bins)
    bought = sum(offers * share for offers, _, share in bins)
    subtitle = (
        f"The chances added up to {formats.count(predicted)} purchases, and there were "
        f"{formats.count(bought)}. Today’s chances are corrected by this period."
    )
    return card(title, chart(calibration_plot(bins)), subtitle=subtitle)


PAGES = (Page("/data/accuracy", "Accuracy", render, role="manager", tab=3),)
