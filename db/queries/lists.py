"""Saved customer lists, and what their members spend."""

from datetime import date

import sqlalchemy as sa

from db.common.errors import InputError
from db.queries.items import HALF_CENT, items_at, until
from db.queries.snapshot import TOTALS, Snapshot, StoredPart
from db.schema.lists import customer_list_members, customer_lists
from db.schema.runs import customer_totals
from db.schema.sales import customers, lines

GONE = "There is no such list. It may have been deleted."


def find_list(snapshot: Snapshot, list_id: int) -> sa.Row:
    found = snapshot.row(sa.select(customer_lists).filter_by(id=list_id))
    if found is None:
        raise InputError(GONE)
    return found


def members_of(list_id: int) -> sa.Select:
    return sa.select(customer_list_members.c.customer_id).filter_by(list_id=list_id)


def list_totals(snapshot: Snapshot, list_id: int) -> sa.Row:
    """Over the members that the current run knows: their number, revenue and mean orders."""
    totals = customer_totals.c
    query = sa.select(
        sa.func.count().label("known"),
        sa.func.coalesce(sa.func.sum(totals.revenue), 0).label("revenue"),
        sa.cast(sa.func.avg(totals.orders), sa.Double).label("orders"),
    ).where(
        totals.run_id == snapshot.require(TOTALS).run_id,
        totals.customer_id.in_(members_of(list_id)),
    )
    return snapshot.rows(query)[0]


def spend_cells(run: StoredPart, customer_ids: sa.Select | list[str]) -> sa.Select:
    """These customers' cells of the spend matrix of that run's window: `customer_key`,
    `product_id`, `spend`."""
    items, spend = items_at(run.level), sa.func.sum(lines.c.revenue)
    keys = sa.select(customers.c.key).where(customers.c.id.in_(customer_ids))
    first = run.summary.get("window_start")
    since: sa.ColumnElement[bool] = sa.true()
    if first:
        since = lines.c.date.is_(None) | (lines.c.date >= date.fromisoformat(first))
    return (
        sa.select(lines.c.customer_key, items.c.product_id, spend.label("spend"))
        .join(items, items.c.product_key == lines.c.product_key)
        .where(lines.c.customer_key.in_(keys), until(run.as_of), since)
        .group_by(lines.c.customer_key, items.c.product_id)
        .having(spend >= HALF_CENT)
    )
