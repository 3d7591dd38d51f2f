from datetime import date, timedelta

import pytest
import sqlalchemy as sa

from analytics.options import Options
from analytics.pipeline.run import analyze
from db.common.errors import InputError
from db.edits import outbox
from db.edits.marks import new_mark
from db.intake.storing.store import undo_load
from db.opening import open_database
from db.queries.signals import offers
from db.queries.snapshot import take_snapshot
from db.schema.follow_up import marks
from db.schema.sales import loads
from tests.support import load_sales, report


def best(database, kind="new"):
    with take_snapshot(database) as snapshot:
        return max(snapshot.rows(offers(snapshot, {"kind": kind})), key=lambda o: o.priority)


def mark(database, offer, status, **options):
    with take_snapshot(database) as snapshot:
        made = new_mark(snapshot, offer, status, **options)
    outbox.submit(database, "mark", made)
    return made


def undo(database, made):
    outbox.submit(database, "undo", {name: made[name] for name in ("customer_id", "token")})


def listed(database, offer, **params):
    key = {"customer": offer.customer_id, "product": offer.product_id}
    return [(row.status, row.note) for row in report(database, "recommendations", **key, **params)]


def test_undo_brings_back_the_mark_before(demo):
    offer = best(demo)
    first = mark(demo, offer, "contacted", note="Call back on Friday")
    second = mark(demo, offer, "dismissed")
    assert listed(demo, offer) == []
    undo(demo, second)
    assert listed(demo, offer) == [("contacted", "Call back on Friday")]
    undo(demo, first)
    assert listed(demo, offer) == [("open", None)]


def test_a_dismissed_offer_stays_away_after_a_new_run(demo):
    offer = best(demo)
    mark(demo, offer, "dismissed", note="Has a contract elsewhere")
    analyze(demo, Options(only=("recommendations",)))
    assert listed(demo, offer) == []
    assert listed(demo, offer, status="dismissed") == [("dismissed", "Has a contract elsewhere")]


def test_a_snoozed_offer_comes_back(demo):
    offer = best(demo)
    mark(demo, offer, "snoozed", snooze_days=7)
    assert listed(demo, offer) == []
    with demo.write() as connection:
        connection.execute(marks.update().values(snoozed_until=date.today() - timedelta(1)))
    assert listed(demo, offer) == [("open", None)]


@pytest.mark.parametrize("kind", ["new", "lapsed"])
def test_a_later_load_marks_it_bought_and_undoing_the_load_takes_that_back(demo, tmp_path, kind):
    offer = best(demo, kind)
    mark(demo, offer, "contacted")
    other = next(
        o
        for o in report(demo, "recommendations", owner=offer.owner)
        if o.customer_id != offer.customer_id
    )
    with take_snapshot(demo) as snapshot:
        (other,) = snapshot.rows(
            offers(snapshot, {"customer": other.customer_id, "product": other.product_id})
        )
    mark(demo, other, "contacted")
    sold = [(offer.customer_id, offer.product_id, f"2026-01-{day}", 60) for day in (15, 20)]
    load_sales(demo, tmp_path, sold)

    assert listed(demo, offer, status="all") == [("bought", None)]
    (outcome,) = report(demo, "conversion-by-rep")
    assert (outcome.owner, outcome.worked, outcome.bought) == (offer.owner, 2, 1)
    assert (outcome.conversion, outcome.revenue) == (0.5, 120)
    assert sum(row.revenue for row in report(demo, "conversion-by-segment")) == 120

    with demo.read() as connection:
        newest = connection.scalar(sa.select(sa.func.max(loads.c.id)))
    undo_load(demo, newest)
    assert listed(demo, offer) == [("contacted", None)]


def test_a_purchase_still_counts_once_the_offer_has_left_the_list(demo, tmp_path):
    offer = best(demo)
    mark(demo, offer, "won")
    load_sales(demo, tmp_path, [(offer.customer_id, offer.product_id, "2026-01-15", 75)])
    analyze(demo, Options(only=("recommendations",)))
    assert listed(demo, offer, status="all") == []
    assert [(row.status, row.revenue) for row in report(demo, "marks")] == [("bought", 75)]


def test_an_unknown_status_or_an_endless_note_is_refused(demo):
    with pytest.raises(InputError, match="contacted, won"):
        mark(demo, best(demo), "bought")
    with pytest.raises(InputError, match="2,000 characters"):
        mark(demo, best(demo), "won", note="x" * 2001)


def test_marks_made_during_a_long_write_are_kept_in_order_across_a_restart(demo):
    offer = best(demo)
    with demo.write():
        mark(demo, offer, "snoozed", note="first")
        undo(demo, mark(demo, offer, "dismissed"))
    restarted = open_database(demo.url)
    for _ in range(2):
        outbox.deliver(restarted)
    assert listed(restarted, offer, status="all") == [("snoozed", "first")]
    restarted.close()
