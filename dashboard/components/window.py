"""Telling the reader that a result leaves older sales out."""

from datetime import date

from analytics import formats
from db.queries.snapshot import StoredPart


def window_note(part: StoredPart) -> str:
    """A sentence to append to another; empty where the window holds all sales."""
    start = part.summary.get("window_start")
    return f" From the sales since {formats.day(date.fromisoformat(start))}." if start else ""
