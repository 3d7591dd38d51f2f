"""The totals of what is loaded."""

import sqlalchemy as sa

from db.schema.sales import lines


def loaded_totals() -> sa.Select:
    return sa.select(
        sa.func.count().label("lines"),
        sa.func.count(lines.c.customer_key.distinct()).label("customers"),
        sa.func.count(lines.c.product_key.distinct()).label("products"),
        sa.func.coalesce(sa.func.sum(lines.c.revenue), 0.0).label("revenue"),
        sa.func.min(lines.c.date).label("first_date"),
        sa.func.max(lines.c.date).label("last_date"),
    )
