"""The published segmentation of a run, with managers' edits and names applied."""

import sqlalchemy as sa

from db.schema.runs import RunId
from db.schema.segments import (
    segment_cells,
    segment_customers,
    segment_names,
    segment_pins,
    segment_publications,
    segments,
)


def segment_of(run_id: RunId, cell: sa.ColumnElement[int]) -> sa.ScalarSelect[int]:
    # A scalar subquery, unlike a join, lets SQLite flatten this on the right of an outer join.
    return (
        sa.select(segment_cells.c.segment)
        .where(segment_cells.c.run_id == run_id, segment_cells.c.cell == cell)
        .correlate_except(segment_cells)
        .scalar_subquery()
    )


def segment_members(run_id: RunId) -> sa.Subquery:
    """`customer_id` and `segment`, which is null for a customer with no positive spend."""
    segment = segment_of(run_id, segment_customers.c.cell)
    return (
        sa.select(segment_customers.c.customer_id, segment.label("segment"))
        .where(segment_customers.c.run_id == run_id)
        .subquery()
    )


def member_ids(run_id: RunId, segment: int) -> sa.Select:
    """The ids of one segment's customers, read from an index."""
    cells = sa.select(segment_cells.c.cell).filter_by(run_id=run_id, segment=segment)
    members = segment_customers.alias().c
    return sa.select(members.customer_id).where(members.run_id == run_id, members.cell.in_(cells))


def segment_list(run_id: RunId) -> sa.Subquery:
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
            sa.func.coalesce(segments.c.window_revenue, segments.c.revenue).label("window_revenue"),
            segments.c.description,
        )
        .where(segments.c.run_id == run_id)
        .subquery()
    )


def cells_of(run_id: int) -> sa.Select:
    cells = segment_cells.c
    return sa.select(cells.cell, cells.segment).filter_by(run_id=run_id).order_by(cells.cell)


def typed_names(connection: sa.Connection) -> dict[int, str]:
    return {row.segment: row.name for row in connection.execute(sa.select(segment_names))}


def read_pins(connection: sa.Connection) -> dict[str, int]:
    """Each pinned account's segment."""
    return {row.customer_id: row.segment for row in connection.execute(sa.select(segment_pins))}


def membership_of(run_id: int, customer_id: str) -> sa.Select:
    """An account's row of the run, with its `segment`, its `next_segment`, and any pin."""
    member, pin = segment_customers.c, segment_pins.c
    return (
        sa.select(
            segment_customers,
            segment_of(run_id, member.cell).label("segment"),
            segment_of(run_id, member.next_cell).label("next_segment"),
            *pin["pinned_at", "author"],
        )
        .outerjoin(segment_pins, pin.customer_id == member.customer_id)
        .where(member.run_id == run_id, member.customer_id == customer_id)
    )


def last_publication_id(connection: sa.Connection) -> int:
    """Zero while nothing has been published."""
    return connection.scalar(sa.select(sa.func.max(segment_publications.c.id))) or 0


def read_publication(connection: sa.Connection, publication_id: int) -> sa.Row:
    return connection.execute(sa.select(segment_publications).filter_by(id=publication_id)).one()
