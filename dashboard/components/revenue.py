"""The headline revenue figure of the company or of one account."""

from collections.abc import Mapping
from typing import Any

from dash import html

from analytics import formats
from dashboard.components.blocks import stat


def revenue_stat(totals: Mapping[Any, Any], currency: str | None) -> html.Div:
    """The last twelve months against the twelve before, where the data covers both."""
    last, before = totals["revenue_last_year"], totals["revenue_year_before"]
    overall = formats.money(totals["revenue"], currency, compact=True)
    if before is None:
        return stat("Revenue", overall, "in all the loaded sales")
    note: Any = f"{overall} in all"
    if before > 0:
        change = last / before - 1
        tone = "good" if change >= 0 else "bad"
        note = [
            html.Span(formats.percent(change, signed=True), className=tone),
            " on the year before",
        ]
    return stat("Revenue, last 12 months", formats.money(last, currency, compact=True), note)
