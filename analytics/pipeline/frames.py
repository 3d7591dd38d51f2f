"""From a method's positions to the rows that a run stores."""

from collections.abc import Iterator

import pandas as pd

from analytics.history import History

ROWS_PER_FRAME = 200_000


def with_ids(frame: pd.DataFrame, history: History) -> pd.DataFrame:
    """Replace the positions in `customer` and `product` by ids."""
    for name, table in (("customer", history.customers), ("product", history.products)):
        if name in frame:
            ids = table["id"].array.take(frame[name].to_numpy())
            frame = frame.drop(columns=name).assign(**{f"{name}_id": ids})
    return frame


def in_parts(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """With their text, rows are far larger than as numbers."""
    return (frame.iloc[start:][:ROWS_PER_FRAME] for start in range(0, len(frame), ROWS_PER_FRAME))
