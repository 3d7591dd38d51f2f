"""The overview's figures: the company's, stored with the run, or one rep's, added up now."""

from typing import Any

import sqlalchemy as sa

from db.queries.customers import accounts
from db.queries.items import until
from db.queries.purchases import revenue_by_month
from db.queries.snapshot import TOTALS, Snapshot
from db.schema.runs import monthly_revenue
from db.schema.sales import customers, lines

REVENUES = ("revenue", "revenue_last_year", "revenue_year_before")


def headline(snapshot: Snapshot) -> dict[str, Any]:
    """The REVENUES, `customers` and `active_customers`."""
    if snapshot.viewer.owner is None:
        return snapshot.require(TOTALS).summary
    account = accounts(snapshot).c
    query = sa.select(
        *(sa.func.sum(account[name]).label(name) for name in REVENUES),
        sa.func.count().filter(account.orders > 0).label("customers"),
        sa.func.count().filter(account.revenue_last_year > 0).label("active_customers"),
    )
    return snapshot.rows(query)[0]._asdict()


def months(snapshot: Snapshot) -> list[sa.Row]:
    run = snapshot.require(TOTALS)
    if snapshot.viewer.owner is not None:
        # The snapshot confines the lines anyway; saying so lets the query use their index.
        theirs = lines.c.customer_key.in_(sa.select(customers.c.key))
        return snapshot.rows(revenue_by_month(until(run.as_of), theirs))
    stored = sa.select(*monthly_revenue.c["month", "revenue"]).filter_by(run_id=run.run_id)
    return snapshot.rows(stored)
