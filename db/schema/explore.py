"""The tables that the Explore pages work on: each run's customer features, and uploaded ones."""

import sqlalchemy as sa

from db.schema.base import metadata
from db.schema.runs import run_key

explore_tables = sa.Table(
    "explore_tables",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),  # random, and a table never changes: safe to cache
    sa.Column("run_id", sa.ForeignKey("runs.id", ondelete="CASCADE")),  # null for an upload
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("row_count", sa.Integer, nullable=False),
    sa.Column("of_customers", sa.Boolean, nullable=False),  # whether its ids name customers
    sa.Column("created_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("attributes", sa.JSON, nullable=False),
    sa.Column("relations", sa.LargeBinary, nullable=False),  # packed like `run_arrays.data`
)


def _table_key() -> sa.Column[str]:
    target = sa.ForeignKey("explore_tables.id", ondelete="CASCADE")
    return sa.Column("table_id", target, primary_key=True)


# The rows are in random order. Pages read only the first block, and a saved selection all of them.
explore_blocks = sa.Table(
    "explore_blocks",
    metadata,
    _table_key(),
    sa.Column("start", sa.Integer, primary_key=True),
    sa.Column("ids", sa.LargeBinary, nullable=False),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

# The subspace clusters of one setting, kept so that each is searched for only once.
explore_searches = sa.Table(
    "explore_searches",
    metadata,
    _table_key(),
    sa.Column("setting", sa.Text, primary_key=True),
    sa.Column("result", sa.JSON, nullable=False),
)

# The spend matrix's column sums, against which a list's lift is taken.
explore_product_spend = sa.Table(
    "explore_product_spend",
    metadata,
    run_key(),
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("spend", sa.Double, nullable=False),
)
