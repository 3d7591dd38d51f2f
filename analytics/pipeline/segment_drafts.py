"""A manager's draft, as a list of edits to the published segments, and publishing it."""

import json
from dataclasses import replace
from typing import Any

from analytics.pipeline.stored_segments import StoredSegments
from analytics.segments import layout as layouts
from analytics.segments.layout import Layout, Segment
from db.common.errors import InputError
from db.connection.database import Database
from db.queries.snapshot import Snapshot

MOST_EDITS, LONGEST_NAME = 200, 60
STALE = (
    "The segments were analysed or published again since this draft was begun, so it no longer "
    "applies. Discard it and start from the current segments."
)
UNREADABLE = "The draft in this address cannot be read. Discard it and start again."

# ["merge", 3, 5], ["split", 2] or ["rename", 3, "Name"], by segment number.
Edit = list[Any]


def write_draft(stored: StoredSegments, edits: list[Edit]) -> str:
    """Text that fits in an address; empty when there are no edits."""
    return json.dumps([stored.version, *edits], separators=(",", ":")) if edits else ""


def read_draft(stored: StoredSegments, draft: str | None) -> list[Edit]:
    if not draft:
        return []
    try:
        version, *edits = json.loads(draft)
    except (ValueError, TypeError, RecursionError):
        raise InputError(UNREADABLE) from None
    if version != stored.version:
        raise InputError(STALE)
    return edits


def apply_edits(stored: StoredSegments, edits: list[Edit]) -> Layout:
    if len(edits) > MOST_EDITS:
        raise InputError(f"A draft holds up to {MOST_EDITS} changes. Publish it, then go on.")
    layout = stored.layout
    for edit in edits:
        layout = _apply(stored, layout, edit)
        if not all(segment.name for segment in layout):
            layout = stored.namer.with_names(layout)
    return layout


def find(layout: Layout, number: object) -> Segment:
    for segment in layout:
        if str(segment.number) == str(number):
            return segment
    raise InputError(
        f"There is no segment {number}. It may have been merged, or ended with a new analysis."
    )


def publish(database: Database, draft: str) -> None:
    """Make the draft what every page, report and rep sees, and what later runs carry on."""
    with database.write() as connection:
        stored = StoredSegments(Snapshot(connection))
        stored.publish(apply_edits(stored, read_draft(stored, draft)))


def _apply(stored: StoredSegments, layout: Layout, edit: Edit) -> Layout:
    match edit:
        case ["merge", int(first), int(second)] if first != second:
            return layouts.merge(layout, find(layout, first), find(layout, second), stored.cells)
        case ["split", int(number)]:
            segment = find(layout, number)
            if len(segment.cells) < 2:
                raise InputError(
                    f"{segment.label} cannot be split any further. For finer segments, start an "
                    "analysis with more of them."
                )
            earlier = stored.moves.numbers.tolist() if stored.moves else []
            reserved = [*stored.typed, *earlier, *(each.number for each in stored.layout)]
            return layouts.split(layout, segment, stored.cells, reserved)
        case ["rename", int(number), str(text)]:
            return _rename(layout, find(layout, number), text)
    raise InputError(UNREADABLE)


def _rename(layout: Layout, segment: Segment, text: str) -> Layout:
    """An empty name brings the generated one back."""
    name = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    if len(name) > LONGEST_NAME:
        raise InputError(f"A name has up to {LONGEST_NAME} characters; this one has {len(name)}.")
    renamed = replace(segment, typed=name or None)
    others = (other.label.casefold() for other in layout if other is not segment)
    if renamed.label.casefold() in others:
        raise InputError(f"Another segment is already called {renamed.label}. Choose another name.")
    return [renamed if other is segment else other for other in layout]
