"""A load or an undo that leaves the data as it was leaves the analysis current."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from db.queries.snapshot import Snapshot
from db.schema.runs import runs
from db.schema.sales import customers, hierarchy, levels, line_blocks, products

ANALYSED = (line_blocks, customers, products, levels, hierarchy)
ROWS_AT_A_TIME = 100


@contextmanager
def keeping_runs_current(connection: sa.Connection, *, changes: bool = False) -> Iterator[None]:
    """Carries the current runs over to the new data version, if the block changed no data.

    `changes` says that it will, which saves comparing.
    """
    current = runs.c.data_version == Snapshot(connection).data_version
    if changes or not connection.scalar(sa.select(sa.exists().where(current))):
        yield
        return
    before = _digest(connection)
    yield
    if _digest(connection) == before:
        version = Snapshot(connection).data_version
        connection.execute(runs.update().where(current).values(data_version=version))


def _digest(connection: sa.Connection) -> bytes:
    """Of all that an analysis reads of the loads."""
    digest = hashlib.sha256(repr(Snapshot(connection).currency).encode())
    for table in ANALYSED:
        query = table.select().order_by(*table.primary_key)
        for row in connection.execute(query, execution_options={"yield_per": ROWS_AT_A_TIME}):
            digest.update(row.data if table is line_blocks else repr(tuple(row)).encode())
    return digest.digest()
