"""A report whose rows are computed in memory, and then sorted, filtered and paged in SQL."""

from collections.abc import Callable

import pandas as pd
import sqlalchemy as sa

from analytics.reports.report import Column, Params, Report
from analytics.reports.sales.source import PERIOD_PARAMETERS
from analytics.reports.sales.view import SalesView, select_sales
from db.connection.frames import frame_table
from db.queries.snapshot import Snapshot
from db.queries.viewer import Role

# Those that any company may have. Levels and further columns add their own.
FILTERS = (
    *("customer", "parent", "owner", "region", "industry", "segment"),
    *("product", "category", "theme"),
)


def sales_report(
    name: str,
    columns: tuple[Column, ...],
    rows: Callable[[SalesView, Params], pd.DataFrame],
    order: tuple[str, ...],
    help: str,
    *,
    parameters: tuple[str, ...] = PERIOD_PARAMETERS,
    role: Role = "rep",
) -> Report:
    def query(snapshot: Snapshot, params: Params) -> sa.Select:
        return frame_table(snapshot.connection, rows(select_sales(snapshot, params), params))

    def countable(snapshot: Snapshot, params: Params) -> sa.Select:
        count = len(rows(select_sales(snapshot, params), params))
        return frame_table(snapshot.connection, pd.DataFrame({"row": range(count)}))

    return Report(
        name,
        columns,
        query,
        order,
        role=role,
        help=help,
        parameters=(*parameters, *FILTERS),
        countable=countable,
        open_parameters=True,
    )
