"""Working out the parents in force, in a run and after an admin's correction."""

import pandas as pd
import sqlalchemy as sa

from analytics.parents.ownership import find_parents
from db.edits.parents import store_parents
from db.queries.parents import infers_parents, read_corrections, read_names, read_renames


def parents_in_force(connection: sa.Connection, customers: pd.DataFrame) -> pd.DataFrame:
    return find_parents(
        customers,
        infer=infers_parents(connection),
        renames=read_renames(connection),
        corrections=read_corrections(connection),
    )


def renew_parents(connection: sa.Connection) -> None:
    """From the customers and corrections as they stand in this write, so that none is missed."""
    customers = read_names(connection)
    parents = parents_in_force(connection, customers).assign(customer_id=customers["id"])
    store_parents(connection, parents.dropna(subset="parent"))
