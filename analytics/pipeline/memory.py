"""Handing freed memory back to the system, which the allocators would keep for later."""

import ctypes
import platform
from functools import cache

import pyarrow as pa

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # of mallopt(3)
LARGE_ARRAY, MOST_KEPT = 4 * 2**20, 32 * 2**20  # bytes; numpy asks for huge pages from the first on


def return_large_arrays() -> None:
    """From now on, in this process. Otherwise glibc keeps those up to 32 MB in one heap for each
    thread, and the process grows to the sum of its threads' peaks."""
    if glibc := _glibc():
        glibc.mallopt(M_MMAP_THRESHOLD, LARGE_ARRAY)
        glibc.mallopt(M_TRIM_THRESHOLD, MOST_KEPT)


def release_free_memory() -> None:
    pa.default_memory_pool().release_unused()
    if glibc := _glibc():
        glibc.malloc_trim(0)


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
