"""The arrays that a run stored."""

import numpy as np
import sqlalchemy as sa

from db.connection.arrays import unpack_array
from db.schema.runs import run_arrays


def read_array(connection: sa.Connection, run_id: int, name: str) -> np.ndarray:
    query = sa.select(run_arrays.c.data).filter_by(run_id=run_id, name=name)
    return unpack_array(connection.execute(query).scalar_one())
