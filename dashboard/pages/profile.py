"""The signed-in user's own page: changing the password, and signing out."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, dcc, html, no_update
from flask_wtf.csrf import generate_csrf

from analytics.reports.report import Params
from dashboard.access.gate import start_session
from dashboard.actions import notify
from dashboard.components.blocks import button, card, page_header
from dashboard.components.controls import field, filter_bar
from dashboard.links import href
from dashboard.page import Page
from dashboard.site import Site
from db.common.errors import InputError
from db.edits.users import SHORTEST_PASSWORD, change_password, describe, find_user, password_matches
from db.queries.snapshot import Snapshot


def render(site: Site, snapshot: Snapshot, params: Params) -> Any:
    user = find_user(snapshot.connection, site.viewer.name or "")
    if user is None:
        raise InputError("Nobody needs to sign in until the first user is added on the Data page.")
    leave = html.Form(
        [
            dcc.Input(type="hidden", name="csrf_token", value=generate_csrf()),
            html.Button("Sign out", className="btn btn-sm btn-primary"),
        ],
        action=href("/sign-out"),
        method="post",
    )
    old = dbc.Input(id="old-password", type="password", autocomplete="current-password", size="sm")
    new = dbc.Input(id="new-password", type="password", autocomplete="new-password", size="sm")
    change = card(
        "Change your password",
        filter_bar(
            field("Current password", old),
            field("New password", new, f"At least {SHORTEST_PASSWORD} characters"),
        ),
        button("Change it", id="change-password"),
        subtitle="This signs you out on your other devices.",
    )
    return [
        page_header("Your sign-in", describe(user), leave),
        change if user.password_hash else None,
    ]


def register(site: Site) -> None:
    @site.callback(
        Output("old-password", "value"),
        Output("new-password", "value"),
        Input("change-password", "n_clicks"),
        State("old-password", "value"),
        State("new-password", "value"),
        prevent_initial_call=True,
    )
    def change(clicks: int | None, old: str | None, new: str | None) -> Any:
        if not clicks:
            return no_update
        name = site.viewer.name or ""
        with site.database.read() as connection:
            if not password_matches(find_user(connection, name), old or ""):
                raise InputError("The current password is not right.")
        with site.database.write() as connection:
            user = change_password(connection, name, new or "")
        start_session(user.token, site.viewer, fresh=False)
        notify("Your password is changed.")
        return "", ""


PAGES = (Page("/profile", "Your sign-in", render, role="rep", register=register),)
