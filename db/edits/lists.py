"""Saving, renaming and deleting customer lists."""

from collections.abc import Sequence

import pandas as pd
import sqlalchemy as sa

from db.common.clock import utc_now
from db.common.errors import InputError
from db.connection.bulk import insert_frame
from db.queries.lists import GONE
from db.schema.lists import customer_list_members, customer_lists

LONGEST_NAME = 100


def save_list(
    connection: sa.Connection,
    name: str,
    customer_ids: Sequence[str],
    *,
    origin: str,
    author: str | None = None,
) -> int:
    members = sorted(set(customer_ids))
    if not members:
        raise InputError("The selection holds no customer. Select some first.")
    values = {
        "name": _free_name(connection, name),
        "origin": origin,
        "customers": len(members),
        "created_at": utc_now(),
        "created_by": author,
    }
    insert = customer_lists.insert().values(values).returning(customer_lists.c.id)
    list_id = connection.execute(insert).scalar_one()
    frame = pd.DataFrame({"list_id": list_id, "customer_id": members})
    insert_frame(connection, customer_list_members, frame)
    return list_id


def rename_list(connection: sa.Connection, list_id: int, name: str) -> None:
    update = customer_lists.update().filter_by(id=list_id)
    if not connection.execute(update.values(name=_free_name(connection, name, list_id))).rowcount:
        raise InputError(GONE)


def delete_list(connection: sa.Connection, list_id: int) -> None:
    connection.execute(customer_lists.delete().filter_by(id=list_id))


def _free_name(connection: sa.Connection, typed: str, own: int | None = None) -> str:
    name = " ".join(typed.replace("\x00", "").split())
    if not name:
        raise InputError("Give the list a name.")
    if len(name) > LONGEST_NAME:
        raise InputError(
            f"A list's name may have {LONGEST_NAME} characters, and this has {len(name)}."
        )
    if connection.scalar(sa.select(customer_lists.c.id).filter_by(name=name)) not in (None, own):
        raise InputError(f"There is already a list named “{name}”. Choose another name.")
    return name
