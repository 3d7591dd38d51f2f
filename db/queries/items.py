"""Lines seen at a level of the product hierarchy, and as of a date."""

from datetime import date

import sqlalchemy as sa

from db.schema.sales import hierarchy, lines, products

PRODUCT_LEVEL = "product"
UNCLASSIFIED = "(unclassified)"
HALF_CENT = 0.005  # net spend from here up rounds to a positive amount


def items_at(level: str) -> sa.Subquery:
    """`product_key`, and the `product_id` that stands for that product at `level`."""
    key = products.c.key.label("product_key")
    if level == PRODUCT_LEVEL:
        return sa.select(key, products.c.id.label("product_id")).subquery()
    value = sa.func.coalesce(hierarchy.c.value, UNCLASSIFIED).label("product_id")
    placed = (hierarchy.c.product_key == products.c.key) & (hierarchy.c.level == level)
    return sa.select(key, value).select_from(products.outerjoin(hierarchy, placed)).subquery()


def of_item(level: str, *product_ids: str) -> sa.ColumnElement[bool]:
    """Selects the lines of these products, or of these categories at a higher level."""
    items = items_at(level)
    keys = sa.select(items.c.product_key).where(items.c.product_id.in_(product_ids))
    return lines.c.product_key.in_(keys)


def until(as_of: date | None) -> sa.ColumnElement[bool]:
    """Selects the lines that a run as of that date saw."""
    return sa.true() if as_of is None else lines.c.date.is_(None) | (lines.c.date <= as_of)
