"""An account's, a product's and a segment's page in Chromium until at rest, in two releases."""

import argparse
import csv
import io
import shutil
from collections import defaultdict
from contextlib import ExitStack
from urllib.parse import quote, urlsplit

import numpy as np
import requests
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.serving import THIS_CHECKOUT, Installation
from dashboard.hosting import is_loopback

LAPTOP = {"width": 1366, "height": 768}
PATIENCE_MS = 120_000
START = "/no-such-page"  # has neither a table nor a chart
# Notes when the page last changed. It is at rest once every table has rows, every chart is drawn,
# nothing is awaited, and all has stayed so for a while, which does not count.
WATCH = """
window.changedAt = 0;
new MutationObserver(() => (changedAt = performance.now()))
  .observe(document, {subtree: true, childList: true, characterData: true});
window.atRest = () => document.querySelector("#page h1:not(#left)")
  && !document.querySelector(".busy, [data-dash-is-loading=true]")
  && [...document.querySelectorAll(".dash-graph, .table-grid")].every(box => !box.offsetParent
    || box.querySelector(".main-svg, .ag-cell :not(:empty), .ag-overlay-panel *, th"))
  && performance.now() - changedAt > 400;
"""
FOLLOW = """to => {
  document.querySelector("#page h1").id = "left";
  whitespot.go(to);
  return performance.now();
}"""


def addresses(origin: str) -> dict[str, str]:
    """Of the largest account and product, and of the first segment."""

    def largest(name: str) -> str:
        answer = requests.get(f"{origin}/export/{name}s.csv")
        answer.raise_for_status()
        first = next(csv.DictReader(io.StringIO(answer.content.decode("utf-8-sig"))))
        return f"/{name}s/{quote(first[f'{name}_id'], safe='')}"

    return {"Account": largest("customer"), "Product": largest("product"), "Segment": "/segments/1"}


class Tab:
    """One with an empty cache."""

    def __init__(self, browser: Browser, origin: str) -> None:
        self.page: Page = browser.new_page(base_url=origin, viewport=LAPTOP)
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.add_init_script(WATCH)
        self._session = self.page.context.new_cdp_session(self.page)
        self._session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def visit(self, address: str, *, by_link: bool) -> tuple[float, float]:
        """Milliseconds until at rest, and those for which the page's thread worked."""
        if by_link:
            worked, started = self._worked(), self.page.evaluate(FOLLOW, address)
        else:
            worked, started = 0.0, 0.0
            self.page.goto(address, wait_until="commit")
        self.page.wait_for_function("window.atRest?.()", polling=100)
        if address != START and self.page.locator(".empty-state h1").count():
            raise RuntimeError(f"{address}: {self.page.inner_text('#page')}")
        return self.page.evaluate("changedAt") - started, self._worked() - worked

    def _worked(self) -> float:
        metrics = self._session.send("Performance.getMetrics")["metrics"]
        return 1000 * next(each["value"] for each in metrics if each["name"] == "TaskDuration")


def three_ways(browser: Browser, origin: str, address: str) -> dict[str, tuple[float, float]]:
    """The first link also fetches the scripts that only some pages need."""
    tab = Tab(browser, origin)
    loaded = tab.visit(START, by_link=False)
    first = tab.visit(address, by_link=True)
    tab.visit(START, by_link=True)
    again = tab.visit(address, by_link=True)
    tab.page.close()
    return {
        "with an empty cache": (loaded[0] + first[0], loaded[1] + first[1]),
        "by a session's first link": first,
        "by a later link": again,
    }


def compare(origins: list[str], repeats: int) -> None:
    times: dict[tuple[str, str], list[list]] = defaultdict(lambda: [[], []])
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, address in addresses(origins[0]).items():
            for _ in range(repeats):
                for which, origin in enumerate(origins):
                    for way, taken in three_ways(browser, origin, address).items():
                        times[name, way][which].append(taken)
    print("| Page | Opened | Earlier, ms | Now, ms | Ratio | Ratio of the browser's work |")
    print("|---" * 6 + "|")
    for (name, way), taken in times.items():
        earlier, now = np.median(taken, axis=1)
        ratios = " | ".join(f"{ratio:.2f}" for ratio in now / earlier)
        print(f"| {name} | {way} | {earlier[0]:,.0f} | {now[0]:,.0f} | {ratios} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    where = "the address of a server on this computer, or an analysed database without users"
    parser.add_argument("earlier", help=where)
    parser.add_argument("now", help=where)
    parser.add_argument("--release", help="the earlier `whitespot` command, to serve its database")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    with ExitStack() as stack:

        def origin(given: str, command: str | None) -> str:
            if given.startswith("http"):
                if not is_loopback(urlsplit(given).hostname):
                    parser.error(f"{given} is not on this computer.")
                return given.rstrip("/")
            if not command:
                parser.error("To serve the earlier database, name its command with --release.")
            return stack.enter_context(Installation(command, given).served())

        earlier = origin(arguments.earlier, arguments.release)
        compare([earlier, origin(arguments.now, THIS_CHECKOUT)], arguments.repeats)


if __name__ == "__main__":
    main()
