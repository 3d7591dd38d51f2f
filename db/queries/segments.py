"""The published segmentation of a run, with managers' edits and names applied."""

import sqlalchemy as sa

from db.schema.segments import segment_cells, segment_customers, segment_names, segments


def segment_members(run_id: int | None) -> sa.Subquery:
    """`customer_id` and `segment`, which is null for a customer with no positive spend."""
    # A scalar subquery, unlike a join, lets SQLite flatten this on the right of an outer join.
    segment = (
        sa.select(segment_cells.c.segment)
        .where(segment_cells.c.run_id == run_id, segment_cells.c.cell == segment_customers.c.cell)
        .correlate(segment_customers)
        .scalar_subquery()
    )
    return (
        sa.select(segment_customers.c.customer_id, segment.label("segment"))
        .where(segment_customers.c.run_id == run_id)
        .subquery()
    )


def segment_list(run_id: int | None) -> sa.Subquery:
    """One row per segment. Order by `position` to keep related segments adjacent."""
    typed = (
        sa.select(segment_names.c.name)
        .where(segment_names.c.segment == segments.c.segment)
        .correlate(segments)
        .scalar_subquery()
    )
    return (
        sa.select(
            segments.c.segment,
            sa.func.coalesce(typed, segments.c.name).label("name"),
            segments.c.colour,
            segments.c.customers,
            segments.c.revenue,
            segments.c.position,
            segments.c.share,
            segments.c.key_account,
        )
        .where(segments.c.run_id == run_id)
        .subquery()
    )
