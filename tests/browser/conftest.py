"""Real Chromium against a real server. A console error or an outside request fails the test.

All tests use one tab and one address, since a new one compiles Plotly and AG Grid again, which
takes longer than most tests do.
"""

import multiprocessing
import os
import shutil
import threading
from contextlib import suppress
from functools import partial

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.exceptions import NotFound
from werkzeug.serving import make_server

from dashboard.app import create_app

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
# Intercepting requests instead would turn the cache off.
NO_OUTSIDE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
THRIFTY = ("--disable-gpu", "--js-flags=--min-semi-space-size=64")  # fewer garbage collections
LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
PATIENCE_MS = 60_000

expect.set_options(timeout=PATIENCE_MS)


class Host:
    """Serves one test's dashboard after another."""

    def __init__(self):
        self.app, self._running, self._changed = None, 0, threading.Condition()
        self.server = make_server("127.0.0.1", 0, self, threaded=True)
        self.origin = f"http://127.0.0.1:{self.server.port}"

    def __call__(self, environ, start_response):
        with self._changed:
            app, self._running = self.app, self._running + 1
        try:
            return (app or NotFound())(environ, start_response)
        finally:
            with self._changed:
                self._running -= 1
                self._changed.notify_all()

    def clear(self):
        """Leave no request or background task at work on the test's database."""
        with self._changed:
            self.app = None
            self._changed.wait_for(lambda: not self._running)
        for task in multiprocessing.active_children():
            task.kill()
            task.join()


@pytest.fixture(scope="session")
def host():
    host = Host()
    threading.Thread(target=host.server.serve_forever, daemon=True).start()
    yield host
    host.server.shutdown()


@pytest.fixture(scope="session")
def tab(host, tmp_path_factory):
    path = os.environ.get("WHITESPOT_TEST_CHROMIUM") or next(
        filter(None, map(shutil.which, BROWSERS)), None
    )
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("chromium"),
            executable_path=path,
            args=[NO_OUTSIDE, *THRIFTY],
            reduced_motion="reduce",
            base_url=host.origin,
        )
        context.set_default_timeout(PATIENCE_MS)
        yield context.pages[0]
        context.close()


@pytest.fixture
def visit(tab, host, caplog, monkeypatch, new_database):
    """`visit(database, "/path")` gives the Playwright page, on which `goto` takes paths.

    It asks for `new_database` so that the page is left before its database is dropped.
    """
    faults, listeners = [], []

    def listen(subscribe, event, listener):
        subscribe(event, listener)
        listeners.append((event, listener))

    def note_outside(request):
        if request.url.startswith("http") and not request.url.startswith(f"{host.origin}/"):
            faults.append(f"outside request: {request.url}")

    for name in ("on", "once"):  # so that a test's own listeners end with it too
        monkeypatch.setattr(tab, name, partial(listen, getattr(tab, name)))
    tab.on("request", note_outside)
    tab.on("console", lambda said: said.type == "error" and faults.append(said.text))
    tab.on("pageerror", lambda error: faults.append(str(error)))

    def open_page(database, path="/", *, phone=False, **options):
        host.app = create_app(database, **options).server
        tab.set_viewport_size(PHONE if phone else LAPTOP)
        tab.goto(path)
        return tab

    yield open_page
    for event, listener in listeners:
        with suppress(KeyError):  # it was for once, and has been called
            tab.remove_listener(event, listener)
    tab.goto("about:blank")
    tab.mouse.move(0, 0)
    tab.context.clear_cookies()
    host.clear()
    logged = caplog.get_records("call")
    faults += [f"server: {record.getMessage()}" for record in logged if record.levelname == "ERROR"]
    assert faults == []
