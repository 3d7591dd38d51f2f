"""Reports on accounts."""

import sqlalchemy as sa

from analytics.reports.report import Column, Params, Report
from db.queries.customers import accounts
from db.snapshot import Snapshot

CUSTOMER_COLUMNS = (
    Column("customer_id"),
    Column("customer_name", "Account", link=("customer", "customer_id"), width=2),
)


def _customers(snapshot: Snapshot, params: Params) -> sa.Select:
    return sa.select(accounts(snapshot))


CUSTOMERS = Report(
    "customers",
    (
        *CUSTOMER_COLUMNS,
        Column("industry", "Industry", width=1.3),
        Column("segment"),
        Column("segment_name", "Segment", link=("segment", "segment"), width=1.8),
        Column("revenue", "Revenue", "money"),
        Column("last_date", "Last order", "date"),
    ),
    _customers,
    ("-revenue", "customer_id"),
    role="rep",
    help="Every account with its attributes, totals and segment.",
)
REPORTS = (CUSTOMERS,)
