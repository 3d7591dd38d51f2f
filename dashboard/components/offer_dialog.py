"""The dialog in which an offer's evidence is shown and its outcome is marked."""

from typing import Any

import dash_bootstrap_components as dbc
import sqlalchemy as sa
from dash import ALL, Input, Output, State, ctx, dcc, html, no_update, remount, set_props

from analytics import formats
from analytics.reports.offers import PEERS, RHYTHM
from dashboard.actions import notify
from dashboard.components.blocks import button, icon, stat, stats
from dashboard.components.controls import field, select
from dashboard.components.grid import table_card
from dashboard.components.offers import account_title, follow_up, follow_up_id, offer_key
from dashboard.site import Site
from db.edits import outbox
from db.edits.marks import NOTE_LENGTH, SNOOZE_DAYS, new_mark
from db.queries.evidence import find_offer
from db.queries.offers import OFFERS
from db.queries.products import catalogue
from db.queries.snapshot import Snapshot
from db.schema.runs import product_totals

OUTCOMES = {
    "contacted": ("Contacted", "telephone"),
    "won": ("Won", "trophy"),
    "snoozed": ("Snooze", "alarm"),
    "dismissed": ("Dismiss", "x-circle"),
}
LATER = "It is saved, and lists will show it once the load or analysis under way has ended."
SNOOZES = {"7": "a week", str(SNOOZE_DAYS): "a month", "91": "three months"}


def offer_dialog() -> html.Div:
    """Any page that shows offers holds this once."""
    dialog = dbc.Modal(id="offer-dialog", centered=True, labelledby="offer-title")
    return html.Div([dialog, dcc.Store(id="offer-request")])


def register(site: Site) -> None:
    @site.callback(
        Output("offer-dialog", "children"),
        Output("offer-dialog", "size"),
        Output("offer-dialog", "is_open"),
        Input("offer-request", "data"),
        prevent_initial_call=True,
    )
    def answer(request: dict[str, str] | None) -> Any:
        if not request:
            return no_update
        with site.read() as snapshot:
            offer = find_offer(snapshot, request)
            if request["action"] == "evidence":
                return _dialog(offer, _evidence(snapshot, offer)), "lg", True
        if request["action"] == "mark":
            return _dialog(offer, _mark_form()), "md", True
        undone = {"customer_id": offer.customer_id, "token": str(request["token"])}
        if not outbox.submit(site.database, "undo", undone):
            notify(f"The mark is undone. {LATER}")
        with site.read() as snapshot:
            _show_status(request, dict(find_offer(snapshot, request)._mapping))
        return no_update

    @site.callback(
        Input({"outcome": ALL}, "n_clicks"),
        State("offer-request", "data"),
        State("offer-note", "value"),
        State("offer-snooze", "value"),
        prevent_initial_call=True,
    )
    def mark(clicks: list[int | None], request: dict[str, str], note: str, days: str) -> None:
        if not any(clicks) or days not in SNOOZES:
            return
        status = ctx.triggered_id["outcome"]
        with site.read() as snapshot:
            offer = find_offer(snapshot, request)
            made = new_mark(snapshot, offer, status, note=note, snooze_days=int(days))
        at_once = outbox.submit(site.database, "mark", made)
        _show_status(request, dict(offer._mapping) | made)
        set_props("offer-dialog", {"is_open": False})
        notify(f"{offer.product_name} is marked {status}. {'' if at_once else LATER}")


def _show_status(key: dict[str, str], offer: dict[str, Any]) -> None:
    set_props(follow_up_id(key), {"children": follow_up(offer)})


def _dialog(offer: sa.Row, body: list[Any]) -> list[Any]:
    title = f"{offer.product_name} for {account_title(offer.customer_name, offer.customer_id)}"
    return [dbc.ModalHeader(html.H2(title, id="offer-title")), remount(dbc.ModalBody(body))]


def _mark_form() -> list[Any]:
    note = dbc.Textarea(id="offer-note", value="", maxlength=NOTE_LENGTH, rows=2)
    choices = [
        button([icon(picture), label], id={"outcome": status}, primary=status == "contacted")
        for status, (label, picture) in OUTCOMES.items()
    ]
    return [
        field("Note (optional)", note),
        html.Div(choices, className="outcomes"),
        select("A snoozed offer comes back in", SNOOZES, SNOOZE_DAYS, id="offer-snooze"),
    ]


def _evidence(snapshot: Snapshot, offer: sa.Row) -> list[Any]:
    run, currency = snapshot.require(OFFERS), snapshot.currency
    figures = [
        stat(
            "If bought",
            formats.money(offer.typical_spend, currency),
            f"typical spend in {run.summary['horizon']} days",
        )
    ]
    if offer.propensity is not None:
        figures += [
            stat("Chance", formats.chance(offer.propensity), "learned from your past sales"),
            stat("Expected value", formats.money(offer.expected_value, currency), "spend × chance"),
        ]
    if offer.basis == "rhythm":
        overdue = (
            f"Last bought {formats.counted((run.as_of - offer.last_purchase).days, 'day')} ago."
        )
        table = table_card("Its purchases", RHYTHM, offer_key(offer), subtitle=overdue, rows=6)
    else:
        mine = " Only your own are listed." if snapshot.viewer.owner is not None else ""
        about = _comparison(snapshot, offer) + mine
        table = table_card("The accounts counted", PEERS, offer_key(offer), subtitle=about, rows=6)
    return [html.P(offer.reason, className="reason"), stats(*figures), table]


def _comparison(snapshot: Snapshot, offer: sa.Row) -> str:
    share = formats.percent(offer.peer_buyers / offer.peers if offer.peers else None)
    if offer.basis == "popular":
        return f"{share} of all buying accounts buy it."
    product = snapshot.rows(
        catalogue(snapshot).where(product_totals.c.product_id == offer.product_id)
    )
    everyone = snapshot.require("totals").summary["customers"]
    overall = formats.percent(product[0].buyers / everyone)
    return f"{share} of them buy it, against {overall} of all accounts."
