"""Accounts, with their totals and their segment."""

import sqlalchemy as sa

from db.queries.segments import segment_list, segment_members
from db.schema.runs import customer_totals
from db.schema.sales import customers
from db.snapshot import TOTALS, Snapshot

customer_name = sa.func.coalesce(customers.c.name, customers.c.id)


def accounts(snapshot: Snapshot) -> sa.Subquery:
    """One row per analysed customer: what is known of it, its totals, and its segment."""
    segmented = snapshot.part("segments")
    segments_run = segmented.run_id if segmented else None
    members, segments = segment_members(segments_run), segment_list(segments_run)
    joined = (
        customer_totals.join(customers, customers.c.id == customer_totals.c.customer_id)
        .outerjoin(members, members.c.customer_id == customer_totals.c.customer_id)
        .outerjoin(segments, segments.c.segment == members.c.segment)
    )
    return (
        sa.select(
            *(column for column in customer_totals.c if column.name != "run_id"),
            customer_name.label("customer_name"),
            *(column for column in customers.c if column.name not in ("id", "name")),
            members.c.segment,
            segments.c.name.label("segment_name"),
            segments.c.colour.label("segment_colour"),
        )
        .select_from(joined)
        .where(customer_totals.c.run_id == snapshot.require(TOTALS).run_id)
        .subquery()
    )
