"""How the jobs that run unattended last ended."""

import sqlalchemy as sa

from db.schema.jobs import jobs

NIGHTLY, WEEKLY_MAIL = "Nightly run", "Weekly mail"  # their labels


def latest_job(connection: sa.Connection, label: str) -> sa.Row | None:
    latest = jobs.select().filter_by(label=label).order_by(jobs.c.id.desc()).limit(1)
    return connection.execute(latest).first()
