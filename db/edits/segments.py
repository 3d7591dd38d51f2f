"""Publishing a manager's segments, and pinning accounts to them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from db.common.clock import utc_now
from db.connection.arrays import pack_array
from db.connection.bulk import insert_frame
from db.queries.segments import last_publication_id, segment_of
from db.schema.runs import run_arrays
from db.schema.segments import segment_customers, segment_names, segment_pins, segment_publications


def publish_layout(
    connection: sa.Connection,
    run_id: int,
    *,
    tables: Mapping[sa.Table, pd.DataFrame],
    names: Mapping[int, str | None],
    layout: dict[str, Any],
    arrays: tuple[str, str],
) -> None:
    """Replace the run's rows in `tables`, store the typed names, and keep a copy that outlasts the
    run. `arrays` names the run's arrays of customer ids and of their cells."""
    for table, frame in tables.items():
        connection.execute(table.delete().where(table.c.run_id == run_id))
        insert_frame(connection, table, frame.assign(run_id=run_id))
    connection.execute(segment_names.delete().where(segment_names.c.segment.in_(list(names))))
    if typed := [{"segment": number, "name": name} for number, name in names.items() if name]:
        connection.execute(segment_names.insert(), typed)
    ids, cells = (
        sa.select(run_arrays.c.data).filter_by(run_id=run_id, name=name).scalar_subquery()
        for name in arrays
    )
    values = {"published_at": utc_now(), "layout": layout, "customer_ids": ids, "cells": cells}
    superseded = last_publication_id(connection)
    connection.execute(segment_publications.insert().values(values))
    connection.execute(segment_publications.delete().where(segment_publications.c.id <= superseded))
    renew_pins(connection, run_id)


def pin(connection: sa.Connection, customer_id: str, segment: int, author: str | None) -> None:
    unpin(connection, customer_id)
    values = {"segment": segment, "pinned_at": utc_now(), "author": author}
    connection.execute(segment_pins.insert().values(customer_id=customer_id, **values))


def unpin(connection: sa.Connection, customer_id: str) -> None:
    connection.execute(segment_pins.delete().filter_by(customer_id=customer_id))


def renew_pins(connection: sa.Connection, run_id: int) -> None:
    """Point each pin at the segment that its account is in, after a merge, a split or a run."""
    member = segment_customers.c
    now = sa.select(segment_of(run_id, member.cell)).where(
        member.run_id == run_id, member.customer_id == segment_pins.c.customer_id
    )
    segment = sa.func.coalesce(now.scalar_subquery(), segment_pins.c.segment)
    connection.execute(segment_pins.update().values(segment=segment))


def move_to_cell(
    connection: sa.Connection,
    run_id: int,
    customer_id: str,
    cell: int,
    arrays: Mapping[str, np.ndarray],
) -> None:
    """`arrays` replace the run's. The account's fit is unknown until the next run measures it."""
    unknown = dict.fromkeys(("fit", "next_cell", "next_closeness"))
    its_row = segment_customers.update().filter_by(run_id=run_id, customer_id=customer_id)
    connection.execute(its_row.values(cell=cell, **unknown))
    for name, array in arrays.items():
        stored = run_arrays.update().filter_by(run_id=run_id, name=name)
        connection.execute(stored.values(data=pack_array(array)))
