import pandas as pd
import pytest

from tests.support import report, whitespot
from whitespot.demo import write_company
from whitespot.demo.team import work_the_lists


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    paths = write_company(tmp_path_factory.mktemp("company"), accounts=600)
    return [pd.read_csv(path) for path in paths]


def test_the_seed_decides_the_files(tmp_path):
    def contents(name, seed):
        paths = write_company(tmp_path / name, seed=seed, accounts=30)
        return [path.read_bytes() for path in paths]

    assert contents("first", 1) == contents("again", 1) != contents("other", 2)


def test_the_tables_fit_together(company):
    sales, customers, products = company
    assert customers["customer_id"].is_unique and customers["name"].is_unique
    assert products["product_id"].is_unique
    assert not products.duplicated(["name", "pack_size"]).any()
    assert set(sales["product_id"]) == set(products["product_id"])
    assert set(sales["customer_id"]) < set(customers["customer_id"])  # the rest are prospects
    assert (sales.groupby("order_id")[["customer_id", "date"]].nunique() == 1).all(axis=None)
    assert (sales["date"].min()[:7], sales["date"].max()) == ("2023-01", "2025-12-31")


def test_revenue_is_heavy_tailed(company):
    revenue = company[0].groupby("customer_id")["revenue"].sum().sort_values()
    assert revenue.tail(len(revenue) // 5).sum() > 0.55 * revenue.sum()


def test_it_is_as_untidy_as_a_real_company(company):
    sales, customers, products = company
    assert 0 < (sales["revenue"] < 0).mean() < 0.02
    assert 0 < customers["turnover"].isna().mean() < 0.2
    dates = sales[sales["revenue"] > 0].groupby("product_id")["date"]
    dropped = products.loc[products["discontinued"] == "yes", "product_id"]
    assert (dates.max()[dropped] < "2025-07").all()
    assert (dates.min() > "2024").sum() >= 5


def test_the_demo_has_chains_pack_sizes_alerts_marks_and_a_launch(demo):
    work_the_lists(demo)
    assert len(report(demo, "parents")) >= 3
    assert "Packing tape, case of 6" in {row.product_label for row in report(demo, "products")}
    assert {row.kind for row in report(demo, "keep")} == {"risk", "lapsed"}
    assert {row.kind for row in report(demo, "grow")} == {"new", "focus"}
    assert {"won", "dismissed"} < {row.status for row in report(demo, "marks")}


def test_the_sample_files_overwrite_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("whitespot.commands.demo.DEMO_ACCOUNTS", 30)
    words = str(tmp_path / "unused.db"), "demo", "--files", tmp_path / "sample"
    assert whitespot(*words).returncode == 0
    assert "TOO-1201,Cordless drill" in (tmp_path / "sample" / "products.csv").read_text()
    assert "is not empty" in whitespot(*words).stderr
