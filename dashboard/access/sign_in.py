"""Signing in with a password, and signing out."""

import logging
import re
import string
from urllib.parse import quote

import flask
import flask_login
import sqlalchemy as sa
from flask.typing import ResponseReturnValue

from dashboard.access.gate import start_session
from dashboard.access.throttle import WINDOW_MINUTES, Throttle
from dashboard.hosting import Hosting
from dashboard.links import href
from db.connection.database import Database
from db.edits import audit
from db.edits.users import NAME_LENGTH, find_user, password_matches
from db.queries.viewer import Viewer

WRONG = "That name and password do not match."
THROTTLED = f"Too many attempts. Wait {WINDOW_MINUTES} minutes, then try again."

log = logging.getLogger(__name__)


def install(server: flask.Flask, database: Database, hosting: Hosting) -> None:
    throttle = Throttle()

    @server.route("/sign-in", methods=["GET", "POST"])
    def sign_in() -> ResponseReturnValue:
        request = flask.request
        if "viewer" in flask.g and (request.method == "GET" or not flask.g.shared):
            return flask.redirect(safe_target(request.args.get("next")))
        if request.method == "GET":
            return form(hosting)
        name, address = request.form.get("name", "")[:NAME_LENGTH], request.remote_addr or ""
        if not throttle.admit(name, address):
            return form(hosting, THROTTLED, 429)
        with database.read() as connection:
            user = find_user(connection, name)
        if not password_matches(user, request.form.get("password", "")) or user is None:
            # The name is left out unless it is a user's: people type passwords into that box.
            log.warning("Failed sign-in as %s from %s", user.name if user else "nobody", address)
            throttle.fail(address)
            return form(hosting, WRONG, 401)
        throttle.succeed(name, address)
        return welcome(database, user, request.args.get("next"))

    @server.post("/sign-out")
    def sign_out() -> ResponseReturnValue:
        flask_login.logout_user()
        flask.session.clear()
        return flask.redirect(href("/sign-in"), 303)


def form(hosting: Hosting, problem: str | None = None, status: int = 200) -> ResponseReturnValue:
    wanted = {"next": flask.request.args.get("next") or flask.session.get("next") or ""}
    page = flask.render_template(
        "sign_in.html",
        href=href,
        problem=problem,
        name=flask.request.form.get("name", ""),
        action=href("/sign-in", wanted),
        single_sign_on=hosting.provider and href("/sign-in/sso", wanted),
    )
    return page, status


def welcome(database: Database, user: sa.Row, target: str | None) -> ResponseReturnValue:
    start_session(user.token, Viewer(user.name, user.role, user.owner))
    audit.actor.set(user.name)
    audit.record(database, "signed in", f"from {flask.request.remote_addr}")
    return flask.redirect(safe_target(target), 303)


def safe_target(target: str | None) -> str:
    """Only a path of this site: browsers read //host and /\\host as another one."""
    escaped = quote(target or "", safe=string.punctuation)
    return escaped if re.match(r"/(?![/\\])", escaped) else href("/")
