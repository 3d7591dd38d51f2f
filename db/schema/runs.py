"""Runs, and the results that every run has.

Results name customers and products by their text ids, so undoing a load never breaks a run.
"""

import sqlalchemy as sa

from db.schema.base import metadata

# A run, as its id or as an expression that finds it. None stands for no run.
RunId = int | sa.ColumnElement[int] | None

runs = sa.Table(
    "runs",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("finished_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("seconds", sa.Double, nullable=False),
    sa.Column("as_of", sa.Date),
    sa.Column("level", sa.Text, nullable=False),
    sa.Column("options", sa.JSON, nullable=False),
    sa.Column("data_version", sa.Text, nullable=False),  # differs once the loads have changed
    sqlite_autoincrement=True,
)


def run_key() -> sa.Column[int]:
    """The first column of every result table; deleting a run deletes its results."""
    return sa.Column("run_id", sa.ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True)


# The newest run that holds a part is that part's current result.
run_parts = sa.Table(
    "run_parts",
    metadata,
    run_key(),
    sa.Column("part", sa.Text, primary_key=True),
    sa.Column("summary", sa.JSON, nullable=False),
    sa.Column("problem", sa.Text),  # why the part has no result
)

run_arrays = sa.Table(
    "run_arrays",
    metadata,
    run_key(),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),  # numpy's .npy format, zlib-compressed
)

customer_totals = sa.Table(
    "customer_totals",
    metadata,
    run_key(),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("revenue", sa.Double, nullable=False),
    sa.Column("revenue_last_year", sa.Double),
    sa.Column("revenue_year_before", sa.Double),
    sa.Column("products", sa.Integer, nullable=False),
    sa.Column("orders", sa.Integer, nullable=False),
    sa.Column("first_date", sa.Date),
    sa.Column("last_date", sa.Date),
    # Percentiles from 0 to 1; an unknown value is the neutral 0.5.
    sa.Column("turnover_score", sa.Double, nullable=False),
    sa.Column("revenue_score", sa.Double, nullable=False),
    sa.Column("growth_score", sa.Double, nullable=False),
    sa.Index(None, "run_id", "revenue"),
    sqlite_with_rowid=False,  # here and elsewhere: narrow rows that are looked up by their key
)

# At the run's level: a "product" here is a category when the run rolled the hierarchy up.
product_totals = sa.Table(
    "product_totals",
    metadata,
    run_key(),
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("category", sa.Text),
    sa.Column("revenue", sa.Double, nullable=False),
    sa.Column("buyers", sa.Integer, nullable=False),
    sa.Column("first_date", sa.Date),
    sa.Column("last_date", sa.Date),
    sa.Column("label", sa.Text),  # the name, told apart from its namesakes; never null
    sa.Column("revenue_last_year", sa.Double),
    sa.Column("revenue_year_before", sa.Double),
)
