"""Storing a feature table in blocks."""

import json
import secrets
import zlib
from dataclasses import asdict, astuple, dataclass
from typing import Any

import numpy as np
import sqlalchemy as sa

from analytics.explore.relations import Relations, relate
from analytics.explore.table import SAMPLE_ROWS, FeatureTable
from db.common.clock import utc_now
from db.connection.arrays import pack_array
from db.schema.explore import explore_blocks, explore_tables


@dataclass(frozen=True)
class PackedTable:
    """Compressed beforehand, so that the write holds up no one."""

    id: str
    relations: Relations
    record: dict[str, Any]
    blocks: list[dict[str, Any]]


def pack_table(table: FeatureTable, *, block_rows: int = SAMPLE_ROWS) -> PackedTable:
    relations = relate(table)
    record = {
        "row_count": len(table),
        "attributes": [asdict(attribute) for attribute in table.attributes],
        "relations": pack_array(np.array(astuple(relations))),
    }
    blocks = [
        {
            "start": block.start,
            "ids": zlib.compress(json.dumps(block.ids.tolist()).encode(), 1),
            "data": pack_array(np.asfortranarray(block.values)),
        }
        for block in table.blocks(block_rows)
    ]
    return PackedTable(secrets.token_hex(6), relations, record, blocks)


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
