"""Chains and parent companies, and the white space among their sites."""

import sqlalchemy as sa

from db.schema.base import metadata
from db.schema.runs import run_key

# The parent in force, for the accounts that have one. Each run and each correction renews it.
customer_parents = sa.Table(
    "customer_parents",
    metadata,
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("parent", sa.Text, nullable=False, index=True),
    sa.Column("source", sa.Text, nullable=False),  # table, inferred or admin
    sqlite_with_rowid=False,
)

# What an admin typed. It belongs to no run, so pruning never touches it.
parent_corrections = sa.Table(
    "parent_corrections",
    metadata,
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("parent", sa.Text),  # null where the account has none
)

# A site's cells of its parent's map, and its best further gaps. No row names the parent, so that
# a correction holds at once.
white_space = sa.Table(
    "white_space",
    metadata,
    run_key(),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("level", sa.Text, primary_key=True),
    sa.Column("item", sa.Text, primary_key=True),  # a product's id, or a value of the level
    sa.Column("spend", sa.Double),  # in the last year; null where the site never bought it
    sa.Column("gap", sa.Double),  # what it would spend in a year, if it bought as its sisters do
    sa.Column("buyers", sa.Integer, nullable=False),  # among its sister sites
    sa.Column("sisters", sa.Integer, nullable=False),
    sa.Column("in_map", sa.Boolean, nullable=False),
    sqlite_with_rowid=False,
)
