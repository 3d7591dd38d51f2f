"""Real Chromium against a real server. A console error or an outside request fails the test."""

import os
import shutil
import threading

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from dashboard.app import create_app

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
PATIENCE_MS = 60_000

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("WHITESPOT_TEST_CHROMIUM") or next(
        filter(None, map(shutil.which, BROWSERS)), None
    )
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def serve():
    """`serve(database)` starts the dashboard and gives its address."""
    servers = []

    def start(database, **options):
        server = make_server("127.0.0.1", 0, create_app(database, **options).server, threaded=True)
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        servers.append(server)
        return f"http://127.0.0.1:{server.port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def visit(browser, serve, caplog, new_database):
    """`visit(database, "/path")` gives a Playwright page, on which `goto` takes paths.

    It asks for `new_database` so that pages are closed before their databases are dropped.
    """
    contexts, faults = [], []

    def open_page(database, path="/", *, phone=False, **options):
        origin = serve(database, **options)
        context = browser.new_context(base_url=origin, viewport=PHONE if phone else LAPTOP)
        context.set_default_timeout(PATIENCE_MS)
        contexts.append(context)

        def refuse(route):
            faults.append(f"outside request: {route.request.url}")
            route.abort()

        context.route(lambda url: url.startswith("http") and not url.startswith(origin), refuse)
        page = context.new_page()
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    logged = caplog.get_records("call")
    faults += [f"server: {record.getMessage()}" for record in logged if record.levelname == "ERROR"]
    assert faults == []
