"""Alerts, focus products, closed accounts and the least value, from the lines to the files."""

import json
from dataclasses import replace
from datetime import date, timedelta

import pytest
import sqlalchemy as sa

from analytics.options import Options
from analytics.pipeline.focus import start_focus
from analytics.pipeline.run import analyze
from analytics.reports import all_reports
from dashboard.app import create_app
from db.common.errors import InputError
from db.edits import outbox
from db.edits.closed_accounts import choose_account, choose_statuses
from db.edits.marks import new_mark
from db.edits.settings import set_setting
from db.queries.evidence import find_signal
from db.queries.kinds import AT_RISK, KINDS
from db.queries.offers import as_signals
from db.queries.ranking import LEAST_VALUE
from db.queries.snapshot import take_snapshot
from db.queries.viewer import Viewer
from db.schema.focus import focus_products
from db.schema.sales import customers
from tests.support import load_sales, report, write_csv
from tests.visitor import Visitor

START, TODAY = date(2025, 1, 6), date(2025, 9, 1)
NO_SEGMENTS = Options(only=("recommendations", "risk"))


def weekly(customer, product, amount, last=TODAY):
    days = (START + timedelta(weeks=week) for week in range((last - START).days // 7 + 1))
    return [(customer, product, day, amount) for day in days]


@pytest.fixture
def shop(database, tmp_path):
    """`quiet` has stopped ordering, and `late` has stopped ordering gin."""
    stop = TODAY - timedelta(35)
    sales = [line for n in range(6) for line in weekly(f"c{n}", "gin", 10 * (n + 1))]
    sales += [*weekly("quiet", "gin", 100, stop), *weekly("quiet", "rum", 100, stop)]
    sales += [*weekly("late", "gin", 5, stop), *weekly("late", "rum", 100)]
    names = sorted({line[0] for line in sales})
    rows = [
        (n, "I" if n == "quiet" else "A", "Bo" if n < "c3" else "Al", "555 0142") for n in names
    ]
    table = write_csv(tmp_path / "c.csv", ("customer_id", "status", "owner", "phone"), rows)
    load_sales(database, tmp_path, sales, customers=[table])
    call_list = next(part for part in analyze(database, NO_SEGMENTS) if part.name == "call_list")
    assert "status of A or I" in call_list.warnings[0]
    return database


def listed(database, name, **params):
    return [(row.customer_id, row.kind, row.status) for row in report(database, name, **params)]


def mark(database, status, **key):
    with take_snapshot(database) as snapshot:
        made = new_mark(snapshot, find_signal(snapshot, key), status)
    outbox.submit(database, "mark", made)


def test_a_silent_account_is_one_alert_whose_mark_outlasts_runs_until_it_is_kept(shop, tmp_path):
    assert listed(shop, "keep") == [("quiet", "risk", "open"), ("late", "lapsed", "open")]
    assert [row.alert for row in report(shop, "risk")] == ["yes"] + ["no"] * 7
    orders = report(shop, "evidence-orders", customer="quiet", product="", kind="risk")
    assert sum(day.spend for day in orders) / 2 == report(shop, "risk")[0].usual_revenue == 2100

    mark(shop, "dismissed", customer="quiet", product="", kind="risk")
    load_sales(shop, tmp_path, [(f"c{n}", "gin", TODAY + timedelta(7), 30) for n in range(6)])
    analyze(shop, Options(only=("risk",)))
    assert listed(shop, "keep", kind="risk", status="all") == [("quiet", "risk", "dismissed")]
    for days, amount, status in ((8, 1000, "dismissed"), (91, 500, "dismissed"), (9, 50, "bought")):
        load_sales(shop, tmp_path, [("quiet", "rum", TODAY + timedelta(days), amount)])
        assert [(row.kind, row.status) for row in report(shop, "marks")] == [("risk", status)]
    assert report(shop, "conversion-by-rep") == []


def test_closed_accounts_leave_every_list_once_the_status_is_explained(shop):
    visitor = Visitor(create_app(shop).server.test_client())
    assert "Does the status" in visitor.page("/recommendations/keep").text
    assert "tel:5550142" in visitor.page("/recommendations/keep").text
    with shop.write() as connection:
        with pytest.raises(InputError, match="It has: A, I"):
            choose_statuses(connection, {"X": True})
        choose_statuses(connection, {"A": False, "I": True})
        choose_account(connection, "late", True, author="ann")
        connection.execute(customers.update().filter_by(id="c0").values(closed=True, status=None))
    assert "Does the status" not in visitor.page("/recommendations/keep").text
    for name in ("grow", "keep", "risk", "recommendations"):
        assert not {"quiet", "late", "c0"} & {row.customer_id for row in report(shop, name)}
    with shop.read() as connection:
        assert connection.scalar(sa.text("SELECT count(*) FROM whitespot_risk")) == 5
    assert len(report(shop, "excluded-accounts")) == 3

    visitor.get("/")
    visitor.call(visitor.callback_on("exclude-account"), [1], ["quiet"])
    assert listed(shop, "keep") == [("quiet", "risk", "open")]


def test_a_launch_goes_to_the_best_buyers_of_its_like_until_a_date(shop, tmp_path):
    launch = {"product_id": "new.1", "name": "Sloe gin", "sells_like": ["gin"], "accounts": 3}
    launch |= {"until": date.today(), "author": None}
    with shop.write() as connection:
        for wrong, remedy in (
            ({"name": ""}, "add its name"),
            ({"sells_like": ["nothing"]}, "sells like"),
            ({"until": date(2020, 1, 1)}, "has passed"),
        ):
            with pytest.raises(InputError, match=remedy):
                start_focus(connection, **launch | wrong)
        assert start_focus(connection, **launch) == 3
    rows = report(shop, "product-campaign", product="new.1")
    assert [(row.customer_id, row.propensity, row.expected_value) for row in rows] == [
        (name, None, None) for name in ("quiet", "c5", "c4")
    ]
    assert rows[1].reason == "Spent 2,100 in the last 12 months on gin."
    key = {"customer": "c5", "product": "new.1", "kind": "focus"}
    assert [row.spend for row in report(shop, "evidence-likes", **key)] == [2100]
    assert report(shop, "grow", Viewer("Bo", "rep", "Bo"), kind="focus") == []
    assert "focus" not in {row.kind for row in report(shop, "recommendations")}
    visitor = Visitor(create_app(shop).server.test_client())
    for address in (
        "/recommendations",
        "/recommendations/focus",
        "/products/new.1",
        "/customers/c5",
    ):
        assert "Sloe gin" in json.dumps(visitor.page(address).json)

    mark(shop, "contacted", **key)
    load_sales(shop, tmp_path, [(name, "new.1", TODAY + timedelta(1), 9) for name in ("c4", "c5")])
    everything = {"kind": "focus", "status": "all"}
    assert listed(shop, "grow", **everything) == [
        ("quiet", "focus", "open"),
        ("c5", "focus", "bought"),
    ]
    with shop.write() as connection:
        connection.execute(focus_products.update().values(until=date.today() - timedelta(1)))
    assert listed(shop, "grow", **everything) == []


def test_nothing_under_the_least_value_is_listed_or_exported(demo):
    every = report(demo, "recommendations")
    least = sorted(row.expected_value for row in every if row.expected_value)[len(every) // 2]
    with demo.write() as connection:
        set_setting(connection, LEAST_VALUE, least)
    kept = [row for row in every if (row.expected_value or row.typical_spend) >= least]
    assert report(demo, "recommendations") == kept
    assert len(report(demo, "crm")) == len(kept) < len(every)
    assert report(demo, "recommendations", least="0") == every
    with pytest.raises(InputError, match="an amount"):
        report(demo, "grow", least="nan")


def test_every_kind_names_a_report_of_evidence():
    assert {kind.evidence for kind in KINDS.values()} <= set(all_reports())


def test_a_new_kind_needs_nothing_but_its_definition(shop, monkeypatch):
    def unreachable(snapshot):
        about = {"kind": "visit", "product_id": "", "lapse": "visit", "reason": "Not seen lately."}
        rows = as_signals(customer_id=customers.c.id, worth=sa.literal(1e6, sa.Double), **about)
        return rows.where(customers.c.id == "c0")

    visit = replace(AT_RISK, name="visit", label="Visit", source=unreachable, spend="", odds="")
    monkeypatch.setitem(KINDS, "visit", visit)
    visitor = Visitor(create_app(shop).server.test_client())
    assert "Not seen lately." in visitor.page("/recommendations/keep").text
    assert "Not seen lately." in visitor.page("/customers/c0").text
    visitor.get("/")
    visitor.mark({"customer": "c0", "product": "", "kind": "visit"}, "dismissed")
    assert "Not seen lately." not in visitor.page("/recommendations/keep").text
    assert [(row.kind, row.product_label) for row in report(shop, "marks")] == [("visit", "Visit")]
