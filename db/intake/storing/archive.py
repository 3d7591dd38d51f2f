"""What each load brought, kept in packed form so that any load can be undone."""

import zlib
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from db.common.errors import InputError
from db.intake.interpreting.findings import Findings
from db.intake.reading.table import Column
from db.schema.sales import load_parts

MEMBERS, SET_ASIDE = "members", "set aside"
SET_ASIDE_COLUMNS = ("file", "line", "reason")


def facts_part(party: str, *, listed: bool) -> str:
    return f"{party}s {'listed' if listed else 'sold'}"


def read_parts(
    connection: sa.Connection, name: str, load_ids: list[int]
) -> Iterator[tuple[int, bytes]]:
    """That part of each of the loads that has it, oldest first."""
    for load_id in sorted(load_ids):
        data = connection.scalar(sa.select(load_parts.c.data).filter_by(load_id=load_id, name=name))
        if data is not None:
            yield load_id, data


def pack_ids(ids: np.ndarray) -> bytes:
    return zlib.compress(np.packbits(np.bincount(ids) > 0).tobytes(), 1)


def holds(packed: bytes, ids: np.ndarray) -> np.ndarray:
    """Which of the line ids are among the packed ones."""
    bits = np.unpackbits(np.frombuffer(zlib.decompress(packed) + b"\0", np.uint8))
    return bits[np.minimum(ids, len(bits) - 1)].astype(bool)


def pack_facts(facts: pd.DataFrame) -> bytes:
    frame = facts.reset_index(names="id")
    return _pack(pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata())


def unpack_facts(data: bytes) -> pd.DataFrame:
    return _unpack(data).to_pandas().set_index("id").rename_axis(None)


def pack_set_aside(findings: Findings) -> bytes:
    """One table of all the rows set aside, with every column that any of them has."""
    tables = [table for table, _ in findings.aside]
    source = Column.stack([table.source for table in tables])
    line = np.concatenate([table.line for table in tables])
    order = np.lexsort((line, source.codes))
    headers = list(dict.fromkeys(header for table in tables for header in table.headers))
    cells = [
        Column.stack([t.columns.get(header) or Column.repeat("", len(t)) for t in tables])
        for header in headers
    ]
    reason = Column.stack([reasons for _, reasons in findings.aside])
    arrays = [
        pa.DictionaryArray.from_arrays(column.codes[order], column.values)
        for column in (source, reason, *cells)
    ]
    arrays.insert(1, pa.array(line[order]))
    return _pack(pa.Table.from_arrays(arrays, [*SET_ASIDE_COLUMNS, *headers]))


def set_aside_rows(connection: sa.Connection, load_id: int) -> pa.Table:
    for _, data in read_parts(connection, SET_ASIDE, [load_id]):
        return _unpack(data)
    raise InputError(f"Load {load_id} set no rows aside, or is no longer there.")


def _pack(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression="zstd")
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def _unpack(data: bytes) -> pa.Table:
    return pa.ipc.open_stream(data).read_all()
