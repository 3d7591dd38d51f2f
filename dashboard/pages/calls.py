"""The call list: whom to call, the best account first, and about what."""

from typing import Any

import dash_bootstrap_components as dbc
import sqlalchemy as sa
from dash import ALL, Input, Output, State, ctx, html

from analytics import formats
from analytics.reports.report import Params
from dashboard.actions import notify
from dashboard.components import offer_dialog
from dashboard.components.account_filters import account_filters
from dashboard.components.blocks import (
    button,
    button_link,
    download_link,
    empty_state,
    link_to,
    notice,
    page_header,
)
from dashboard.components.controls import (
    any_param,
    current_params,
    field,
    filter_bar,
    param_id,
    param_select,
)
from dashboard.components.freshness import stale_notice
from dashboard.components.offers import account_facts, account_title, effects, offer_list
from dashboard.links import href
from dashboard.page import Page
from dashboard.site import Site
from db.common.params import whole_number
from db.edits.settings import set_setting
from db.queries.call_list import Call, calls
from db.queries.offers import OFFERS
from db.queries.ranking import SETTING, TERMS, current_ranking
from db.queries.snapshot import TOTALS, Snapshot

PAGE = "calls"
ACCOUNTS_PER_PAGE = 10
OFFERS_PER_ACCOUNT = 3
LONG_SHOT = 0.1  # of the priority of the account's best offer
KINDS = {"new": "New products", "lapsed": "Overdue reorders"}
STATUSES = {
    "todo": "To do",
    "open": "Not yet marked",
    "contacted": "Contacted",
    "won": "Won",
    "bought": "Bought",
    "snoozed": "Snoozed",
    "dismissed": "Dismissed",
    "all": "Any status",
}
VIEWS = {"value": "Most valuable", "paper": "White spots"}


def render(site: Site, snapshot: Snapshot, params: Params) -> Any:
    warning = snapshot.require(OFFERS).summary["warning"]
    categories = snapshot.require(TOTALS).summary["categories"]
    filters = filter_bar(
        *account_filters(PAGE, snapshot, params),
        param_select(PAGE, "category", "Category", categories, params, blank="All")
        if categories
        else None,
        param_select(PAGE, "kind", "Kind", KINDS, params, blank="All"),
        param_select(PAGE, "status", "Status", STATUSES, params, default="todo"),
        param_select(PAGE, "view", "Order", VIEWS, params, default="value"),
    )
    downloads, results = _results(snapshot, params)
    return [
        page_header("Call list", None, html.Div(downloads, id="calls-files", className="actions")),
        stale_notice(snapshot),
        notice(warning, tone="warning") if warning else None,
        filters,
        _weights(snapshot, params) if snapshot.viewer.may("manager") else None,
        html.Div(results, id="calls-results"),
        offer_dialog.offer_dialog(),
    ]


def register(site: Site) -> None:
    offer_dialog.register(site)
    site.clientside("shell.firstPage", any_param(PAGE), prevent_initial_call=True)

    @site.callback(
        Output("calls-files", "children"),
        Output("calls-results", "children"),
        any_param(PAGE),
        prevent_initial_call=True,
    )
    def update(_values: list[Any]) -> tuple[list[Any], list[Any]]:
        with site.read() as snapshot:
            return _results(snapshot, current_params())

    @site.requiring("manager").callback(
        Input("save-weights", "n_clicks"),
        State(param_id(PAGE, ALL), "value"),
        prevent_initial_call=True,
    )
    def save_weights(_clicks: int, _values: list[Any]) -> None:
        if not ctx.triggered[0]["value"]:
            return
        with site.read() as snapshot:
            chosen = current_ranking(snapshot, current_params()).chosen
        with site.database.write() as connection:
            set_setting(connection, SETTING, chosen)
        notify("Everyone's call list and exports now use these weights.")


def _weights(snapshot: Snapshot, params: Params) -> html.Details:
    ranking = current_ranking(snapshot, params)

    def slider(name: str, label: str, hint: str | None = None) -> html.Label:
        control = dbc.Input(
            id=param_id(PAGE, f"weight_{name}"),
            value=ranking.chosen[name],
            type="range",
            min=0,
            max=100,
            step=5,
            debounce=120,
        )
        shown = {"data-value": ranking.chosen[name]}
        return field(label, control, hint, **shown)

    sliders = [slider(term, TERMS[term].capitalize()) for term in ranking.usable]
    sliders.append(slider("influence", "Their influence", "From none to ±100% of the value"))
    save = button("Save for the team", id="save-weights", primary=True)
    return html.Details(
        [html.Summary("Ranking weights"), html.Div([*sliders, save], className="panel")],
        className="weights",
        open=any(name.startswith("weight_") for name in params),
    )


def _results(snapshot: Snapshot, params: Params) -> tuple[list[Any], list[Any]]:
    """The download links and the list."""
    number = max(whole_number(params, "page", 1), 1)
    filters = {name: value for name, value in params.items() if name != "page"}
    start = (number - 1) * ACCOUNTS_PER_PAGE
    found = calls(snapshot, filters, start=start, size=ACCOUNTS_PER_PAGE + 1)
    paper = params.get("view") == "paper"
    cards = [
        _account(snapshot, call, place, paper)
        for place, call in enumerate(found[:ACCOUNTS_PER_PAGE], start + 1)
    ]
    downloads = [
        download_link("recommendations", filters),
        download_link("recommendations", filters, suffix="xlsx"),
        download_link("crm", filters, label="For a CRM"),
    ]
    if not cards and not any(params.values()):
        why = "Every offer is marked, or the accounts already buy all that can be offered."
        return downloads, [empty_state("Nothing to offer", why)]
    if not cards and {name: v for name, v in params.items() if v} == {"kind": "lapsed"}:
        why = "No account is late on a product that it has bought four times at a steady pace."
        return downloads, [empty_state("Nothing is overdue", why)]
    if not cards:
        clear = button_link("Clear the filters", href("/recommendations"), primary=False)
        return downloads, [empty_state("No offer matches", "Try fewer filters.", clear)]

    def turn(label: str, step: int) -> html.A:
        address = href("/recommendations", filters | {"page": str(number + step)})
        return button_link(label, address, primary=False)

    pager = [
        turn("Previous", -1) if number > 1 else None,
        html.Span(f"Accounts {start + 1} to {start + len(cards)}", className="muted"),
        turn("Next", 1) if len(found) > ACCOUNTS_PER_PAGE else None,
    ]
    about = html.P(_ranked_by(snapshot, filters, paper), className="ranked-by")
    return downloads, [about, *cards, html.Div(pager, className="pager")]


def _ranked_by(snapshot: Snapshot, params: Params, paper: bool) -> str:
    summary, firmographics = snapshot.require(OFFERS).summary, current_ranking(snapshot, params)
    if paper:
        return (
            "Gaps in dense co-clusters, ranked by the co-cluster's size and density and by "
            f"{firmographics.describe()}."
        )
    if summary["measured"]:
        basis = f"Ranked by expected value over the next {summary['horizon']} days"
    else:
        basis = f"{summary['explanation']} Accounts are ranked by their offers"
    if not firmographics.chosen["influence"]:
        return f"{basis}."
    return f"{basis}, and by {firmographics.describe()}."


def _account(snapshot: Snapshot, call: Call, place: int, paper: bool) -> html.Article:
    first, shown = call.offers[0], _best_of_each_kind(call.offers)
    last_order = first.last_date and f"Last order {formats.day(first.last_date)}"
    name = link_to(
        "customer", first.customer_id, account_title(first.customer_name, first.customer_id)
    )
    who = [html.H2(name), account_facts(snapshot, first, last_order)]

    total = formats.counted(len(call.offers), "offer")
    every = link_to("customer", first.customer_id, total)
    if paper:
        worth: list[Any] = [html.Strong(f"Score {call.priority * 100:.0f}"), " · ", every]
    elif first.expected_value is None:
        worth = [every]
    else:
        expected = sum(offer.expected_value or 0 for offer in call.offers)
        worth = [html.Strong(formats.money(expected, snapshot.currency)), " expected from ", every]
    head = [
        html.Span(place, className="place"),
        html.Div(who, className="call-who"),
        html.Div([html.Div(worth), effects(first)], className="call-worth"),
    ]
    return html.Article(
        [html.Div(head, className="call-head"), offer_list(snapshot, shown)], className="panel call"
    )


def _best_of_each_kind(offers: list[sa.Row]) -> list[sa.Row]:
    """The best few, new before overdue: one of each kind, unless the overdue is a long shot."""
    least = LONG_SHOT * offers[0].priority
    worthwhile = [offer for offer in offers if offer.kind == "new" or offer.priority >= least]
    leaders = list({offer.kind: offer for offer in reversed(worthwhile)}.values())
    shown = [*leaders, *(offer for offer in offers if offer not in leaders)][:OFFERS_PER_ACCOUNT]
    return sorted(shown, key=lambda offer: (offer.kind != "new", -offer.priority))


PAGES = (Page("/recommendations", "Call list", render, role="rep", register=register, tab=0),)
