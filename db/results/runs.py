"""Writing a run, whole, and dropping the runs that nothing shows any more."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from db.common.clock import utc_now
from db.connection.arrays import pack_array
from db.connection.bulk import insert_frame
from db.results.statistics import renew_statistics
from db.schema.runs import run_arrays, run_parts, runs

KEPT_PER_PART = 3


@dataclass(frozen=True)
class Part:
    """One method's results, ready to store. Frames hold every column of a table but `run_id`."""

    name: str
    summary: dict[str, Any] = field(default_factory=dict)
    tables: Mapping[sa.Table, pd.DataFrame | Iterable[pd.DataFrame]] = field(default_factory=dict)
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    problem: str | None = None
    headline: str = ""  # one line for the terminal
    warnings: tuple[str, ...] = ()
    # Further writes that must land with the run; called with the connection and the run's id.
    finish: Callable[[sa.Connection, int], None] | None = None


def write_run(
    connection: sa.Connection,
    parts: list[Part],
    *,
    as_of: date | None,
    level: str,
    options: dict[str, Any],
    data_version: str,
    seconds: float,
) -> int:
    """Store the parts as a new run, which is current once the transaction commits."""
    values = {
        "finished_at": utc_now(),
        "seconds": seconds,
        "as_of": as_of,
        "level": level,
        "options": options,
        "data_version": data_version,
    }
    run_id = connection.execute(runs.insert().values(values).returning(runs.c.id)).scalar_one()
    for part in parts:
        connection.execute(
            run_parts.insert().values(
                run_id=run_id, part=part.name, summary=part.summary, problem=part.problem
            )
        )
        for table, frames in part.tables.items():
            for frame in [frames] if isinstance(frames, pd.DataFrame) else frames:
                insert_frame(connection, table, frame.assign(run_id=run_id))
        for name, array in part.arrays.items():
            connection.execute(
                run_arrays.insert().values(run_id=run_id, name=name, data=pack_array(array))
            )
    # Before `finish` reads the new rows: PostgreSQL would take them for one, and join them in a
    # time that grows with their square.
    renew_statistics(connection)
    for part in parts:
        if part.finish:
            part.finish(connection, run_id)
    _prune(connection)
    return run_id


def _prune(connection: sa.Connection) -> None:
    age = sa.func.row_number().over(
        partition_by=run_parts.c.part, order_by=run_parts.c.run_id.desc()
    )
    aged = sa.select(run_parts.c.run_id, age.label("age")).subquery()
    kept = sa.select(aged.c.run_id).where(aged.c.age <= KEPT_PER_PART)
    connection.execute(runs.delete().where(runs.c.id.not_in(kept)))
