"""Customer lists that people saved. They belong to no run, so pruning never touches them."""

import sqlalchemy as sa

from db.schema.base import metadata

customer_lists = sa.Table(
    "customer_lists",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False, unique=True),
    sa.Column("origin", sa.Text, nullable=False),  # how its customers were selected, in words
    sa.Column("customers", sa.Integer, nullable=False),
    sa.Column("created_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("created_by", sa.Text),
    sqlite_autoincrement=True,
)

customer_list_members = sa.Table(
    "customer_list_members",
    metadata,
    sa.Column("list_id", sa.ForeignKey("customer_lists.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("customer_id", sa.Text, primary_key=True),
)
