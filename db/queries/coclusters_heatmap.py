"""What the heatmap reads beside its arrays. The work grows with the window, not with the data."""

from collections.abc import Sequence

import sqlalchemy as sa

from db.queries.coclusters import group_members, still_offered
from db.queries.snapshot import Snapshot
from db.schema.coclusters import coclusters, customer_groups, product_groups, white_spots

RECOMMENDED_RANKS = 3  # of a member's gaps in a co-cluster


def names_at(snapshot: Snapshot, scope: int, axis: str, positions: Sequence[int]) -> list[str]:
    """The customers or products at these rising positions of the heatmap."""
    members = group_members(snapshot, scope)[axis].subquery()
    query = sa.select(members.c.label).where(members.c.position.in_(positions))
    return list(snapshot.connection.scalars(query.order_by(members.c.position)))


def recommended_in(
    snapshot: Snapshot, scope: sa.Row, top: int, bottom: int
) -> list[tuple[int, int]]:
    """The (row, column) of each recommended white spot in rows `top` up to `bottom`."""
    # In two steps, so that no planner starts from all the scope's white spots.
    in_scope = {"run_id": scope.run_id, "scope": scope.scope}
    rows = sa.select(customer_groups).filter_by(**in_scope)
    members = snapshot.rows(rows.where(customer_groups.c.position.between(top, bottom - 1)))
    row_of = {member.customer_id: member.position for member in members}
    numbers = sa.select(coclusters.c.cocluster).filter_by(**in_scope)
    numbers = numbers.where(
        coclusters.c.customer_group.in_({own.customer_group for own in members})
    )
    column = sa.select(product_groups.c.position).filter_by(**in_scope)
    column = column.where(product_groups.c.product_id == white_spots.c.product_id)
    spots = sa.select(white_spots.c.customer_id, column.scalar_subquery()).where(
        white_spots.c.run_id == scope.run_id,
        white_spots.c.cocluster.in_(numbers),
        white_spots.c.customer_id.in_(list(row_of)),
        white_spots.c.rank <= RECOMMENDED_RANKS,
        still_offered(),
    )
    return [(row_of[customer], position) for customer, position in snapshot.rows(spots)]
