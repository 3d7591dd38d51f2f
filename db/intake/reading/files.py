"""Reading a file by what it holds, whatever its name says."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NamedTuple

import pyarrow as pa

from db.common.errors import InputError
from db.intake.reading import limits
from db.intake.reading.delimited import read_delimited
from db.intake.reading.encoding import to_utf8
from db.intake.reading.header import Glossary
from db.intake.reading.sheets import check_extent, read_markup, read_workbook
from db.intake.reading.table import Table
from db.intake.reading.typed import read_parquet

PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh91AY": bz2, b"\xfd7zXZ": lzma}
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
MAX_NESTING = 2


class Options(NamedTuple):
    glossary: Glossary
    encoding: str | None


def read_file(path: Path, glossary: Glossary, *, encoding: str | None = None) -> list[Table]:
    """The file's tables: one, or one per sheet or archive member. None of them is empty."""
    name = path.name.encode(errors="replace").decode()
    try:
        limits.check_size(name, path.stat().st_size)
        with path.open("rb") as stream:
            if stream.peek(4).startswith(b"PAR1"):
                tables = [read_parquet(name, path)]
            else:
                tables = _read(name, stream.read(limits.MAX_BYTES), Options(glossary, encoding), 0)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the name.") from error
    tables = [table for table in tables if any(c.filled for c in table.columns.values())]
    if not tables:
        raise InputError(f"{name} is empty: it has no rows below a header. Export it again.")
    for table in tables:
        limits.check_cells(table)
    return tables


def _read(name: str, data: bytes, options: Options, depth: int) -> list[Table]:
    if depth > MAX_NESTING:
        raise InputError(f"{name} is an archive within archives. Unpack it first.")
    try:
        for magic, packer in PACKERS.items():
            if data.startswith(magic):
                unpacked = _unpack(name, packer.open(io.BytesIO(data)), len(data))
                return _read(name, unpacked, options, depth + 1)
        if data.startswith(b"PK\x03\x04"):
            return _read_zip(name, data, options, depth)
    except DAMAGE as error:
        raise InputError(
            f"{name} is damaged or cut short ({error}). Copy or export it again."
        ) from error
    if data.startswith(b"PAR1"):
        return [read_parquet(name, pa.BufferReader(data))]
    if data.startswith(OLD_EXCEL):
        return read_workbook(name, data, options.glossary)
    if re.match(rb'%PDF|\x89PNG|\xff\xd8\xff|SQLite format|\s*(?:\[\s*)?\{\s*"', data[:200]):
        raise InputError(f"{name} is not a table. Give a CSV, Excel or Parquet file.")
    data, guessed = to_utf8(name, data, options.encoding)
    if re.match(rb"(?i)\s*<(?:\?xml|!doctype|html|head|table|meta|body)", data[:200]):
        tables = read_markup(name, data.decode(), options.glossary)
    else:
        table = read_delimited(name, data, options.glossary)
        tables = [] if table is None else [table]
    if guessed:
        note = f"{name} was read as {guessed}. If its accents look wrong, name its --encoding."
        tables = [replace(table, notes=(note,)) for table in tables]
    return tables


def _unpack(name: str, stream: IO[bytes], packed: int) -> bytes:
    unpacked = io.BytesIO()
    with stream:
        while block := stream.read(2**22):
            unpacked.write(block)
            limits.check_size(name, unpacked.tell(), packed)
    return unpacked.getvalue()


def _read_zip(name: str, data: bytes, options: Options, depth: int) -> list[Table]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_size(name, sum(member.file_size for member in archive.infolist()), len(data))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            check_extent(name, archive)
            return read_workbook(name, data, options.glossary)
        return [
            replace(table, sheet=table.sheet or member)
            for member in archive.namelist()
            if re.search(r"(?i)(?:^|/)[^./][^/]*\.(?:csv|tsv|txt|xlsx?|parquet)$", member)
            for table in _read(f"{name} [{member}]", archive.read(member), options, depth + 1)
        ]
