"""Settings that hold for the whole company."""

import re
from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, State

from analytics.reports.report import Params
from dashboard.actions import notify
from dashboard.components.blocks import button, card, page_header
from dashboard.components.controls import field, filter_bar, select
from dashboard.downloads import SEMICOLONS
from dashboard.page import Page
from dashboard.site import Site
from db.common.errors import InputError
from db.edits.settings import set_setting
from db.queries.settings import get_setting
from db.queries.snapshot import Snapshot

STYLES = {"commas": "Commas: 1234.56", "semicolons": "Semicolons: 1234,56"}


def render(site: Site, snapshot: Snapshot, params: Params) -> Any:
    currency = dbc.Input(id="currency", value=snapshot.currency or "", maxlength=3, size="sm")
    style = "semicolons" if get_setting(snapshot.connection, SEMICOLONS) else "commas"
    form = filter_bar(
        field(
            "Currency", currency, "Such as EUR, USD or GBP. It labels amounts and converts none."
        ),
        select(
            "CSV downloads",
            STYLES,
            style,
            id="csv-style",
            hint="Excel in most of continental Europe expects semicolons.",
        ),
    )
    return [
        page_header("Settings"),
        card(None, form, button("Save", id="save-settings", primary=True)),
    ]


def register(site: Site) -> None:
    @site.callback(
        Input("save-settings", "n_clicks"),
        State("currency", "value"),
        State("csv-style", "value"),
        prevent_initial_call=True,
    )
    def save(clicks: int | None, currency: str | None, style: str) -> None:
        if not clicks:
            return
        code = (currency or "").strip().upper()
        if not re.fullmatch("([A-Z]{3})?", code):
            raise InputError(f"A currency is three letters, such as EUR, not “{code}”.")
        with site.database.write() as connection:
            set_setting(connection, "currency", code or None)
            set_setting(connection, SEMICOLONS, style == "semicolons")
        notify("The settings are saved.")


PAGES = (Page("/data/settings", "Settings", render, role="admin", register=register, tab=6),)
