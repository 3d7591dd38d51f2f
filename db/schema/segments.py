"""Segments: what a run found, and what managers made of it.

A run cuts each segment into a few cells. A merge or a split only regroups cells, so publishing one
rewrites a few hundred rows however many customers there are.
"""

import sqlalchemy as sa

from db.schema.base import metadata
from db.schema.runs import run_key

segment_customers = sa.Table(
    "segment_customers",
    metadata,
    run_key(),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("cell", sa.Integer),  # null for a customer with no positive spend
    sa.Column("revenue", sa.Double, nullable=False),  # the row of the spend matrix, summed
    sa.Column("previous_segment", sa.Integer),  # as published before this run
    sa.Column("window_revenue", sa.Double),  # the same as `revenue`, within the run's window
    sa.Column("fit", sa.Double),  # its closeness to its segment, over the average member's
    sa.Column("next_cell", sa.Integer),  # the closest cell of the closest other segment
    sa.Column("next_closeness", sa.Double),  # to that segment, over the closeness to its own
    sa.Index(None, "run_id", "cell", "previous_segment"),
    sa.Index(None, "run_id", "revenue", "cell", "previous_segment"),
    sqlite_with_rowid=False,
)

# This table and the next two hold the published segmentation: publishing rewrites them.
segment_cells = sa.Table(
    "segment_cells",
    metadata,
    run_key(),
    sa.Column("cell", sa.Integer, primary_key=True),
    sa.Column("segment", sa.Integer, nullable=False),
)

segments = sa.Table(
    "segments",
    metadata,
    run_key(),
    sa.Column("segment", sa.Integer, primary_key=True),  # continues from run to run
    sa.Column("position", sa.Integer, nullable=False),  # related segments are adjacent
    sa.Column("name", sa.Text, nullable=False),  # generated; see `segment_names`
    sa.Column("colour", sa.Integer, nullable=False),
    sa.Column("customers", sa.Integer, nullable=False),
    sa.Column("revenue", sa.Double, nullable=False),
    sa.Column("share", sa.Double, nullable=False),  # of what is balanced, over an equal share
    sa.Column("key_account", sa.Boolean, nullable=False),
    sa.Column("window_revenue", sa.Double),
    sa.Column("description", sa.Text),  # generated: the figures behind the name
)

segment_profiles = sa.Table(
    "segment_profiles",
    metadata,
    run_key(),
    sa.Column("segment", sa.Integer, primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),  # descriptive or discriminative
    sa.Column("rank", sa.Integer, primary_key=True),
    sa.Column("product_id", sa.Text, nullable=False),
    sa.Column("average_spend", sa.Double, nullable=False),
    sa.Column("lift", sa.Double, nullable=False),
    sa.Column("buyers", sa.Integer, nullable=False),
    sa.Column("few_buyers", sa.Boolean, nullable=False),
    sa.Column("spend_share", sa.Double),  # of the segment's revenue
    sa.Column("share_lift", sa.Double),  # that share over everyone's
)

# What people typed. These three tables belong to no run, so pruning never touches them.
segment_names = sa.Table(
    "segment_names",
    metadata,
    sa.Column("segment", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("name", sa.Text, nullable=False),
)

# Accounts that a manager moved or pinned, which later runs leave in their segment.
segment_pins = sa.Table(
    "segment_pins",
    metadata,
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("segment", sa.Integer, nullable=False),  # renewed as segments merge, split and end
    sa.Column("pinned_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("author", sa.Text),
)

# The segmentation as a manager last published it, whole, for later runs to carry on.
segment_publications = sa.Table(
    "segment_publications",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("published_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("layout", sa.JSON, nullable=False),  # options, and each segment's cells and colour
    sa.Column("customer_ids", sa.LargeBinary, nullable=False),  # packed like `run_arrays.data`
    sa.Column("cells", sa.LargeBinary, nullable=False),
    sqlite_autoincrement=True,
)
