import itertools
from dataclasses import dataclass
from textwrap import dedent

import numpy as np
import pytest
import sqlalchemy as sa

from db.common.days import to_date, to_day
from db.intake.interpreting.batch import Batch, Known, prepare
from db.intake.interpreting.choices import parse_choices
from db.intake.interpreting.findings import Findings
from db.intake.interpreting.headers.meanings import GLOSSARY
from db.intake.load import load_files
from db.intake.reading.files import read_file
from db.queries import line_blocks
from db.schema.sales import customers, lines, products

KINDS = ("customers", "products", "orders")


@dataclass
class Read:
    batch: Batch
    findings: Findings

    @property
    def lines(self):
        """(customer, product, ISO date, revenue) for each line."""
        found = self.batch.lines
        days = [None if np.isnan(day) else str(to_date(day)) for day in found.day]
        return [
            (found.customer[row], found.product[row], days[row], round(found.revenue[row], 2))
            for row in range(len(found))
        ]

    @property
    def revenue(self):
        return round(self.batch.lines.revenue.sum(), 2)

    @property
    def warnings(self):
        return "\n".join(self.findings.warnings)


@pytest.fixture
def write(tmp_path):
    """Text or bytes as a file; a path stays as it is."""
    numbers = itertools.count(1)

    def as_file(content):
        if not isinstance(content, str | bytes):
            return content
        path = tmp_path / f"file{next(numbers)}.csv"
        path.write_bytes(content if isinstance(content, bytes) else dedent(content).encode())
        return path

    return as_file


def split(options):
    """Keywords as tables by kind and as choices; a list repeats its option."""
    lists = {name: v if isinstance(v, list) else [v] for name, v in options.items()}
    tables = {kind: lists.pop(kind, []) for kind in KINDS}
    replace = lists.pop("replace", [False])[0]
    pairs = [(name.replace("_", "-"), value) for name, given in lists.items() for value in given]
    return tables, parse_choices(pairs, replace=replace)


@pytest.fixture
def read(write):
    """`read(text, products=text, column="revenue=Net")` is a load without a database."""

    def run(*sales, kind="sales", **options):
        tables, choices = split(options)
        given = [(c, kind) for c in sales] + [(c, k) for k in KINDS for c in tables[k]]
        paths = [(write(content), kind) for content, kind in given]
        files = [
            (p.name, kind, read_file(p, GLOSSARY, encoding=choices.encoding)) for p, kind in paths
        ]
        findings = Findings(choices)
        return Read(prepare(files, Known(), findings), findings)

    return run


@pytest.fixture
def load(database, write):
    def run(*sales, **options):
        tables, choices = split(options)
        files = {kind: [write(content) for content in tables[kind]] for kind in KINDS}
        return load_files(database, [write(content) for content in sales], choices=choices, **files)

    return run


def assert_blocks_hold_the_lines(connection):
    rows = connection.execute(lines.select().order_by(lines.c.date.nulls_first(), lines.c.id)).all()
    packed = line_blocks.read_lines(connection)
    for name in line_blocks.NUMBERS:
        values = [r.date and to_day(r.date) if name == "day" else getattr(r, name) for r in rows]
        np.testing.assert_array_equal(packed[name], np.array(values, float))
    orders = [(row.customer_key, row.order_id or row.date) for row in rows]
    codes = packed["order"].tolist()
    assert len(set(orders)) == len(set(codes)) == len(set(zip(orders, codes, strict=True)))


@pytest.fixture
def stored(database):
    """The stored lines: customer, product, ISO date, revenue, order, quantity and cost."""

    def rows():
        joined = lines.join(customers, customers.c.key == lines.c.customer_key).join(
            products, products.c.key == lines.c.product_key
        )
        figures = lines.c["date", "revenue", "order_id", "quantity", "cost"]
        query = sa.select(customers.c.id, products.c.id, *figures).select_from(joined)
        with database.read() as connection:
            found = connection.execute(query.order_by(lines.c.id)).all()
            assert_blocks_hold_the_lines(connection)
        return [(c, p, day and str(day), *rest) for c, p, day, *rest in found]

    return rows
