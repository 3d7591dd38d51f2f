"""The JSON API. It is a Flask app of its own, so no cookie opens it and no token opens a page."""

from collections.abc import Iterable
from functools import cache
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import flask

from db.connection.database import Database

ROOT = "/api/v1"


def with_api(server: flask.Flask, database: Database) -> WSGIApplication:
    """The server's WSGI application, with the API at ROOT. That is built on its first request."""
    pages = server.wsgi_app

    @cache
    def api() -> flask.Flask:
        from dashboard.api.app import create_api

        return create_api(database, server.config["PATH_PREFIX"], server.secret_key)

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        chosen = api() if f"{environ['PATH_INFO']}/".startswith(f"{ROOT}/") else pages
        return chosen(environ, start_response)

    return serve
