"""Unpacking compressed files and the members of a zip, within the limits."""

import bz2
import gzip
import io
import lzma
import re
import struct
import zipfile
import zlib
from collections.abc import Iterable
from functools import partial
from typing import IO, Any

from db.common.errors import InputError
from db.intake.reading import limits

PACKERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9]1AY": bz2, rb"\xfd7zXZ": lzma}
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
BLOCK_BYTES = 2**22
DEFLATE64 = 9  # which Windows uses for large files, and zipfile cannot read
DEFLATE64_BLOCK_BYTES = 2**12  # each may grow 20,000 times
LOCAL_HEADER = struct.Struct("<26xHH")  # ends in the lengths of the two fields that follow it
ENCRYPTED = 1


def unpack(name: str, data: bytes) -> bytes | None:
    """What a gzip, bzip2 or xz file holds; None for any other."""
    for magic, packer in PACKERS.items():
        if re.match(magic, data):
            with packer.open(io.BytesIO(data)) as stream:
                return read_stream(name, stream, len(data))
    return None


def read_member(name: str, data: bytes, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.flag_bits & ENCRYPTED:
        raise InputError(f"{name} has a password. Unpack it first.")
    if member.compress_type != DEFLATE64:
        return archive.read(member)
    import inflate64

    try:
        lengths = LOCAL_HEADER.unpack_from(data, member.header_offset)
        start = member.header_offset + LOCAL_HEADER.size + sum(lengths)
        packed, inflater = (
            io.BytesIO(data[start : start + member.compress_size]),
            inflate64.Inflater(),
        )
        blocks = iter(partial(packed.read, DEFLATE64_BLOCK_BYTES), b"")
        unpacked = _collect(name, map(inflater.inflate, blocks), member.compress_size)
    except (ValueError, struct.error) as error:
        raise zipfile.BadZipFile(error) from error
    if zlib.crc32(unpacked) != member.CRC:
        raise zipfile.BadZipFile("its checksum is wrong")
    return unpacked


def read_stream(name: str, stream: IO[bytes], packed: int | None = None) -> bytes:
    """All of a stream whose size is not known beforehand."""
    return _collect(name, iter(partial(stream.read, BLOCK_BYTES), b""), packed)


def _collect(name: str, blocks: Iterable[bytes], packed: int | None) -> bytes:
    unpacked = io.BytesIO()
    for block in blocks:
        unpacked.write(block)
        limits.check_size(name, unpacked.tell(), packed)
    return unpacked.getvalue()
