"""Publishing a manager's segments."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import sqlalchemy as sa

from db.common.clock import utc_now
from db.connection.bulk import insert_frame
from db.queries.segments import last_publication_id
from db.schema.runs import run_arrays
from db.schema.segments import segment_names, segment_publications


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
