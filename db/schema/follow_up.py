"""What reps did with signals, and what the call list needs beside the recommendations."""

import sqlalchemy as sa

from db.schema.base import metadata
from db.schema.runs import run_key

# Marks outlast runs and loads, so each keeps what is needed to show it without them.
marks = sa.Table(
    "marks",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("token", sa.Text, nullable=False, unique=True),  # so that saving twice saves once
    sa.Column("customer_id", sa.Text, nullable=False),
    sa.Column("product_id", sa.Text, nullable=False),  # empty for a mark on the whole account
    # Tells one case from the next. Empty for a new product. For a lapsed one the date of the last
    # purchase: an account that comes back and lapses again is a new case.
    sa.Column("lapse", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False),  # contacted, won, snoozed or dismissed
    sa.Column("note", sa.Text),
    sa.Column("snoozed_until", sa.Date),
    sa.Column("author", sa.Text),
    sa.Column("made_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("undone", sa.Boolean, nullable=False),
    sa.Column("latest", sa.Boolean, nullable=False),  # the offer's newest mark that is not undone
    sa.Column("level", sa.Text, nullable=False),
    sa.Column("product_name", sa.Text, nullable=False),
    sa.Column("expected_value", sa.Double),
    # Where the data ended when the offer was made. Later lines are purchases that followed it.
    sa.Column("as_of", sa.Date),
    sa.Column("last_load", sa.Integer, nullable=False),
    sa.Column("kind", sa.Text),  # see db.queries.kinds; never null
    sa.Column("typical_spend", sa.Double),
    sa.Column("horizon_end", sa.Date),
    sa.Index(None, "customer_id", "product_id", "lapse"),
)

# Marks and filters can only lower these sums, so they bound an account's place in the call list.
offer_totals = sa.Table(
    "offer_totals",
    metadata,
    run_key(),
    # new or lapsed: the sum of those offers. paper: the highest co-cluster importance among the
    # white spots. paper_priority: that times the firmographic score under the default weights.
    sa.Column("offers", sa.Text, primary_key=True),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("worth", sa.Double, nullable=False),
    sa.Index(None, "run_id", "offers", "worth"),
    sqlite_with_rowid=False,
)

companions = sa.Table(
    "companions",
    metadata,
    run_key(),
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("companion_id", sa.Text, primary_key=True),
    sa.Column("rank", sa.Integer, nullable=False),
    sa.Column("buyers", sa.Integer, nullable=False),  # of both
    sa.Column("share", sa.Double, nullable=False),  # of the product's buyers
    sa.Column("lift", sa.Double, nullable=False),
)
