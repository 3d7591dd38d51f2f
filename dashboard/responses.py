"""What is added to every response: safety headers, its type, and a line in the log."""

import logging
import time
from collections.abc import Sequence
from pathlib import Path

import flask

SLOW_SECONDS = 2.0
QUIET_PATHS = ("/_dash", "/assets/", "/vendor/", "/healthz")
# Python asks the system, and Windows may answer text/plain, which browsers then refuse to run.
STATIC_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".map": "application/json",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
}

log = logging.getLogger("whitespot.requests")


def install(server: flask.Flask, script_hashes: Sequence[str] = ()) -> None:
    # Plotly's WebGL traces compile their shaders with eval. No inline script of a user's can run.
    scripts = " ".join(["'self'", "'unsafe-eval'", *script_hashes])
    headers = {
        "Content-Security-Policy": (
            f"script-src {scripts}; worker-src 'self' blob:; object-src 'none'; "
            "base-uri 'none'; frame-ancestors 'none'"
        ),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
    }

    @flask.request_started.connect_via(server, weak=False)
    def start_clock(_server: flask.Flask) -> None:
        flask.g.started = time.perf_counter()

    @server.after_request
    def finish(response: flask.Response) -> flask.Response:
        request, seconds = flask.request, time.perf_counter() - flask.g.started
        response.headers.update(headers)
        if "shared" in flask.g:  # not a static file
            response.headers["Cache-Control"] = "no-store"
        elif response.status_code < 400 and (suffix := Path(request.path).suffix) in STATIC_TYPES:
            response.mimetype = STATIC_TYPES[suffix]
            if request.path.startswith("/assets/") and "m" in request.args:  # Dash's time stamp
                response.headers["Cache-Control"] = "max-age=31536000, immutable"
        routine = request.path.startswith(QUIET_PATHS) and response.status_code < 400
        level = logging.DEBUG if routine and seconds < SLOW_SECONDS else logging.INFO
        who = flask.g.viewer.name if "viewer" in flask.g else None
        # The query string is left out: it can hold search words and sign-in codes.
        line = (request.remote_addr, who or "-", request.method, request.path)
        log.log(level, "%s %s %s %r %d %.0f ms", *line, response.status_code, seconds * 1000)
        return response
