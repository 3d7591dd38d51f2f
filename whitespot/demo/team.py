"""What the demo's generated team has done so far: some calls, and a launch."""

from datetime import date, timedelta
from itertools import cycle

from analytics.pipeline.focus import start_focus
from analytics.reports.products import PRODUCTS
from db.connection.database import Database
from db.edits.marks import new_mark, store_mark
from db.queries.call_list import calls
from db.queries.snapshot import take_snapshot

OUTCOMES = (
    ("contacted", "Wants a sample"),
    ("won", "Trial order agreed"),
    ("contacted", "Call back after their stocktake"),
    ("snoozed", "Buyer is on leave"),
    ("dismissed", "Has a contract elsewhere"),
)
CALLED = 15  # accounts of each list
LAUNCH_ACCOUNTS, LAUNCH_DAYS = 120, 60


def work_the_lists(database: Database) -> None:
    with take_snapshot(database) as snapshot:
        called = calls(snapshot, "grow", {}, start=1, size=CALLED)
        called += calls(snapshot, "keep", {}, start=1, size=CALLED)
        made = [
            new_mark(snapshot, call.signals[0], status, note=note)
            | {"author": call.signals[0].owner}
            for call, (status, note) in zip(called, cycle(OUTCOMES), strict=False)
        ]
        likes = snapshot.rows(PRODUCTS.select(snapshot, {"q": "gloves", "category": "Safety"}))
    with database.write() as connection:
        for mark in made:
            store_mark(connection, mark)
        start_focus(
            connection,
            product_id="SAF-1011",
            name="Heated work gloves",
            accounts=LAUNCH_ACCOUNTS,
            sells_like=[product.product_id for product in likes],
            until=date.today() + timedelta(LAUNCH_DAYS),
            author=None,
        )
