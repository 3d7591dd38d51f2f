"""Which accounts people want off the lists. It overrules the customer table, and outlasts loads."""

import sqlalchemy as sa

from db.schema.base import metadata

account_choices = sa.Table(
    "account_choices",
    metadata,
    sa.Column("customer_id", sa.Text, primary_key=True),
    sa.Column("excluded", sa.Boolean, nullable=False),
    sa.Column("author", sa.Text),
)

# What a code in the customer table's status column means.
status_choices = sa.Table(
    "status_choices",
    metadata,
    sa.Column("status", sa.Text, primary_key=True),
    sa.Column("closed", sa.Boolean, nullable=False),
)
