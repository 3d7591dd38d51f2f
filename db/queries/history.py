"""Everything an analysis reads, as data frames."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd
import sqlalchemy as sa

from db.connection.bulk import read_columns, read_frame
from db.connection.sql import epoch_day
from db.queries.items import until
from db.schema.sales import customers, hierarchy, levels, lines, products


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


def read_lines(connection: sa.Connection, as_of: date | None) -> Iterator[pd.DataFrame]:
    """The lines in the order they were loaded, in chunks, with dates as day numbers."""
    numbers = ["customer_key", "product_key", "revenue", "quantity", "cost"]
    query = sa.select(*lines.c[*numbers], epoch_day(lines.c.date).label("day"), lines.c.order_id)
    query = query.where(until(as_of)).order_by(lines.c.id)
    for columns in read_columns(connection, query):
        *figures, orders = columns
        floats = (np.array(column, dtype=float) for column in figures)
        chunk = pd.DataFrame(dict(zip([*numbers, "day"], floats, strict=True)))
        yield chunk.assign(order_id=pd.array(orders, dtype="str"))
