"""Storing a feature table in blocks, and opening it again."""

import json
import secrets
import zlib
from collections.abc import Iterator
from dataclasses import asdict, astuple, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sqlalchemy as sa

from analytics.explore.attributes import Attribute
from analytics.explore.relations import Relations, relate
from analytics.explore.star import Axes, find_axes
from analytics.explore.table import SAMPLE_ROWS, FeatureTable
from analytics.pipeline.explore_cache import Recent
from db.clock import utc_now
from db.errors import InputError
from db.queries.explore import EXPLORE
from db.runs import pack_array, unpack_array
from db.schema.explore import explore_blocks, explore_tables
from db.snapshot import Snapshot

GONE = "That table is no longer there: it was deleted, or newer analyses replaced it."

_opened = Recent(4)


@dataclass(frozen=True)
class PackedTable:
    """Compressed beforehand, so that the write holds up no one."""

    id: str
    record: dict[str, Any]
    blocks: list[dict[str, Any]]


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


def pack_table(table: FeatureTable, *, block_rows: int = SAMPLE_ROWS) -> PackedTable:
    record = {
        "row_count": len(table),
        "attributes": [asdict(attribute) for attribute in table.attributes],
        "relations": pack_array(np.array(astuple(relate(table)))),
    }
    blocks = [
        {
            "start": block.start,
            "ids": zlib.compress(json.dumps(block.ids.tolist()).encode(), 1),
            "data": pack_array(np.asfortranarray(block.values)),
        }
        for block in table.blocks(block_rows)
    ]
    return PackedTable(secrets.token_hex(6), record, blocks)


def write_table(
    connection: sa.Connection,
    packed: PackedTable,
    *,
    name: str,
    of_customers: bool,
    run_id: int | None = None,
) -> None:
    known = {"name": name, "of_customers": of_customers, "run_id": run_id, "created_at": utc_now()}
    connection.execute(explore_tables.insert(), packed.record | known | {"id": packed.id})
    for block in packed.blocks:
        connection.execute(explore_blocks.insert(), block | {"table_id": packed.id})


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
