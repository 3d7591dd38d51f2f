"""Correcting accounts' parents, and storing the parents in force."""

import pandas as pd
import sqlalchemy as sa

from db.common.errors import InputError
from db.connection.bulk import insert_frame
from db.edits.settings import set_setting
from db.queries.parents import PARENT_RENAMES, read_renames, sites_of
from db.schema.parents import customer_parents, parent_corrections
from db.schema.sales import customers

LONGEST_NAME = 100


def correct_parent(connection: sa.Connection, customer_id: str, parent: str) -> None:
    """An empty name says that the account has no parent."""
    if connection.scalar(sa.select(customers.c.key).filter_by(id=customer_id)) is None:
        raise InputError(f"There is no account {customer_id!r}. Give its number, as on its page.")
    name = _spelled_as_known(connection, parent)
    drop_correction(connection, customer_id)
    connection.execute(parent_corrections.insert().values(customer_id=customer_id, parent=name))


def drop_correction(connection: sa.Connection, customer_id: str) -> None:
    connection.execute(parent_corrections.delete().filter_by(customer_id=customer_id))


def rename_parent(connection: sa.Connection, parent: str, name: str) -> None:
    """Another parent's name joins the two, and an empty one makes the sites independent."""
    if connection.scalar(sites_of(parent).limit(1)) is None:
        raise InputError("Choose the parent to change.")
    new = _spelled_as_known(connection, name, besides=parent)
    renames = {old: new if now == parent else now for old, now in read_renames(connection).items()}
    renames.setdefault(parent, new)
    set_setting(connection, PARENT_RENAMES, {old: to for old, to in renames.items() if old != to})
    connection.execute(parent_corrections.update().filter_by(parent=parent).values(parent=new))


def drop_rename(connection: sa.Connection, parent: str) -> None:
    renames = read_renames(connection)
    renames.pop(parent, None)
    set_setting(connection, PARENT_RENAMES, renames)


def store_parents(connection: sa.Connection, parents: pd.DataFrame) -> None:
    connection.execute(customer_parents.delete())
    insert_frame(connection, customer_parents, parents)


def _spelled_as_known(connection: sa.Connection, typed: str, *, besides: str = "") -> str | None:
    """So that typing "acme" adds to Acme, and starts no second parent."""
    name = " ".join("".join(c if c.isprintable() else " " for c in typed).split())
    if len(name) > LONGEST_NAME:
        raise InputError(f"A name has up to {LONGEST_NAME} characters; this one has {len(name)}.")
    parent = customer_parents.c.parent
    known = connection.scalars(sa.select(parent).distinct().where(parent != besides))
    return next((each for each in known if each.casefold() == name.casefold()), name or None)
