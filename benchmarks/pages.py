"""Server time and size of every page, filter and drill-down, on a small and a large database."""

import argparse
import json
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from urllib.parse import urlencode

import flask

from dashboard.app import create_app
from dashboard.pages import all_pages
from db.connection.database import Database
from db.queries.call_list import calls
from db.queries.snapshot import take_snapshot
from db.queries.viewer import Viewer
from tests.visitor import Visitor

REPEATS = 5


def views(database: Database) -> Iterator[tuple[str, Callable[[], list]]]:
    """Each view's name, and a function that makes its requests: the page, then its tables."""
    visitor = Visitor(create_app(database).server.test_client())
    with take_snapshot(database) as snapshot:
        found = calls(snapshot, "grow", {}, start=0, size=1)
    offer = found[0].signals[0]
    subjects = {"customers": offer.customer_id, "products": offer.product_id}
    filters = {
        "owner": offer.owner,
        "industry": offer.industry,
        "segment": offer.segment,
        "q": offer.customer_name,
    }
    call_filters = filters | {"category": offer.category, "view": "paper", "weight_turnover": 100}
    addresses = {
        page.route: page.route.replace("<id>", subjects.get(page.section, "1"))
        for page in all_pages()
    }
    for route, params in (("/recommendations", call_filters), ("/customers", filters)):
        addresses |= {
            f"{route}?{k}": f"{route}?{urlencode({k: v})}" for k, v in params.items() if v
        }

    for name, address in addresses.items():
        yield name, partial(_visit, visitor, address)
    app, rep = create_app(database).server, Viewer("A rep", "rep", offer.owner)
    app.before_request(lambda: setattr(flask.g, "viewer", rep))
    as_rep = Visitor(app.test_client())
    for page in all_pages():
        if page.role == "rep":
            yield f"{page.route}, as a rep", partial(_visit, as_rep, addresses[page.route])
    key = {"customer": offer.customer_id, "product": offer.product_id, "kind": "new"}
    dialog = visitor.callback_on("offer-request")

    def evidence() -> list:
        response = visitor.call(dialog, [key | {"action": "evidence"}])
        return [response, *visitor.grids(response)]

    yield "an offer's evidence", evidence


def _visit(visitor: Visitor, address: str) -> list:
    response = visitor.page(address)
    return [response, *visitor.grids(response, previewed=False)]


def cost(requests: Callable[[], list]) -> tuple[float, float, float]:
    """Milliseconds at the first visit and as the median of later ones, and kilobytes sent."""
    times = []
    for _ in range(REPEATS + 1):
        started = time.perf_counter()
        responses = requests()
        times.append(1000 * (time.perf_counter() - started))
    for response in responses:
        failed = response.status_code != 200 or "toast" in json.loads(response.text).get(
            "sideUpdate", {}
        )
        if failed or "went wrong" in response.text:
            raise RuntimeError(response.text[:300])
    return times[0], statistics.median(times[1:]), sum(len(r.data) for r in responses) / 1000


def compare(small: Database, large: Database) -> None:
    print("| View | Small, ms | Large, ms | Ratio | Large at first visit, ms | Large, kB |")
    print("|---" * 6 + "|")
    few = dict(views(small))
    for name, requests in views(large):
        (_, before, _), (first, after, size) = cost(few[name]), cost(requests)
        print(
            f"| `{name}` | {before:.0f} | {after:.0f} | {after / before:.1f} "
            f"| {first:.0f} | {size:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("databases", nargs=2, help="two analysed databases without users")
    compare(*map(Database, parser.parse_args().databases))
