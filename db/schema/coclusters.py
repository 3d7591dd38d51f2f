"""Co-clusters: groups of customers and of products, the blocks they form, and their white spots.

A scope is the set of customers that was co-clustered: all of them, or one industry.
"""

import sqlalchemy as sa

from db.schema.base import metadata
from db.schema.runs import run_key

ALL_CUSTOMERS = 0


def array_name(scope: int, what: str | int) -> str:
    """Where `run_arrays` keeps a part of a scope's heatmap; its strips go by number."""
    return f"coclusters/{scope}/{what}"


cocluster_scopes = sa.Table(
    "cocluster_scopes",
    metadata,
    run_key(),
    sa.Column("scope", sa.Integer, primary_key=True),
    sa.Column("industry", sa.Text),  # null for all customers
    sa.Column("customers", sa.Integer, nullable=False),
    sa.Column("products", sa.Integer, nullable=False),
    sa.Column("coclusters", sa.Integer, nullable=False),
    sa.Column("long_tail", sa.Integer, nullable=False),  # products in the last, themeless group
    sa.Column("min_density", sa.Double),
    sa.Column("problem", sa.Text),  # why the scope has no co-clusters
)

customer_groups = sa.Table(
    "customer_groups",
    metadata,
    run_key(),
    sa.Column("scope", sa.Integer, primary_key=True),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("customer_group", sa.Integer, nullable=False),
    sa.Column("position", sa.Integer, nullable=False),  # the row in the heatmap, from 0
    sa.Index(None, "run_id", "scope", "position"),
    sqlite_with_rowid=False,
)

product_groups = sa.Table(
    "product_groups",
    metadata,
    run_key(),
    sa.Column("scope", sa.Integer, primary_key=True),
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("product_group", sa.Integer, nullable=False),
    sa.Column("position", sa.Integer, nullable=False),  # the column in the heatmap, from 0
    sa.Index(None, "run_id", "scope", "position"),
)

# The blocks worth listing. They are numbered from 1 through all scopes, the best of each first.
coclusters = sa.Table(
    "coclusters",
    metadata,
    run_key(),
    sa.Column("cocluster", sa.Integer, primary_key=True),
    sa.Column("scope", sa.Integer, nullable=False),
    sa.Column("customer_group", sa.Integer, nullable=False),
    sa.Column("product_group", sa.Integer, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("theme", sa.Text, nullable=False),  # the name of its product group
    sa.Column("trait", sa.Text),  # the chain, industry or region that marks its customers
    sa.Column("customers", sa.Integer, nullable=False),
    sa.Column("products", sa.Integer, nullable=False),
    sa.Column("density", sa.Double, nullable=False),
    sa.Column("lift", sa.Double, nullable=False),  # over what its rows' and columns' totals predict
    sa.Column("revenue", sa.Double, nullable=False),
    sa.Column("white_spots", sa.BigInteger, nullable=False),
    sa.Column("importance", sa.Double, nullable=False),  # 0 to 1, from area and density
    sa.Column("description", sa.Text),  # the figures behind the name
    sa.UniqueConstraint("run_id", "scope", "customer_group", "product_group"),
)

# Each member's best gaps in a co-cluster; `coclusters.white_spots` counts all of them.
white_spots = sa.Table(
    "white_spots",
    metadata,
    run_key(),
    sa.Column("cocluster", sa.Integer, primary_key=True),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("rank", sa.Integer, nullable=False),  # 1 is this member's best
    sa.Column("bought", sa.Integer, nullable=False),  # of the co-cluster's products, by this member
    sa.Column("buyers", sa.Integer, nullable=False),  # of this product, among the members
    sqlite_with_rowid=False,
)

cocluster_products = sa.Table(
    "cocluster_products",
    metadata,
    run_key(),
    sa.Column("cocluster", sa.Integer, primary_key=True),
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("buyers", sa.Integer, nullable=False),  # among the members
    sa.Column("overall_buyers", sa.Integer, nullable=False),  # among all customers
    sa.Column("revenue", sa.Double, nullable=False),  # from the members
)

cocluster_attributes = sa.Table(
    "cocluster_attributes",
    metadata,
    run_key(),
    sa.Column("cocluster", sa.Integer, primary_key=True),
    sa.Column("rank", sa.Integer, primary_key=True),  # 1 is the most common
    sa.Column("attribute", sa.Text, nullable=False),
    sa.Column("value", sa.Text, nullable=False),
    sa.Column("customers", sa.Integer, nullable=False),
    sa.Column("share", sa.Double, nullable=False),
    sa.Column("overall_share", sa.Double, nullable=False),
)
