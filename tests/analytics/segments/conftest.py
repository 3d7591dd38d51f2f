import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from analytics.options import Options
from analytics.pipeline.run import analyze
from analytics.reports import all_reports
from db.intake.interpreting.choices import Choices
from db.intake.load import load_files
from db.queries.snapshot import take_snapshot


@pytest.fixture
def planted():
    """`planted(customers, tastes)` gives a spend matrix and each customer's taste."""

    def make(customers, tastes, *, seed=0, spread=0.3):
        rng = np.random.default_rng(seed)
        taste = np.arange(customers) % tastes
        own = np.arange(tastes * 8) // 8 == taste[:, None]
        bought = rng.random(own.shape) < np.where(own, 0.7, 0.04)
        bought[np.arange(customers), taste * 8] = True
        spend = bought * rng.lognormal(3, 0.3, own.shape) * rng.lognormal(0, spread, (customers, 1))
        return sp.csr_array(spend.round(2)), taste

    return make


class Company:
    """A database to load, segment and read reports from."""

    def __init__(self, database, folder):
        self.database, self.folder = database, folder

    def load(self, sales, **columns):
        """`sales` is a spend matrix, or rows of customer, product and revenue."""
        if sp.issparse(sales):
            cells = sales.tocoo()
            sales = [
                (f"C{c}", f"P{p}", v) for c, p, v in zip(*cells.coords, cells.data, strict=True)
            ]
        path = self.folder / "sales.csv"
        lines = pd.DataFrame(sales, columns=["customer_id", "product_id", "revenue"])
        lines.assign(**columns).to_csv(path, index=False)
        load_files(self.database, [path], choices=Choices(replace=True))

    def segment(self, **options):
        return analyze(self.database, Options(only=("segments",), **options))[-1]

    def report(self, name, **params):
        with take_snapshot(self.database) as snapshot:
            found = snapshot.connection.execute(all_reports()[name].select(snapshot, params))
            return pd.DataFrame(found.fetchall(), columns=list(found.keys()))

    def members(self):
        return self.report("segments").set_index("customer_id").sort_index()


@pytest.fixture
def company(database, tmp_path):
    return Company(database, tmp_path)


@pytest.fixture
def demo_company(demo, tmp_path):
    return Company(demo, tmp_path)
