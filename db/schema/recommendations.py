"""What to offer to whom, the products kept out of it, and how well it predicts."""

import sqlalchemy as sa

from db.schema.base import metadata
from db.schema.runs import run_key

recommendations = sa.Table(
    "recommendations",
    metadata,
    run_key(),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("kind", sa.Text, primary_key=True),  # new or lapsed
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("rank", sa.Integer, nullable=False),  # from 1 within a customer and kind
    sa.Column("propensity", sa.Double),  # null where it could not be measured
    sa.Column("typical_spend", sa.Double, nullable=False),  # within the horizon, if bought
    sa.Column("expected_value", sa.Double),
    sa.Column("worth", sa.Double, nullable=False),  # what a call could add; lists sort by it
    sa.Column("reason", sa.Text, nullable=False),
    sa.Column("basis", sa.Text, nullable=False),  # together, similar_firms, popular or rhythm
    # The peers are the accounts that buy the anchors (together), those whose `attribute` has this
    # value and that buy anything (similar_firms), or all that buy anything (popular). To buy is to
    # have a net spend above zero on a product, up to the run's as-of date.
    sa.Column("anchor_1", sa.Text),
    sa.Column("anchor_2", sa.Text),
    sa.Column("attribute", sa.Text),
    sa.Column("attribute_value", sa.Text),
    sa.Column("peers", sa.Integer),
    sa.Column("peer_buyers", sa.Integer),
    # For lapsed rows. A purchase is a day on which the account's net spend on it was above zero.
    sa.Column("purchases", sa.Integer),
    sa.Column("interval_days", sa.Integer),  # the median between purchases
    sa.Column("last_purchase", sa.Date),
    # For new rows: a product that the account buys, and that differs at most in size.
    sa.Column("variant_of", sa.Text),
    sa.Index(None, "run_id", "product_id"),
)

# Over the last year, or over everything where there are no dates.
category_gaps = sa.Table(
    "category_gaps",
    metadata,
    run_key(),
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("category", sa.Text, primary_key=True),  # a product's name where there is no level
    sa.Column("spend", sa.Double, nullable=False),
    sa.Column("peer_spend", sa.Double, nullable=False),  # scaled to this account's size
    sa.Column("gap", sa.Double, nullable=False),
    sa.Column("peers", sa.Integer, nullable=False),
    sqlite_with_rowid=False,
)

# What the rules found in a run, whether or not someone overruled them.
detected_exclusions = sa.Table(
    "detected_exclusions",
    metadata,
    run_key(),
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("cause", sa.Text, nullable=False),
    sa.Column("evidence", sa.Text, nullable=False),
    sa.Column("successor_id", sa.Text),  # the id under which it now sells
)

# What people chose. It overrules the rules and outlasts runs.
product_choices = sa.Table(
    "product_choices",
    metadata,
    sa.Column("product_id", sa.Text, primary_key=True),
    sa.Column("excluded", sa.Boolean, nullable=False),
)

backtest_scores = sa.Table(
    "backtest_scores",
    metadata,
    run_key(),
    sa.Column("method", sa.Text, primary_key=True),
    sa.Column("position", sa.Integer, nullable=False),
    # On the last period; null where the history is too short for that test.
    sa.Column("offers", sa.Integer),
    sa.Column("hits", sa.Integer),
    sa.Column("hit_rate", sa.Double),
    sa.Column("ndcg", sa.Double),
    sa.Column("revenue_found", sa.Double),
    sa.Column("money_found", sa.Double),  # by the ten most valuable offers, each purchase capped
    # With a tenth of all purchases hidden.
    sa.Column("found_of_hidden", sa.Double),
    sa.Column("found_of_recommended", sa.Double),
)
