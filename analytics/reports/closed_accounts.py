"""The accounts that are off the call lists."""

import sqlalchemy as sa

from analytics.reports.customers import CUSTOMER_COLUMNS
from analytics.reports.report import Column, Params, Report
from db.queries.closed_accounts import closed_accounts
from db.queries.snapshot import Snapshot


def _closed(snapshot: Snapshot, params: Params) -> sa.Select:
    rows = closed_accounts(snapshot).subquery()
    cause = sa.case(
        (rows.c.choice.is_(None), "Closed in the customer table"),
        (rows.c.choice, "Excluded by hand"),
        else_="Listed anyway",
    )
    return sa.select(rows, cause.label("cause"))


CLOSED_ACCOUNTS = Report(
    "excluded-accounts",
    (
        *CUSTOMER_COLUMNS,
        Column("cause", "Because", width=1.8),
        Column("status", "Its status", width=0.8),
        Column("author"),
        Column("revenue", "Revenue", "money"),
        Column("last_date", "Last order", "date"),
    ),
    _closed,
    ("-cause", "-last_date", "customer_id"),
    help="The accounts that are off the call lists, and those listed all the same.",
)
REPORTS = (CLOSED_ACCOUNTS,)
