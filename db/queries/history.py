"""The customers and products that an analysis reads, as data frames."""

import pandas as pd
import sqlalchemy as sa

from db.connection.bulk import read_frame
from db.schema.sales import customers, hierarchy, levels, products


def level_names(connection: sa.Connection) -> list[str]:
    """The levels of the product hierarchy, the broadest first."""
    return list(connection.scalars(sa.select(levels.c.name).order_by(levels.c.position)))


def read_customers(connection: sa.Connection) -> pd.DataFrame:
    return read_frame(connection, sa.select(customers))


def read_products(connection: sa.Connection) -> pd.DataFrame:
    return read_frame(connection, sa.select(products))


def read_hierarchy(connection: sa.Connection) -> pd.DataFrame:
    """One row per product key and one column per level, the broadest first."""
    placed = read_frame(connection, sa.select(hierarchy))
    wide = placed.pivot(index="product_key", columns="level", values="value")
    return wide.reindex(columns=level_names(connection)).rename_axis(columns=None)
