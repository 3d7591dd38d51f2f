from datetime import date

import pytest
import sqlalchemy as sa

from analytics.options import Options
from analytics.pipeline import run
from analytics.pipeline.inputs import read_history
from analytics.pipeline.saved_options import saved_options
from db.common.errors import InputError
from db.queries.customers import accounts
from db.queries.snapshot import take_snapshot
from db.results.runs import KEPT_PER_PART
from db.schema.runs import runs
from tests.support import load_sales, report, write_csv

TOTALS_ONLY = Options(only=())
SALES = [
    ("007", "A", "2021-06-01", 1000),
    ("007", "A", "2024-03-01", 100),
    ("007", "B", "2025-03-01", 50),
    ("007", "B", "2025-03-05", -50),
    ("8", "B", "2025-06-30", 200),
    ("8", "C", "2025-06-30", 10),
    ("9", "C", "2025-01-01", 30),
]


@pytest.fixture
def company(database, tmp_path):
    customers = [("007", 5e6), ("8", ""), ("9", 1e6), ("prospect", 9e6)]
    products = [("A", "Tools"), ("B", "Tools"), ("C", "")]
    load_sales(
        database,
        tmp_path,
        SALES,
        customers=[write_csv(tmp_path / "c.csv", ("customer_id", "turnover"), customers)],
        products=[write_csv(tmp_path / "p.csv", ("product_id", "category"), products)],
    )
    return database


def test_the_spend_matrix_nets_returns_and_rolls_up(company):
    with company.read() as connection:
        products, categories = read_history(connection), read_history(connection, level="category")
    assert products.customers["id"].tolist() == ["007", "8", "9", "prospect"]
    assert products.spend.toarray().tolist() == [[1100, 0, 0], [0, 200, 10], [0, 0, 30], [0, 0, 0]]
    assert categories.products["id"].tolist() == ["(unclassified)", "Tools"]
    assert categories.spend.toarray().tolist() == [[0, 1100], [10, 200], [30, 0], [0, 0]]


def test_totals_and_scores_are_as_worked_by_hand(company):
    run.analyze(company, TOTALS_ONLY)
    with take_snapshot(company) as snapshot:
        found = {row.customer_id: row for row in snapshot.rows(sa.select(accounts(snapshot)))}
        assert snapshot.require("totals").summary["ranking_terms"] == ["turnover", "revenue"]
    first = found["007"]
    assert (first.revenue, first.revenue_last_year, first.revenue_year_before) == (1100, 0, 100)
    assert (first.products, first.orders, first.last_date) == (1, 3, date(2025, 3, 1))
    # Past revenue covers three years: 100, 210, 30 and 0. A missing turnover is neutral.
    assert [row.revenue_score for _, row in sorted(found.items())] == [5 / 8, 7 / 8, 3 / 8, 1 / 8]
    turnover = [row.turnover_score for _, row in sorted(found.items())]
    assert turnover == pytest.approx([3 / 6, 0.5, 1 / 6, 5 / 6])


def test_as_of_hides_later_sales(company):
    run.analyze(company, Options(only=(), as_of=date(2025, 3, 2)))
    revenue = {row.customer_id: row.revenue for row in report(company, "customers")}
    assert revenue == {"007": 1150, "8": 0, "9": 30, "prospect": 0}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (Options(level="brand"), "product, category"),
        (Options(as_of=date(2020, 1, 1)), "from 2021-06-01 on"),
        (Options(horizon=0), "1 to 3,650 days"),
    ],
)
def test_bad_options_name_the_remedy(company, options, message):
    with pytest.raises(InputError, match=message):
        run.analyze(company, options)


def test_a_part_stays_current_while_others_are_rerun_and_pruned(demo):
    before = report(demo, "recommendations")
    for _ in range(KEPT_PER_PART + 2):
        run.analyze(demo, TOTALS_ONLY)
    assert report(demo, "recommendations") == before
    with demo.read() as connection:
        assert connection.scalar(sa.select(sa.func.count()).select_from(runs)) == KEPT_PER_PART + 1


def test_only_a_run_that_succeeds_saves_its_options(company):
    run.analyze(company, Options(only=(), horizon=30, as_of=date(2025, 3, 2)), remember=True)
    with pytest.raises(InputError):
        run.analyze(company, Options(level="brand"), remember=True)
    with company.read() as connection:
        assert saved_options(connection) == Options(horizon=30)
