"""Every figure of the sales reports, worked out again line by line."""

import random
from collections import defaultdict, namedtuple
from contextlib import closing
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

import numpy as np
import pytest
from pytest import approx

from analytics.options import Options
from analytics.pipeline.run import analyze
from analytics.reports.sales.summary import sales_summary
from analytics.sales.concentration import cumulative_shares, fewest_making
from db.common.errors import InputError
from db.edits.settings import set_setting
from db.intake.load import load_files
from db.intake.storing.store import undo_load
from db.opening import open_database
from db.queries.sales import FISCAL_START
from db.queries.snapshot import take_snapshot
from db.queries.viewer import EVERYONE, Viewer
from tests.databases import scratch_url
from tests.support import SALES_HEADER, load_sales, report, write_csv

Line = namedtuple("Line", "customer product date order quantity revenue cost")
CUSTOMERS = {
    f"{n:03}": {"owner": ["Ann", "Bob", ""][n % 3], "city": ["Århus", 'O"Fallon', ""][n // 2 % 3]}
    for n in range(30)
}
PRODUCTS = {f"P{n}": {"category": "AB"[n % 2], "vendor_name": f"V{n % 3}"} for n in range(9)}
ANN = Viewer("ann", "rep", "Ann")
# Parameters, the days of the period, and those of the earlier one.
CASES = [
    ({}, ("2024-06-16", "2025-06-15"), ("2023-06-16", "2024-06-15")),
    (
        {"period": "quarter", "compare": "previous"},
        ("2025-04-01", "2025-06-15"),
        ("2025-01-01", "2025-03-15"),
    ),
    (
        {"from": "2024-11-10", "to": "2025-02-28", "category": "A"},
        ("2024-11-10", "2025-02-28"),
        ("2023-11-10", "2024-02-29"),
    ),
    (
        {"period": "2024", "city": "(none)", "vendor_name": "V1"},
        ("2024-01-01", "2024-12-31"),
        ("2023-01-01", "2023-12-31"),
    ),
]


def generate():
    """With returns, accounts that come and go, and lines without a date, quantity or cost."""
    chance, lines = random.Random(1), []
    for number, customer in enumerate(CUSTOMERS):
        start = chance.choice([0, 0, 300, 600])
        end = chance.choice([start + 200, 897, 897])
        for visit in range(14):
            day = date(2023, 1, 1) + timedelta(chance.randrange(start, end))
            for product in chance.sample(list(PRODUCTS), 3):
                quantity = chance.choice([1, 2, 3, 5, 8, 12, -1])
                revenue = quantity * Decimal(chance.randrange(900, 1200)) / 100
                counted, cost = (
                    n if chance.random() > 0.04 else None for n in (quantity, quantity * 7)
                )
                lines.append(
                    Line(customer, product, day, f"{number}-{visit}", counted, revenue, cost)
                )
    ends = (date(2023, 1, 1), date(2025, 6, 15))
    lines += [line._replace(date=None, order=f"undated {line.order}") for line in lines[:6]]
    return lines + [Line("000", "P0", day, str(day), 1, Decimal(10), 7) for day in ends]


LINES = generate()


@pytest.fixture(scope="module")
def company(tmp_path_factory, empty_original):
    folder = tmp_path_factory.mktemp("sales")

    def table(name, facts, headers):
        rows = [(key, *values.values()) for key, values in facts.items()]
        return [write_csv(folder / f"{name}.csv", (f"{name}_id", *headers), rows)]

    header = ("customer_id", "product_id", "date", "order_id", "quantity", "revenue", "line cost")
    with scratch_url(folder, empty_original) as url, closing(open_database(url)) as database:
        load_files(
            database,
            [write_csv(folder / "sales.csv", header, LINES)],
            customers=table("customer", CUSTOMERS, ("owner", "City")),
            products=table("product", PRODUCTS, ("category", "Vendor Name")),
        )
        yield database


def group_of(line, name):
    own = {"customer": line.customer, "product": line.product}
    return (CUSTOMERS[line.customer] | PRODUCTS[line.product] | own)[name] or "(none)"


def chosen(days, params=None, viewer=EVERYONE):
    filters = {
        k: v for k, v in (params or {}).items() if k not in ("period", "from", "to", "compare")
    }
    filters |= {"owner": viewer.owner} if viewer.owner else {}
    dated = [line for line in LINES if line.date and days[0] <= str(line.date) <= days[1]]
    return [line for line in dated if all(group_of(line, k) == v for k, v in filters.items())]


def grouped(lines, key):
    groups = defaultdict(list)
    for line in lines:
        groups[key(line)].append(line)
    return groups


def figures(lines):
    sold = [line for line in lines if line.revenue > 0]
    return {
        "revenue": float(sum(line.revenue for line in lines)),
        "margin": float(sum(line.revenue - line.cost for line in lines if line.cost is not None)),
        "quantity": sum(line.quantity or 0 for line in lines),
        "orders": len({line.order for line in sold}),
        "accounts": len({line.customer for line in sold}),
    }


def bridge_by_account(params, now, before, viewer):
    active, was_active = ({x.customer for x in chosen(d) if x.revenue > 0} for d in (now, before))
    new, old = (grouped(chosen(d, params, viewer), lambda x: x[:2]) for d in (now, before))
    parts = defaultdict(lambda: defaultdict(Decimal))
    for cell in new.keys() | old.keys():
        account, both = cell[0], (new[cell], old[cell])
        r1, r0 = (sum(line.revenue for line in lines) for lines in both)
        q1, q0 = (sum(line.quantity or 0 for line in lines) for lines in both)
        part, price = "volume", 0
        if (account in active) != (account in was_active):
            part = "new" if account in active else "lost"
        elif (r1 > 0) != (r0 > 0):
            part = "taken-up" if r1 > 0 else "dropped"
        elif min(r0, q0, q1) > 0 and all(line.quantity for line in (*new[cell], *old[cell])):
            price = (r1 / q1 - r0 / q0) * q1  # the generated prices stay within a factor of 3
        parts["price"][account] += price
        parts[part][account] += r1 - r0 - price
    return parts


@pytest.mark.parametrize("viewer", [EVERYONE, ANN], ids=["everyone", "rep"])
@pytest.mark.parametrize(("params", "now", "before"), CASES)
class TestAgainstTheLines:
    def test_totals_and_trend(self, company, viewer, params, now, before):
        totals = report(company, "sales-totals", viewer, **params)
        assert {t.measure: t.current for t in totals} == figures(chosen(now, params, viewer))
        assert {t.measure: t.previous for t in totals} == figures(chosen(before, params, viewer))
        steps = [row._mapping for row in report(company, "sales-trend", viewer, **params)]
        assert (steps[0]["from"], steps[-1]["to"]) == now
        for step in steps:
            wanted = figures(chosen((step["from"], step["to"]), params, viewer))
            assert {name: step[name] for name in wanted} == wanted
            earlier = figures(chosen((step["previous_from"], step["previous_to"]), params, viewer))
            assert (step["previous"], step["previous_orders"]) == (
                earlier["revenue"],
                earlier["orders"],
            )

    def test_breakdowns(self, company, viewer, params, now, before):
        for by in ("customer", "owner", "city", "product", "category", "vendor_name"):
            rows = report(company, "sales", viewer, by=by, **params)
            group = partial(group_of, name=by)
            new, old = (grouped(chosen(days, params, viewer), group) for days in (now, before))
            assert sorted(row.key for row in rows) == sorted(new.keys() | old.keys())
            for row in rows:
                a, b = figures(new[row.key]), figures(old[row.key])
                assert (row.revenue, row.previous) == (a["revenue"], b["revenue"])
                assert row.change == row.effect == round(a["revenue"] - b["revenue"], 2)
                assert (row.quantity, row.margin or 0) == (a["quantity"], a["margin"])
                assert (row.growth is None) == (b["revenue"] <= 0)
            sizes = [abs(row.change) for row in rows]
            assert sizes == sorted(sizes, reverse=True)

    def test_bridge_and_its_rows(self, company, viewer, params, now, before):
        bars = {row.part: row.amount for row in report(company, "sales-bridge", viewer, **params)}
        revenue = [sum(line.revenue for line in chosen(d, params, viewer)) for d in (now, before)]
        assert sum(Decimal(str(amount)) for amount in bars.values()) == revenue[0] - revenue[1]
        wanted = bridge_by_account(params, now, before, viewer)
        for part, amount in bars.items():
            rows = report(company, "sales", viewer, part=part, **params)
            assert round(sum(row.effect for row in rows), 2) == amount
            found = {row.key: row.effect for row in rows}
            for account in CUSTOMERS:  # the price is rounded for each of up to nine products
                assert found.get(account, 0) == approx(float(wanted[part][account]), abs=0.046)
            lines = report(company, "sales-lines", viewer, part=part, **params)
            current = sum(line.revenue for line in lines if line.period == "current")
            assert current == approx(sum(row.revenue for row in rows))

    def test_lines(self, company, viewer, params, now, before):
        found = report(company, "sales-lines", viewer, **params)
        for period, days in (("current", now), ("previous", before)):
            assert sorted(
                (x.order_id, x.product_id) for x in found if x.period == period
            ) == sorted((x.order, x.product) for x in chosen(days, params, viewer))


def test_the_generated_sales_reach_every_part_of_the_bridge(company):
    assert [bool(row.amount) for row in report(company, "sales-bridge")] == [True] * 6


def test_concentration(company):
    sums = grouped(chosen(CASES[0][1]), lambda line: line.customer)
    ranked = sorted((figures(lines)["revenue"] for lines in sums.values()), reverse=True)
    ranked = [revenue for revenue in ranked if revenue > 0]
    rows = report(company, "concentration")
    assert [row.revenue for row in rows] == ranked
    shares = [sum(ranked[: row.rank]) / sum(ranked) for row in rows]
    assert [row.cumulative_share for row in rows] == approx(shares, abs=1e-6)


@pytest.mark.parametrize(
    ("revenue", "fewest"), [([10, 50, 30, 10, -40], 2), ([1] * 10, 8), ([79, 21], 2), ([0, -5], 0)]
)
def test_how_few_make_80_percent(revenue, fewest):
    assert fewest_making(cumulative_shares(np.array(revenue))) == fewest


def test_retention(company):
    def quarter(line):
        return f"{line.date.year}-Q{(line.date.month + 2) // 3}"

    lines = chosen(("2000", "2100"), {"category": "A"})
    sold = grouped((line for line in lines if line.revenue > 0), lambda line: line.customer)
    first = {customer: min(map(quarter, orders)) for customer, orders in sold.items()}
    rows = report(company, "retention", step="quarter", category="A")
    assert {row.cohort for row in rows} == set(first.values())
    for row in rows:
        inside = [
            x for x in lines if first.get(x.customer) == row.cohort and quarter(x) == row.period
        ]
        assert row.accounts == list(first.values()).count(row.cohort)
        assert (row.active, row.revenue) == (
            figures(inside)["accounts"],
            figures(inside)["revenue"],
        )
        assert row.retention == approx(row.active / row.accounts, abs=1e-6)
        assert (row.complete == "no") == (row.period == "2025-Q2")


@pytest.mark.parametrize("viewer", [EVERYONE, ANN], ids=["everyone", "rep"])
def test_the_tables_last_12_months_are_those_of_the_sales_page(company, new_database, viewer):
    database = new_database(company)
    analyze(database, Options(only=()))
    for by in ("customer", "product"):
        sales = {row.key: row for row in report(database, "sales", viewer, by=by)}
        listed = {row[0]: row for row in report(database, f"{by}s", viewer)}
        for key, row in sales.items():
            found = listed[key].revenue_last_year, listed[key].change
            assert found == approx((row.revenue, row.change))


def test_a_rep_cannot_ask_for_other_accounts(company):
    assert report(company, "sales", customer="001")
    for name in ("sales", "sales-lines"):
        assert report(company, name, ANN, customer="001") == []
        assert report(company, name, ANN, owner="Bob") == []
        assert report(company, name, Viewer("new", "rep", None)) == []


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"by": "colour"}, "Choose from: customer"),
        ({"colour": "red"}, "city"),
        ({"part": "x"}, "lost"),
    ],
)
def test_an_unknown_name_is_refused(company, params, message):
    with pytest.raises(InputError, match=message):
        report(company, "sales", **params)


def test_a_header_or_a_common_word_names_a_breakdown(company):
    for spelled, name in (("Vendor Name", "vendor_name"), ("rep", "owner")):
        assert report(company, "sales", by=spelled) == report(company, "sales", by=name)


def said(database, **params):
    with take_snapshot(database) as snapshot:
        summary = sales_summary(snapshot, params)
    return [*map(str, summary.sentences), *summary.notes]


SMALL = [
    ("a", "P", "2024-01-01", 100),
    ("b", "P", "2024-03-01", 40),
    ("a", "P", "2025-02-01", 130),
    ("a", "Q", "2025-02-01", 20),
    ("c", "Q", "2025-12-31", 25),
    ("c", "Q", "", 77),
]


def test_the_sentences_are_as_worked_by_hand(database, tmp_path):
    load_sales(database, tmp_path, SMALL)
    undated = "Without a date, and so in no period: 1 line worth 77."
    assert said(database) == [
        "Revenue was 175 in Jan – Dec 2025, up 35 (25%) on Jan – Dec 2024.",
        "On balance, prices and volumes added 30, and products taken up and dropped added 20, "
        "while new and lost accounts took away 15.",
        "Of the accounts, a gained most (50) and b lost most (40); of the products, Q gained "
        "most (45) and P lost most (10).",
        undated,
    ]
    assert said(database, period="2025-07") == [
        "Nothing was sold in Jul 2025, nor in Jul 2024.",
        undated,
    ]
    assert "Jan – Dec 2023 cannot be compared" in said(database, period="2024")[1]
    assert "92 of the earlier period's 366 days are missing" in said(database, to="2025-09-30")[3]
    assert "cannot be compared" in said(database, to="2025-03-31")[1]
    assert "The loaded sales end on 31 Dec 2025." in said(database, period="2026")


def test_figures_follow_loads_undos_and_the_fiscal_year(database, tmp_path):
    def revenue(**params):
        return sum(row.revenue for row in report(database, "sales", **params))

    load_sales(database, tmp_path, SMALL)
    assert revenue(period="ytd") == 175
    later = load_sales(database, tmp_path, [("d", "R", "2025-12-30", 1000)])
    assert revenue(period="ytd") == 1175
    undo_load(database, later.load_id)
    assert revenue(period="ytd") == 175
    with database.write() as connection:
        set_setting(connection, FISCAL_START, 4)
    assert revenue(period="ytd") == 25
    analyze(database, Options(only=(), as_of=date(2025, 3, 1)))
    assert revenue(period="ytd") == 150


def test_a_short_history_is_compared_as_far_as_it_can_be(database, tmp_path):
    load_sales(database, tmp_path, [("a", "P", "2025-01-02", 10), ("a", "P", "2025-05-20", 30)])
    assert "up 20 (200%) on 1 Jan – 20 Feb 2025" in said(database)[0]


def test_a_price_of_another_order_of_magnitude_counts_as_volume(database, tmp_path):
    rows = [
        ("a", "Tape", "2024-05-01", 100, 10),
        ("a", "Tape", "2025-05-01", 240, 20),
        ("a", "Sundry", "2024-05-01", 500, 1),
        ("a", "Sundry", "2025-05-01", 300, 1000),
    ]
    load_files(database, [write_csv(tmp_path / "s.csv", (*SALES_HEADER, "quantity"), rows)])
    bars = {bar.part: bar.amount for bar in report(database, "sales-bridge")}
    assert (bars["price"], bars["volume"]) == (40, 100 - 200)


def test_fractions_of_a_cent_still_add_up(database, tmp_path):
    rows = [("a", "P", "2024-05-01", 10.004), ("b", "P", "2025-05-01", 20.004)]
    load_sales(database, tmp_path, [*rows, ("a", "Q", "2025-05-01", 30.004)])
    bars = report(database, "sales-bridge", period="2025")
    assert round(sum(bar.amount for bar in bars), 2) == 40.01  # 50.01 less 10.00


def test_sales_without_dates_are_explained(database, tmp_path):
    with pytest.raises(InputError, match="No sales are loaded"):
        report(database, "sales")
    header = [name for name in SALES_HEADER if name != "date"]
    load_files(database, [write_csv(tmp_path / "s.csv", header, [("a", "P", 5), ("b", "Q", 7)])])
    with pytest.raises(InputError, match="no dates"):
        report(database, "sales")
