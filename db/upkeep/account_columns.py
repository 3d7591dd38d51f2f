"""Filling the columns for contacts, parents and status in a database of the first format.

That format kept them among the further attributes, in the customers' rows and in each load's facts.
"""

import numpy as np
import pandas as pd
import sqlalchemy as sa

from db.intake.interpreting.choices import ACCOUNT_ROLES
from db.intake.interpreting.columns.accounts import find_account_roles
from db.intake.interpreting.columns.roles import Roles
from db.intake.interpreting.parties import facts
from db.intake.reading.table import Column
from db.intake.reading.typed import column_of_values, numbered_table
from db.intake.storing import archive
from db.intake.storing.directory import as_flags, read_known
from db.intake.storing.store import load_ids
from db.schema.sales import customers, load_parts


def fill_account_columns(connection: sa.Connection) -> None:
    loaded = load_ids(connection)
    for listed in (True, False):
        name = archive.facts_part("customer", listed=listed)
        for load_id, data in archive.read_parts(connection, name, loaded):
            said = archive.unpack_facts(data)
            if found := _account_facts(said, listed=listed):
                part = load_parts.update().filter_by(load_id=load_id, name=name)
                connection.execute(part.values(data=archive.pack_facts(said.assign(**found))))
    known = read_known(connection, loaded)
    said = facts.combine([known.sold["customer"], known.listed["customer"]])
    rows = said.reindex(columns=list(ACCOUNT_ROLES)).dropna(how="all")
    if len(rows):
        rows = rows.assign(closed=as_flags(rows["closed"]), customer=rows.index).astype(object)
        update = customers.update().where(customers.c.id == sa.bindparam("customer"))
        connection.execute(update, rows.where(rows.notna(), None).to_dict("records"))


def _account_facts(said: pd.DataFrame, *, listed: bool) -> dict[str, object]:
    """What a load of today would have found in the table that gave these facts."""
    columns = {
        name.removeprefix(facts.FURTHER): column_of_values(cells.fillna("").tolist())
        for name, cells in said.astype(object).items()
        if name.startswith(facts.FURTHER)
    }
    known = {"customer": said.index, "customer_name": said.get("name", said.index)}
    columns |= {role: Column.of(texts.fillna("").tolist()) for role, texts in known.items()}
    table = numbered_table("", list(columns), list(columns.values()))
    roles = Roles(table, {role: role for role in known})
    find_account_roles(roles, lambda _: True, standing=listed)
    return facts.of_accounts(roles, lambda _: np.arange(len(table)), standing=listed)
