"""The stored lines: those that count, and those that a later load has corrected.

A line is stored once, however many loads hold it, and each load keeps the ids of its own. So
undoing a load is replaying the others over these ids.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import sqlalchemy as sa

from db.connection.sql import epoch_day
from db.intake.interpreting.lines import Lines
from db.intake.reading.table import Column
from db.intake.storing.overlap import Fingerprints
from db.schema.sales import corrected_lines, lines

CHUNK_ROWS = 100_000
IDS_PER_STATEMENT = 900


@dataclass(frozen=True)
class Stored:
    """Stored lines in the order of their ids."""

    ids: np.ndarray
    load_ids: np.ndarray
    live: np.ndarray
    fingerprints: Fingerprints


def read_stored(connection: sa.Connection, first: date | None, last: date | None) -> Stored:
    """The lines of a period, and those without a date."""
    parts = [
        (
            np.zeros((2, 0), int),
            np.zeros(0, bool),
            Fingerprints.of(Lines.stack([]), *np.zeros((2, 0))),
        )
    ]
    for table in (lines, corrected_lines):
        numbers = table.c[
            "id", "load_id", "customer_key", "product_key", "revenue", "quantity", "cost"
        ]
        query = sa.select(*numbers, epoch_day(table.c.date), table.c.order_id).where(
            _within(table, first, last)
        )
        result = connection.execute(query, execution_options={"yield_per": CHUNK_ROWS})
        for rows in result.partitions():
            *values, orders = zip(*rows, strict=True)
            *keys, revenue, quantity, cost, day = np.array(values, float)
            order = Column.of(orders)
            chunk = Lines(order, order, order, order, day, revenue, quantity, cost)
            live = np.full(len(rows), table is lines)
            parts.append((np.array(keys[:2], int), live, Fingerprints.of(chunk, keys[2], keys[3])))
    ids, load_ids = np.concatenate([keys for keys, _, _ in parts], axis=1)
    live = np.concatenate([live for _, live, _ in parts])
    by_id = np.argsort(ids)
    fingerprints = Fingerprints.stack([fingerprints for _, _, fingerprints in parts]).take(by_id)
    return Stored(ids[by_id], load_ids[by_id], live[by_id], fingerprints)


def count_stored(connection: sa.Connection, first: date | None, last: date | None) -> int:
    query = sa.select(sa.func.count()).select_from(lines).where(_within(lines, first, last))
    return connection.execute(query).scalar_one()


def _within(table: sa.Table, first: date | None, last: date | None) -> sa.ColumnElement[bool]:
    return table.c.date.is_(None) | (table.c.date.between(first, last) if first else sa.false())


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
