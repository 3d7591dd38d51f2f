"""Products that a manager wants pushed. They belong to no run, and show at once."""

import sqlalchemy as sa

from db.schema.base import metadata

focus_products = sa.Table(
    "focus_products",
    metadata,
    sa.Column("product_id", sa.Text, primary_key=True),  # a launch may be in no other table yet
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("sells_like", sa.JSON, nullable=False),  # ids at `level`
    sa.Column("level", sa.Text, nullable=False),
    sa.Column("accounts", sa.Integer, nullable=False),  # the most that are listed
    sa.Column("until", sa.Date, nullable=False),  # the last day on reps' lists, by the calendar
    sa.Column("author", sa.Text),
)

# Chosen when the focus is saved, and anew with each call list.
focus_prospects = sa.Table(
    "focus_prospects",
    metadata,
    sa.Column(
        "product_id",
        sa.ForeignKey("focus_products.product_id", ondelete="CASCADE"),
        primary_key=True,
    ),
    sa.Column("customer_id", sa.Text, primary_key=True, index=True),
    sa.Column("spend", sa.Double, nullable=False),  # on what it sells like, in the last year
    sa.Column("reason", sa.Text, nullable=False),
)
