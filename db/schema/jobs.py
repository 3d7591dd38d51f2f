"""The log of loads and analyses, the failed ones too."""

import sqlalchemy as sa

from db.schema.base import metadata

jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("label", sa.Text, nullable=False),
    sa.Column(
        "state", sa.Text, nullable=False
    ),  # running, begun (without the lock), done or failed
    sa.Column("started_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("finished_at", sa.DateTime),
    sa.Column("message", sa.Text),
)
