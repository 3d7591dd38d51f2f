"""The lines as compressed columns, which are read many times faster than their table.

Block n holds the lines that count among the ids from n × BLOCK_LINES on, as an Arrow stream. Every
load and undo renews the blocks that it touches, in its own transaction. No territory applies here.
"""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from db.common.days import to_day
from db.schema.sales import line_blocks

BLOCK_LINES = 32_768
# `day` counts from 1970. It, `quantity` and `cost` are NaN where unknown.
NUMBERS = {
    "customer_key": np.int32,
    "product_key": np.int32,
    "day": np.float32,
    "revenue": np.float64,
    "quantity": np.float64,
    "cost": np.float64,
}


def pack_block(numbers: Mapping[str, Any], order_ids: Any) -> bytes:
    arrays = {name: np.asarray(numbers[name], kind) for name, kind in NUMBERS.items()}
    batch = pa.record_batch(arrays | {"order_id": pa.array(order_ids, pa.large_string())})
    sink, options = pa.BufferOutputStream(), pa.ipc.IpcWriteOptions(compression="zstd")
    with pa.ipc.new_stream(sink, batch.schema, options=options) as writer:
        writer.write_batch(batch)
    return sink.getvalue().to_pybytes()


def read_lines(connection: sa.Connection, as_of: date | None = None) -> dict[str, np.ndarray]:
    """Everyone's lines as NUMBERS and `order`: the undated first, then by day, then as loaded.

    `order` is a code per customer and order, or per customer and day where a line names no order.
    """
    columns, order_ids = _unpack_all(connection)
    columns["order"] = order_ids.dictionary_encode().indices.fill_null(-1).to_numpy()
    del order_ids
    if as_of and (later := columns["day"] > to_day(as_of)).any():
        _take(columns, ~later)
    if not len(columns["day"]):
        return columns
    # From 1 up, and in the narrowest type, for which numpy has a radix sort.
    rank = np.nan_to_num(columns["day"] - np.fmin.reduce(columns["day"]) + 1)
    rank = rank.astype(np.min_scalar_type(int(rank.max())))
    columns["order"] = _order_codes(columns["order"], rank, columns["customer_key"])
    if (rank[1:] < rank[:-1]).any():
        _take(columns, np.argsort(rank, kind="stable"))
    return columns


def _unpack_all(connection: sa.Connection) -> tuple[dict[str, np.ndarray], pa.Array]:
    size = connection.scalar(sa.select(sa.func.sum(line_blocks.c.lines))) or 0
    columns: dict[str, np.ndarray] = {name: np.empty(size, kind) for name, kind in NUMBERS.items()}
    order_ids, start = [pa.array([], pa.large_string())], 0
    for data in connection.scalars(sa.select(line_blocks.c.data).order_by(line_blocks.c.number)):
        batch = pa.ipc.open_stream(data).read_next_batch()
        for name, values in columns.items():
            values[start : start + len(batch)] = batch[name].to_numpy()
        order_ids.append(batch["order_id"])
        start += len(batch)
    return columns, pa.concat_arrays(order_ids)


def _take(columns: dict[str, np.ndarray], rows: np.ndarray) -> None:
    """In place, so that only one column at a time is there twice."""
    for name in columns:
        columns[name] = columns[name][rows]


def _order_codes(named: np.ndarray, day_rank: np.ndarray, customer: np.ndarray) -> np.ndarray:
    visit = np.where(named >= 0, named, day_rank.astype(np.int64) + named.max() + 1)
    visit *= int(customer.max()) + 1
    visit += customer
    return pd.factorize(visit, size_hint=BLOCK_LINES)[0].astype(np.int32)
