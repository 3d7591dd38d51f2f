"""A data frame as a query, to be sorted, filtered and exported like any."""

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql

DECIMALS = 6


def frame_table(connection: sa.Connection, frame: pd.DataFrame) -> sa.Select:
    """Of numbers and text. The rows travel as one JSON value, so there may be any number."""
    text = sa.literal(frame.to_json(orient="values", double_precision=DECIMALS, force_ascii=False))
    if connection.dialect.name == "sqlite":
        rows = sa.func.json_each(text)
    else:
        rows = sa.func.jsonb_array_elements(sa.cast(text, postgresql.JSONB))
    row = rows.table_valued(sa.column("value", sa.JSON)).c.value
    columns = []
    for place, (name, dtype) in enumerate(frame.dtypes.items()):
        cell = row[place]
        read = {"f": cell.as_float, "i": cell.as_integer}.get(dtype.kind, cell.as_string)
        columns.append(read().label(name))
    return sa.select(*columns)
