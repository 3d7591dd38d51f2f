"""Reading a run's co-clusters."""

import sqlalchemy as sa

from db.schema.coclusters import ALL_CUSTOMERS, coclusters, customer_groups, product_groups


def join_cocluster(
    from_clause: sa.FromClause,
    run_id: int | None,
    customer_id: sa.ColumnElement[str],
    product_id: sa.ColumnElement[str],
) -> tuple[sa.FromClause, sa.FromClause]:
    """Outer-join the listed all-customers co-cluster in which a customer and product meet.

    Returns the joined clause and the alias of `coclusters`, whose columns are null for a pair
    that lies in none, and for every pair when `run_id` is None.
    """
    rows, columns, found = customer_groups.alias(), product_groups.alias(), coclusters.alias()

    def in_scope(table: sa.FromClause) -> sa.ColumnElement[bool]:
        return (table.c.run_id == run_id) & (table.c.scope == ALL_CUSTOMERS)

    joined = (
        from_clause.outerjoin(rows, in_scope(rows) & (rows.c.customer_id == customer_id))
        .outerjoin(columns, in_scope(columns) & (columns.c.product_id == product_id))
        .outerjoin(
            found,
            in_scope(found)
            & (found.c.customer_group == rows.c.customer_group)
            & (found.c.product_group == columns.c.product_group),
        )
    )
    return joined, found
