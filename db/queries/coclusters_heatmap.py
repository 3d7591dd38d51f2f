"""What the heatmap reads beside its arrays. The work grows with the window, not with the data."""

from collections.abc import Sequence

import sqlalchemy as sa

from db.queries.coclusters import group_members, same, still_offered
from db.schema.coclusters import coclusters, customer_groups, product_groups, white_spots
from db.snapshot import Snapshot

RECOMMENDED_RANKS = 3  # of a member's gaps in a co-cluster


def names_at(snapshot: Snapshot, scope: int, axis: str, positions: Sequence[int]) -> list[str]:
    """The customers or products at these rising positions of the heatmap."""
    members = group_members(snapshot, scope)[axis].subquery()
    query = sa.select(members.c.name).where(members.c.position.in_(positions))
    return list(snapshot.connection.scalars(query.order_by(members.c.position)))


def recommended_in(snapshot: Snapshot, scope: sa.Row, top: int, bottom: int) -> list[sa.Row]:
    """The (row, column) of each recommended white spot in rows `top` up to `bottom`."""
    rows, columns = customer_groups, product_groups
    numbers = sa.select(coclusters.c.cocluster).where(
        same(coclusters, rows, "run_id", "scope", "customer_group")
    )
    return snapshot.rows(
        sa.select(rows.c.position, columns.c.position)
        .select_from(rows)
        .join(white_spots, same(white_spots, rows, "run_id", "customer_id"))
        .join(columns, same(columns, white_spots, "run_id", "product_id"))
        .where(
            rows.c.run_id == scope.run_id,
            rows.c.scope == scope.scope,
            rows.c.position.between(top, bottom - 1),
            columns.c.scope == scope.scope,
            white_spots.c.cocluster.in_(numbers.correlate(rows)),
            white_spots.c.rank <= RECOMMENDED_RANKS,
            still_offered(),
        )
    )
