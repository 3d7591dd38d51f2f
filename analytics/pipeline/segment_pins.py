"""Moving an account to another segment, and pinning it there."""

from dataclasses import replace

import numpy as np
import pandas as pd
import sqlalchemy as sa

from analytics.pipeline import stored_segments as store
from analytics.pipeline.segment_drafts import find
from analytics.pipeline.stored_segments import StoredSegments
from analytics.segments.layout import AccountTotals, Segment, is_key_account, largest_cell
from db.common.errors import InputError
from db.connection.bulk import read_frame
from db.connection.database import Database
from db.edits import segments as edits
from db.queries.items import items_at
from db.queries.lists import spend_cells
from db.queries.segments import membership_of
from db.queries.snapshot import Snapshot


def pin_account(database: Database, customer_id: str, number: object, author: str | None) -> None:
    """Keep an account in the segment with this number, from now on and in later runs."""
    with database.write() as connection:
        stored = StoredSegments(Snapshot(connection))
        target = find(stored.layout, number)
        member = stored.snapshot.row(membership_of(stored.run_id, customer_id))
        if member is None or member.segment is None:
            raise InputError("That account bought nothing in the analysis, so it has no segment.")
        if member.segment == target.number:
            stored.publish(stored.layout)  # so that later runs carry these segments on
        elif problem := _obstacle(stored, member, target):
            raise InputError(problem)
        else:
            _move(stored, member, target)
        edits.pin(connection, customer_id, target.number, author)


def enforce_pins(connection: sa.Connection, run_id: int, pins: dict[str, int]) -> None:
    """After a run: move the accounts that were pinned while it was under way."""
    stored = StoredSegments(Snapshot(connection))
    for customer_id, number in pins.items():
        member = stored.snapshot.row(membership_of(run_id, customer_id))
        target = next((each for each in stored.layout if each.number == number), None)
        astray = member is not None and member.segment not in (None, number)
        if astray and member and target and not _obstacle(stored, member, target):
            _move(stored, member, target)
            stored = StoredSegments(Snapshot(connection))
    edits.renew_pins(connection, run_id)


def _obstacle(stored: StoredSegments, member: sa.Row, target: Segment) -> str | None:
    if not stored.knows_fit:
        return "These segments are from an earlier version. Start an analysis, then move it."
    if stored.part.data_version != stored.snapshot.data_version:
        return "The sales have changed since the analysis. Start another, then move it."
    if stored.cells.sizes[find(stored.layout, member.segment).cells].sum() == 1:
        return "It is the only account in its segment. Merge the segments in the workbench."
    if is_key_account(target.cells, stored.cells):
        return "A key account stands alone. To join others to it, merge them in the workbench."
    return None


def _move(stored: StoredSegments, member: sa.Row, target: Segment) -> None:
    """Counts, revenue and profiles follow at once; what else was measured, with the next run."""
    connection, cell = stored.snapshot.connection, largest_cell(target, stored.cells)
    position = np.flatnonzero(stored.array(store.CUSTOMER_IDS) == member.customer_id)[0]
    customer_cells = stored.array(store.CUSTOMER_CELLS).copy()
    customer_cells[position] = cell
    weight = stored.array(store.CUSTOMER_WEIGHTS)[position]
    totals = AccountTotals(member.window_revenue, weight, member.revenue)
    cells = stored.cells.moved(member.cell, cell, totals)
    arrays = {store.CUSTOMER_CELLS: customer_cells, **store.as_arrays("cells", cells)}
    for level in stored.levels:
        spend = stored.spend(level).moved(member.cell, cell, _spend_at(stored, member, level))
        arrays |= store.as_arrays(stored.spend_record(level), spend)
    edits.move_to_cell(connection, stored.run_id, member.customer_id, cell, arrays)
    layout = [
        replace(segment, cells=[each for each in segment.cells if cells.sizes[each]])
        for segment in stored.layout
    ]
    StoredSegments(Snapshot(connection)).publish(layout)


def _spend_at(stored: StoredSegments, member: sa.Row, level: str) -> pd.Series:
    """The account's row of the run's spend matrix, added up to `level`."""
    cells = spend_cells(stored.part, [member.customer_id]).subquery()
    own, above = items_at(stored.part.level), items_at(level)
    item_of = (
        sa.select(own.c.product_id, sa.func.min(above.c.product_id).label("item"))
        .join_from(own, above, above.c.product_key == own.c.product_key)
        .group_by(own.c.product_id)
        .subquery()
    )
    query = sa.select(item_of.c.item, cells.c.spend).join_from(
        cells, item_of, item_of.c.product_id == cells.c.product_id
    )
    return read_frame(stored.snapshot.connection, query).groupby("item")["spend"].sum().round(2)
