"""Values that their source has typed (Excel, Parquet, SQL), as text that has one reading."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from db.common.days import to_day
from db.common.errors import InputError
from db.intake.reading import limits
from db.intake.reading.header import name_columns
from db.intake.reading.numbers import TWO_WAYS
from db.intake.reading.table import Column, Table, encode

BITS = {b"\0": "0", b"\1": "1"}  # as MySQL gives a BIT
LONGEST_BINARY = 64
LAST_DAY = to_day(date.max)
AMBIGUOUS = re.compile(f"-?{TWO_WAYS}")


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, float):
        # 15 digits, as Excel shows them, drop the noise of binary fractions.
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if isinstance(value, bytes | memoryview):
        return BITS.get(bytes(value)) or bytes(value)[:LONGEST_BINARY].hex()
    return str(value)


def column_of_values(values: Sequence[Any]) -> Column:
    codes: dict[Any, int] = {}
    try:
        rows = [codes.setdefault(value, len(codes)) for value in values]
    except TypeError:  # JSON and array columns
        return Column.of([as_text(value) for value in values])
    texts = [as_text(value) for value in codes]
    exact = frozenset(
        text
        for text, value in zip(texts, codes, strict=True)
        if not isinstance(value, str) and AMBIGUOUS.fullmatch(text)
    )
    return replace(Column.of(texts).take(np.array(rows, int)), exact=exact)


def numbered_table(name: str, headers: Sequence[str], columns: list[Column]) -> Table:
    """A table without titles or blank lines, whose rows count from 1."""
    rows = len(columns[0]) if columns else 0
    return Table(
        columns=dict(zip(name_columns(headers, len(columns)), columns, strict=True)),
        source=Column.repeat(name, rows),
        line=np.arange(1, rows + 1, dtype=np.int32),
    )


def read_parquet(name: str, source: Path | pa.BufferReader) -> Table:
    from pyarrow import parquet

    try:
        with parquet.ParquetFile(source) as file:
            headers, about = file.schema_arrow.names, file.metadata
            limits.check_shape(name, about.num_rows, len(headers))
            groups = (about.row_group(group) for group in range(about.num_row_groups))
            limits.check_size(name, sum(group.total_byte_size for group in groups))
            texts = [
                f.name for f in file.schema_arrow if f.type in (pa.string(), pa.large_string())
            ]
        # As dictionaries, since a long text repeated a million times is small only on disk.
        with parquet.ParquetFile(source, read_dictionary=texts) as file:
            headers = [header for header in headers if not header.startswith("__index_level_")]
            columns = [_column_of_array(file.read([header]).column(0)) for header in headers]
    except pa.ArrowMemoryError:
        raise
    except pa.ArrowNotImplementedError as error:
        raise InputError(
            f"{name} has a type of column that cannot be read ({error}). Export it without."
        ) from error
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{name} is a damaged Parquet file ({error}). Export it again.") from error
    return numbered_table(name, headers, columns)


def _column_of_array(cells: pa.ChunkedArray) -> Column:
    kind = cells.type
    if isinstance(kind, pa.BaseExtensionType):
        stored = pa.chunked_array([chunk.storage for chunk in cells.chunks], kind.storage_type)
        if kind != pa.uuid():
            return _column_of_array(stored)
        codes, values = encode(stored)
        return column_of_values(pa.ExtensionArray.from_storage(kind, values).to_pylist()).take(
            codes
        )
    if pa.types.is_nested(kind) or pa.types.is_null(kind) or not len(cells):
        return Column.repeat("", len(cells))
    if pa.types.is_dictionary(kind):
        return Column.stack(
            [
                _column_of_array(pa.chunked_array([chunk.dictionary], kind.value_type)).pick(
                    chunk.indices.cast(pa.int32()).fill_null(-1).to_numpy()
                )
                for chunk in cells.chunks
            ]
        )
    if pa.types.is_timestamp(kind):
        cells = (pc.local_timestamp(cells) if kind.tz else cells).cast(pa.date32())
    if pa.types.is_date32(cells.type):  # "infinity" is stored as the largest number
        cells = pc.if_else(pc.greater(pc.abs(cells.cast(pa.int32())), LAST_DAY), None, cells)
    elif pa.types.is_decimal(kind) and kind.bit_width < 128:  # which Arrow cannot encode
        cells = cells.cast(pa.decimal128(kind.precision, kind.scale))
    elif pa.types.is_float16(kind):
        cells = cells.cast(pa.float32())
    codes, values = encode(cells)
    if not (pa.types.is_floating(kind) or pa.types.is_decimal(kind)):
        try:
            return Column.of(values.cast(pa.string())).take(codes)
        except pa.ArrowException:
            return column_of_values(values.to_pylist()).take(codes)
    if pa.types.is_float32(kind):  # by way of text, or 2.55 would become 2.5499999523
        values = values.cast(pa.string()).cast(pa.float64())
    return column_of_values(values.to_pylist()).take(codes)
