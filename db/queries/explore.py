"""Looking up the customers behind a table's rows."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from db.queries.customers import customer_name
from db.queries.snapshot import Snapshot
from db.schema.explore import explore_tables
from db.schema.sales import customers
from db.schema.segments import segment_customers

EXPLORE = "explore"
IDS_AT_ONCE = 10_000  # well under either database's limit on parameters


def uploaded_tables(snapshot: Snapshot) -> list[sa.Row]:
    table = explore_tables.c
    query = sa.select(*table["id", "name", "row_count", "of_customers", "created_at"])
    return snapshot.rows(query.where(table.run_id.is_(None)).order_by(table.created_at.desc()))


def names_of(snapshot: Snapshot, ids: Sequence[str]) -> dict[str, str]:
    """The name of each id that is a customer's."""
    return _by_id(snapshot, customers.c.id, customer_name, ids)


def segment_cell_of(snapshot: Snapshot, run_id: int, ids: Sequence[str]) -> dict[str, int | None]:
    members = sa.select(segment_customers).filter_by(run_id=run_id).subquery().c
    return _by_id(snapshot, members.customer_id, members.cell, ids)


def _by_id(
    snapshot: Snapshot, key: sa.ColumnElement, value: sa.ColumnElement, ids: Sequence[str]
) -> dict[str, Any]:
    query, ordered = sa.select(key, value), sorted(ids)
    chunks = (ordered[start : start + IDS_AT_ONCE] for start in range(0, len(ids), IDS_AT_ONCE))
    return {
        row[0]: row[1] for chunk in chunks for row in snapshot.rows(query.where(key.in_(chunk)))
    }
