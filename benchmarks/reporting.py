"""The standard views of Iowa's sales, beside the same query by DuckDB on the Parquet file.

python -m benchmarks.reporting FOLDER  with sales.parquet, stores.csv and products.csv
"""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import numpy as np

from analytics.reports import all_reports
from analytics.reports.sales.view import select_sales
from benchmarks.measure import HEADER, Comparison, measure
from db.connection.database import Database
from db.intake.interpreting.choices import parse_choices
from db.intake.load import load_files
from db.opening import open_database
from db.queries.snapshot import take_snapshot

MOST, REPEATS, ROWS = 3, 7, 10
ACCOUNT, CATEGORY = "2633", "CANADIAN WHISKIES"
# Each query reads `sales`, the lines of both periods, in which `now` marks the later one.
SOURCES = """
CREATE VIEW everything AS SELECT "Date"::DATE AS day, "Store Number" AS customer,
    "Item Number" AS product, "Bottles Sold" AS quantity, "Sale (Dollars)" AS revenue
    FROM read_parquet('{folder}/sales.parquet');
CREATE TABLE stores AS SELECT "Store" AS customer, "City" AS city
    FROM read_csv('{folder}/stores.csv', all_varchar = true);
CREATE TABLE products AS SELECT "Item Number" AS product, "Category Name" AS category
    FROM read_csv('{folder}/products.csv', all_varchar = true)
"""
PERIODS = """
CREATE OR REPLACE VIEW sales AS SELECT *, day >= DATE '{0.first}' AS now FROM everything
    WHERE day BETWEEN DATE '{0.first}' AND DATE '{0.last}'
    OR day BETWEEN DATE '{1.first}' AND DATE '{1.last}'
"""
FIGURES = """sum(revenue), sum(quantity), count(DISTINCT (customer, day)) FILTER (revenue > 0),
    count(DISTINCT customer) FILTER (revenue > 0)"""
TOTALS = f"SELECT unnest([{FIGURES}]) FROM sales GROUP BY now ORDER BY now DESC"
TREND = f"""SELECT {FIGURES} FROM sales GROUP BY now, date_trunc('month', day)
    ORDER BY now DESC, min(day)"""
BRIDGE = """
WITH cells AS (
    SELECT customer, coalesce(sum(revenue) FILTER (now), 0) AS r1,
        coalesce(sum(revenue) FILTER (NOT now), 0) AS r0,
        sum(quantity) FILTER (now) AS q1, sum(quantity) FILTER (NOT now) AS q0
    FROM sales GROUP BY customer, product),
accounts AS (SELECT customer, max(r1) > 0 AS a1, max(r0) > 0 AS a0 FROM cells GROUP BY customer),
parts AS (
    SELECT CASE WHEN a1 > a0 THEN 0 WHEN a1 < a0 THEN 1 WHEN r0 <= 0 THEN 2 WHEN r1 <= 0 THEN 3
        ELSE 4 END AS part, sum(r1 - r0) AS change,
        sum(round(r1 - q1 * r0 / q0, 2)) FILTER (r1 * q0 < 3 * r0 * q1 AND r0 * q1 < 3 * r1 * q0)
        AS price
    FROM cells JOIN accounts USING (customer) GROUP BY part)
SELECT unnest(if(part = 4, [price, change - price], [change])) FROM (FROM parts ORDER BY part)
"""
RETENTION = """
WITH visits AS (
    SELECT customer, date_trunc('quarter', day) AS quarter, sum(revenue) AS revenue
    FROM everything GROUP BY ALL)
SELECT sum(revenue), count(*)
FROM (SELECT *, min(quarter) OVER (PARTITION BY customer) AS cohort FROM visits)
GROUP BY cohort, quarter ORDER BY cohort, quarter
"""
CONCENTRATION = """
SELECT revenue, sum(revenue) OVER (ORDER BY revenue DESC) / sum(revenue) OVER ()
FROM (SELECT sum(revenue) AS revenue FROM sales WHERE now GROUP BY customer) ORDER BY 1 DESC
"""


def breakdown(by: str, rest: str = "") -> str:
    return f"""SELECT coalesce(sum(revenue) FILTER (now), 0) - coalesce(sum(revenue)
        FILTER (NOT now), 0) AS change FROM sales {rest} GROUP BY {by} ORDER BY abs(change) DESC"""


# The view, its report and parameters, the column to hold against DuckDB's first, and the query.
VIEWS = [
    ("Headline figures", "sales-totals", {}, "current", TOTALS),
    ("Trend", "sales-trend", {}, "revenue", TREND),
    ("Bridge", "sales-bridge", {}, "amount", BRIDGE),
    ("By account", "sales", {}, "change", breakdown("customer")),
    ("By product", "sales", {"by": "product"}, "change", breakdown("product")),
    (
        "By city",
        "sales",
        {"by": "city"},
        "change",
        breakdown("city", "LEFT JOIN stores USING (customer)"),
    ),
    (
        "By category",
        "sales",
        {"by": "category"},
        "change",
        breakdown("category", "LEFT JOIN products USING (product)"),
    ),
    ("A month by account", "sales", {"period": "month"}, "change", breakdown("customer")),
    (
        "A category by account",
        "sales",
        {"category": CATEGORY},
        "change",
        breakdown("customer", f"JOIN products USING (product) WHERE category = '{CATEGORY}'"),
    ),
    (
        "An account by product",
        "sales",
        {"by": "product", "customer": ACCOUNT},
        "change",
        breakdown("product", f"WHERE customer = '{ACCOUNT}'"),
    ),
    ("Retention", "retention", {"step": "quarter"}, "revenue", RETENTION),
    ("Concentration", "concentration", {}, "revenue", CONCENTRATION),
]


def first_rows(database: Database, name: str, params: dict[str, str]) -> list[Any]:
    """As a request does it, in a snapshot of its own: no sum is kept from the last one."""
    with take_snapshot(database) as snapshot:
        return snapshot.rows(all_reports()[name].select(snapshot, params).limit(ROWS))


def compare(database: Database, folder: Path) -> Iterator[Comparison]:
    peer = duckdb.connect()
    peer.execute(SOURCES.format(folder=folder))
    for work, name, params, column, query in VIEWS:
        with take_snapshot(database) as snapshot:
            periods = select_sales(snapshot, params).periods
        peer.execute(PERIODS.format(periods.current, periods.previous))
        ours = measure(partial(first_rows, database, name, params), repeats=REPEATS)
        limited = f"{query} LIMIT {ROWS}"
        theirs = measure(lambda sql=limited: peer.execute(sql).fetchall(), repeats=REPEATS)
        found = [getattr(row, column) for row in ours.result]
        # Halves of a cent in the price may be rounded either way.
        same = np.allclose(found, [row[0] for row in theirs.result[: len(found)]], 1e-6, 0.01)
        verdict = "same figures" if same else "other figures"
        yield Comparison(work, ours, "DuckDB", theirs, MOST, verdict, same)


def main(folder: Path) -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        closing(open_database(f"{scratch}/iowa.db")) as database,
    ):
        load_files(
            database,
            [folder / "sales.parquet"],
            customers=[folder / "stores.csv"],
            products=[folder / "products.csv"],
            choices=parse_choices([("column", "quantity=Bottles Sold")]),
        )
        print(f"The first view after a load: {measure(lambda: first_rows(database, 'sales', {}))}")
        print(HEADER)
        for comparison in compare(database, folder):
            print(comparison, flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="The Sales page beside DuckDB.")
    parser.add_argument("folder", type=Path, help="Iowa's sales, stores and products")
    main(parser.parse_args().folder)
