"""Accounts at risk, reorders that are due, and products that have stopped."""

import sqlalchemy as sa

from db.schema.base import metadata
from db.schema.runs import run_key

# Every regular account.
account_risk = sa.Table(
    "account_risk",
    metadata,
    run_key(),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("usual_revenue", sa.Double, nullable=False),  # in one horizon
    sa.Column("risk", sa.Double),  # of halving it; null where it could not be measured
    sa.Column("revenue_at_risk", sa.Double),
    sa.Column("worth", sa.Double, nullable=False),  # that, or a stand-in to sort by
    sa.Column("sign", sa.Text, nullable=False),  # see analytics.risk.signs
    sa.Column("alert", sa.Boolean, nullable=False),  # whether it is on the Keep list
    sa.Column("reason", sa.Text, nullable=False),
    sa.Index(None, "run_id", "alert"),
)

due_products = sa.Table(
    "due_products",
    metadata,
    run_key(),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("due", sa.Date, nullable=False),
    sa.Column("interval_days", sa.Integer, nullable=False),
    sa.Column("usual_spend", sa.Double, nullable=False),  # on one purchase day, like the quantity
    sa.Column("usual_quantity", sa.Double),
    sqlite_with_rowid=False,
)

# Products that nearly all their regular buyers stopped getting. Nobody is overdue on them.
supply_gaps = sa.Table(
    "supply_gaps",
    metadata,
    run_key(),
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("regular_buyers", sa.Integer, nullable=False),
    sa.Column("recent_buyers", sa.Integer, nullable=False),  # of those, in the last three weeks
    sa.Column("changed_size", sa.Integer, nullable=False),  # those that have had another size since
    sa.Column("usual_revenue", sa.Double, nullable=False),  # from the others, in one horizon
)
