"""Settings that hold for the whole company."""

import calendar
import re
from dataclasses import asdict, fields
from typing import Any

import dash_bootstrap_components as dbc
import sqlalchemy as sa
from dash import Input, State

from analytics.reports import crm
from analytics.reports.report import Params
from dashboard.actions import notify
from dashboard.components.blocks import button, card, page_header
from dashboard.components.controls import field, filter_bar, select
from dashboard.downloads import SEMICOLONS
from dashboard.page import Page
from dashboard.site import Site
from db.common.errors import InputError
from db.edits.settings import set_setting
from db.queries.digests import MAIL_DAY, mail_day
from db.queries.sales import FISCAL_START, fiscal_start
from db.queries.settings import get_setting
from db.queries.snapshot import Snapshot
from db.schema.sales import customers

STYLES = {"commas": "Commas: 1234.56", "semicolons": "Semicolons: 1234,56"}
DAYS = {str(number): name for number, name in enumerate(calendar.day_name)}
CRM_LABELS = {
    "stage": "Stage in Salesforce or another CRM",
    "hubspot_pipeline": "Pipeline in HubSpot",
    "hubspot_stage": "Stage in that pipeline",
}
LONGEST_NAME = 255
MONTHS = {str(number): calendar.month_name[number] for number in range(1, 13)}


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
        select(
            "The weekly mail is due on",
            DAYS,
            mail_day(snapshot.connection),
            id="mail-day",
            hint="The nightly run sends it.",
        ),
        select(
            "The fiscal year starts in",
            MONTHS,
            fiscal_start(snapshot.connection),
            id="fiscal-start",
            hint="It sets the quarters and years of the Sales page.",
        ),
    )
    return [
        page_header("Settings"),
        card(None, form),
        _crm_card(snapshot),
        button("Save", id="save-settings", primary=True),
    ]


def register(site: Site) -> None:
    @site.callback(
        Input("save-settings", "n_clicks"),
        *(State(name, "value") for name in ("currency", "csv-style", "mail-day", "fiscal-start")),
        *(State(f"crm-{each.name}", "value") for each in fields(crm.CrmSettings)),
        prevent_initial_call=True,
    )
    def save(
        clicks: int | None, currency: str | None, style: str, day: str, month: str, *typed: str
    ) -> None:
        if not clicks:
            return
        code = (currency or "").strip().upper()
        if not re.fullmatch("([A-Z]{3})?", code):
            raise InputError(f"A currency is three letters, such as EUR, not “{code}”.")
        chosen = asdict(crm.CrmSettings(*((text or "").strip() for text in typed)))
        if day not in DAYS or chosen["layout"] not in crm.LAYOUTS:
            raise InputError("Choose a day and a CRM from their lists.")
        for name, label in CRM_LABELS.items():
            if not (chosen[name] and chosen[name].isprintable()):
                raise InputError(f"Fill in “{label}”, as it is spelled there.")
        if month not in MONTHS:
            raise InputError("Choose the month in which the fiscal year starts.")
        with site.database.write() as connection:
            set_setting(connection, FISCAL_START, int(month))
            set_setting(connection, "currency", code or None)
            set_setting(connection, SEMICOLONS, style == "semicolons")
            set_setting(connection, MAIL_DAY, int(day))
            set_setting(connection, crm.SETTING, chosen)
        notify("The settings are saved.")


def _crm_card(snapshot: Snapshot) -> Any:
    saved = asdict(crm.crm_settings(snapshot.connection))
    boxes = (
        field(label, dbc.Input(id=f"crm-{n}", value=saved[n], maxlength=LONGEST_NAME, size="sm"))
        for n, label in CRM_LABELS.items()
    )
    layout = select("“For a CRM” downloads", crm.LAYOUTS, saved["layout"], id="crm-layout")
    ((known, every),) = snapshot.rows(sa.select(sa.func.count(customers.c.crm_id), sa.func.count()))
    about = f"{known:,} of {every:,} accounts have a CRM id from the customer table."
    if known < every:
        about += " Salesforce by AccountId and HubSpot import the others' offers unlinked."
    return card("CRM files", filter_bar(layout, *boxes), subtitle=about)


PAGES = (Page("/data/settings", "Settings", render, role="admin", register=register, tab=6),)
