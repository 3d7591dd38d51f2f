"""Trials of the lists against a control group. They outlast runs and loads."""

import sqlalchemy as sa

from db.schema.base import metadata

trials = sa.Table(
    "trials",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("first_day", sa.Date, nullable=False),
    sa.Column("last_day", sa.Date, nullable=False),
    sa.Column("one_in", sa.Integer, nullable=False),  # is held back
    sa.Column("by_parent", sa.Boolean, nullable=False),
    sa.Column("detectable", sa.Double),  # the lift in revenue, as foreseen at the start
    sa.Column("author", sa.Text),
    sqlite_autoincrement=True,
)


def _trial_key() -> sa.Column[int]:
    return sa.Column("trial_id", sa.ForeignKey("trials.id", ondelete="CASCADE"), primary_key=True)


trial_accounts = sa.Table(
    "trial_accounts",
    metadata,
    _trial_key(),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("unit", sa.Integer, nullable=False),  # shared by the accounts assigned as one
    sa.Column("block", sa.Integer, nullable=False),  # shared by the units of which one was drawn
    sa.Column("held_back", sa.Boolean, nullable=False),
)

# Each signal of a held-back account, as it first stood.
trial_offers = sa.Table(
    "trial_offers",
    metadata,
    _trial_key(),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("product_label", sa.Text),
    sa.Column("recorded_on", sa.Date, nullable=False),
    sa.Column("propensity", sa.Double),
    sa.Column("typical_spend", sa.Double),
    sa.Column("expected_value", sa.Double),
)
