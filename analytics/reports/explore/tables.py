"""Opening a stored feature table."""

import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sqlalchemy as sa

from analytics.explore.attributes import Attribute
from analytics.explore.relations import Relations
from analytics.explore.star import Axes, find_axes
from analytics.explore.table import FeatureTable
from analytics.reports.explore.cache import Recent
from db.common.errors import InputError
from db.connection.arrays import unpack_array
from db.queries.explore import EXPLORE
from db.queries.snapshot import Snapshot
from db.schema.explore import explore_blocks, explore_tables

GONE = "That table is no longer there: it was deleted, or newer analyses replaced it."

_opened = Recent(4)


@dataclass(frozen=True, eq=False)
class StoredTable:
    """What the pages need of a table, whatever its size: its first block is a random sample."""

    id: str
    name: str
    rows: int
    uploaded: bool
    of_customers: bool
    sample: FeatureTable
    relations: Relations

    @cached_property
    def axes(self) -> Axes:
        return find_axes(self.sample)

    @property
    def noun(self) -> str:
        return "customer" if self.of_customers else "row"

    @property
    def sampled(self) -> bool:
        return self.rows > len(self.sample)

    def blocks(self, snapshot: Snapshot) -> Iterator[FeatureTable]:
        """All rows, a block at a time."""
        block = self.sample
        yield block
        while (start := block.start + len(block)) < self.rows:
            block = _read_block(snapshot, self.id, block.attributes, start)
            yield block


def delete_upload(connection: sa.Connection, table_id: str) -> None:
    connection.execute(explore_tables.delete().filter_by(id=table_id, run_id=None))


def open_table(snapshot: Snapshot, table_id: str | None = None) -> StoredTable:
    """The table with that id, or by default the current run's customers."""
    key = table_id or snapshot.require(EXPLORE).summary["table"]
    if not (key.isalnum() and snapshot.scalar(sa.select(explore_tables.c.id).filter_by(id=key))):
        raise InputError(GONE)
    return _opened.get(key, lambda: _read_table(snapshot, key))


def _read_table(snapshot: Snapshot, table_id: str) -> StoredTable:
    (row,) = snapshot.rows(sa.select(explore_tables).filter_by(id=table_id))
    attributes = tuple(
        Attribute(**stored | {"categories": tuple(stored["categories"])})
        for stored in row.attributes
    )
    sample = _read_block(snapshot, table_id, attributes, 0)
    relations = Relations(*unpack_array(row.relations))
    uploaded = row.run_id is None
    return StoredTable(
        row.id, row.name, row.row_count, uploaded, row.of_customers, sample, relations
    )


def _read_block(
    snapshot: Snapshot, table_id: str, attributes: tuple[Attribute, ...], start: int
) -> FeatureTable:
    (row,) = snapshot.rows(sa.select(explore_blocks).filter_by(table_id=table_id, start=start))
    ids = np.array(json.loads(zlib.decompress(row.ids)), dtype=object)
    return FeatureTable(attributes, unpack_array(row.data), ids, start)
