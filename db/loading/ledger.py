"""The stored lines: those that count, and those that a later load has corrected.

A line is stored once, however many loads hold it, and each load keeps the ids of its own. So
undoing a load is replaying the others over these ids.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import sqlalchemy as sa

from db.bulk import insert_frame
from db.loading.lines import Lines
from db.loading.overlap import Prints
from db.progress import Progress
from db.reading.table import Column
from db.schema.sales import corrected_lines, lines
from db.sql import epoch_day

CHUNK_ROWS = 100_000
ROWS_PER_STATEMENT = 100  # within the 999 parameters that every SQLite allows
IDS_PER_STATEMENT = 900


@dataclass(frozen=True)
class Stored:
    """Stored lines in the order of their ids."""

    ids: np.ndarray
    load_ids: np.ndarray
    live: np.ndarray
    prints: Prints


def read_stored(connection: sa.Connection, first: date | None, last: date | None) -> Stored:
    """The lines of a period, and those without a date."""
    parts = [
        (np.zeros((2, 0), int), np.zeros(0, bool), Prints.of(Lines.stack([]), *np.zeros((2, 0))))
    ]
    for table in (lines, corrected_lines):
        numbers = table.c[
            "id", "load_id", "customer_key", "product_key", "revenue", "quantity", "cost"
        ]
        query = sa.select(*numbers, epoch_day(table.c.date), table.c.order_id).where(
            table.c.date.is_(None) | (table.c.date.between(first, last) if first else sa.false())
        )
        result = connection.execute(query, execution_options={"yield_per": CHUNK_ROWS})
        for rows in result.partitions():
            *values, orders = zip(*rows, strict=True)
            *keys, revenue, quantity, cost, day = np.array(values, float)
            order = Column.of(orders)
            chunk = Lines(order, order, order, order, day, revenue, quantity, cost)
            live = np.full(len(rows), table is lines)
            parts.append((np.array(keys[:2], int), live, Prints.of(chunk, keys[2], keys[3])))
    ids, load_ids = np.concatenate([keys for keys, _, _ in parts], axis=1)
    live = np.concatenate([live for _, live, _ in parts])
    by_id = np.argsort(ids)
    prints = Prints.stack([prints for _, _, prints in parts]).take(by_id)
    return Stored(ids[by_id], load_ids[by_id], live[by_id], prints)


def next_id(connection: sa.Connection) -> int:
    highest = (connection.scalar(sa.func.max(t.c.id).select()) for t in (lines, corrected_lines))
    return max(found or 0 for found in highest) + 1


def set_live(connection: sa.Connection, stored: Stored, live: np.ndarray) -> None:
    """Move the lines whose standing has changed to the other table."""
    moves = (
        (lines, corrected_lines, stored.live & ~live),
        (corrected_lines, lines, live & ~stored.live),
    )
    for source, target, moved in moves:
        for ids in _slices(stored.ids[moved]):
            rows = sa.select(source).where(source.c.id.in_(ids))
            connection.execute(target.insert().from_select(source.c.keys(), rows))
            connection.execute(source.delete().where(source.c.id.in_(ids)))


def hand_over(connection: sa.Connection, line_ids: np.ndarray, load_id: int) -> None:
    for ids in _slices(line_ids):
        for table in (lines, corrected_lines):
            connection.execute(table.update().where(table.c.id.in_(ids)).values(load_id=load_id))


def _slices(ids: np.ndarray) -> Iterator[list[int]]:
    for start in range(0, len(ids), IDS_PER_STATEMENT):
        yield ids[start : start + IDS_PER_STATEMENT].tolist()


@contextmanager
def without_indexes(connection: sa.Connection, worthwhile: bool) -> Iterator[None]:
    """Building an index once is several times faster than keeping it up row by row."""
    # On PostgreSQL, dropping one would lock readers out until the commit.
    indexes = lines.indexes if worthwhile and connection.dialect.name == "sqlite" else ()
    for index in indexes:
        index.drop(connection)
    yield
    for index in indexes:
        index.create(connection)


def insert_lines(
    connection: sa.Connection,
    new: Lines,
    keys: tuple[np.ndarray, np.ndarray],
    *,
    load_id: int,
    first_id: int,
    progress: Progress,
) -> None:
    """Insert lines with rising ids. `keys` holds each line's customer and product key."""
    codes, days = pd.factorize(new.day)
    dates = np.array([*days.astype("datetime64[D]").astype(str).tolist(), None], object)
    orders = np.array([text or None for text in new.order.texts], object)
    for start in range(0, len(new), CHUNK_ROWS):
        progress("Writing the lines", start / len(new))
        rows = slice(start, start + CHUNK_ROWS)
        columns = {"customer_key": keys[0][rows], "product_key": keys[1][rows]}
        columns["revenue"] = new.revenue[rows]
        if len(days):
            columns["date"] = dates[codes[rows]]
        if new.order.filled:
            columns["order_id"] = orders[new.order.codes[rows]]
        for name, values in (("quantity", new.quantity[rows]), ("cost", new.cost[rows])):
            if not np.isnan(values).all():
                columns[name] = values
        ids = np.arange(len(columns["revenue"])) + first_id + start
        if connection.dialect.name == "sqlite":
            _insert_sqlite(connection, {"id": ids} | columns, load_id)
        else:
            insert_frame(connection, lines, pd.DataFrame(columns).assign(id=ids, load_id=load_id))


def _insert_sqlite(connection: sa.Connection, columns: dict[str, np.ndarray], load_id: int) -> None:
    """Many rows a statement, which saves most of the driver's work. SQLite stores NaN as null."""
    width, count = len(columns), len(columns["id"])
    flat: list[object] = [None] * (width * count)
    for position, values in enumerate(columns.values()):
        flat[position::width] = values.tolist()
    head = f"INSERT INTO lines (load_id, {', '.join(columns)}) VALUES "
    row = f"({load_id:d}{', ?' * width})"
    step = width * ROWS_PER_STATEMENT
    whole, rest = divmod(count, ROWS_PER_STATEMENT)
    blocks = [tuple(flat[start : start + step]) for start in range(0, len(flat), step)]
    for size, group in ((ROWS_PER_STATEMENT, blocks[:whole]), (rest, blocks[whole:])):
        if group:
            connection.exec_driver_sql(head + ", ".join([row] * size), group)
