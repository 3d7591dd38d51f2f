"""The tables behind "See why". Each kind of signal names one."""

from collections.abc import Callable

import sqlalchemy as sa

from analytics.reports.customers import CUSTOMER_COLUMNS, PRODUCT_COLUMNS
from analytics.reports.report import Column, Report
from db.queries.evidence import find_signal, likes_bought, peers_of, purchase_days
from db.queries.risk import order_days
from db.queries.snapshot import Snapshot

SPEND_ON_IT = (
    Column("spend", "Spent on it", "money"),
    Column("last_purchase", "Last bought", "date"),
)
TITLES: dict[str, str] = {}


def _evidence(
    name: str,
    title: str,
    columns: tuple[Column, ...],
    query: Callable[[Snapshot, sa.Row], sa.Select],
    order: tuple[str, ...],
) -> Report:
    TITLES[name] = title
    return Report(
        name,
        columns,
        lambda snapshot, params: query(snapshot, find_signal(snapshot, params)),
        order,
        role="rep",
    )


REPORTS = (
    _evidence(
        "evidence-accounts",
        "The accounts counted",
        (*CUSTOMER_COLUMNS, *SPEND_ON_IT),
        peers_of,
        ("-spend", "customer_id"),
    ),
    _evidence(
        "evidence-purchases",
        "Its purchases",
        (Column("date", "Bought on", "date"), Column("spend", "Spend", "money")),
        purchase_days,
        ("-date",),
    ),
    _evidence(
        "evidence-orders",
        "Its recent orders",
        (
            Column("date", "Ordered on", "date"),
            Column("lines", "Lines", "count"),
            Column("spend", "Spend", "money"),
        ),
        lambda snapshot, signal: order_days(snapshot, signal.customer_id),
        ("-date",),
    ),
    _evidence(
        "evidence-likes",
        "What it buys of the kind",
        (*PRODUCT_COLUMNS, *SPEND_ON_IT),
        likes_bought,
        ("-spend", "product_id"),
    ),
)
