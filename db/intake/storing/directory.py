"""The customers and products tables, derived from what all the loads say."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from db.connection.bulk import insert_frame, read_frame
from db.intake.interpreting.batch import Known
from db.intake.interpreting.choices import PARTIES
from db.intake.interpreting.parties import facts
from db.intake.storing import archive
from db.queries.settings import get_setting
from db.schema.sales import customers, hierarchy, levels, products

TABLES = {"customer": customers, "product": products}
GROWTH = "industry_growth"  # the setting with the rates typed on the page, by industry


def read_known(connection: sa.Connection, load_ids: list[int]) -> Known:
    def said(party: str, listed: bool) -> Iterator[pd.DataFrame]:
        last = None
        part = archive.facts_part(party, listed=listed)
        for _, data in archive.read_parts(connection, part, load_ids):
            if data != last:  # a nightly job brings the same table again and again
                yield archive.unpack_facts(data)
            last = data

    return Known(
        listed={party: facts.combine(said(party, True)) for party in PARTIES},
        sold={party: facts.combine(said(party, False)) for party in PARTIES},
        currency=get_setting(connection, "currency") if load_ids else None,
    )


@dataclass(frozen=True)
class Changes:
    """What turns one party's stored rows into the wanted ones."""

    table: sa.Table
    keys: pd.Series  # by id, of the rows that will be there
    added: pd.DataFrame
    changed: pd.DataFrame
    removed: list[int]

    def write(self, connection: sa.Connection) -> None:
        by_key = self.table.c.key == sa.bindparam("old_key")
        if self.removed:
            removed = [{"old_key": key} for key in self.removed]
            connection.execute(self.table.delete().where(by_key), removed)
        if len(self.changed):
            rows = self.changed.rename(columns={"key": "old_key"}).astype(object)
            records = rows.where(rows.notna(), None).to_dict("records")
            connection.execute(self.table.update().where(by_key), records)
        insert_frame(connection, self.table, self.added)


class Directory:
    """Worked out while reading, so that the write transaction only has to apply it."""

    def __init__(
        self, connection: sa.Connection, known: Known, *, growth: dict[str, float] | None = None
    ) -> None:
        # A customer table knows better than the address on an order.
        said = {party: facts.combine([known.sold[party], known.listed[party]]) for party in PARTIES}
        typed = get_setting(connection, GROWTH) if growth is None else growth
        if typed:
            firms = said["customer"].reindex(columns=["industry", GROWTH])
            rates = firms["industry"].map(typed).astype(float).fillna(firms[GROWTH])
            said["customer"] = said["customer"].assign(industry_growth=rates)
        self.changes = {
            party: _changes(connection, TABLES[party], said[party]) for party in PARTIES
        }
        self.levels = _levels(said["product"])

    def keys(self, party: str, ids: list[str]) -> np.ndarray:
        return self.changes[party].keys.reindex(ids).to_numpy(np.int32)

    def write(self, connection: sa.Connection) -> None:
        connection.execute(hierarchy.delete())
        connection.execute(levels.delete())
        for changes in self.changes.values():
            changes.write(connection)
        keys = self.changes["product"].keys
        for position, (name, values) in enumerate(self.levels.items()):
            connection.execute(levels.insert().values(name=name, position=position))
            rows = pd.DataFrame({"product_key": keys, "level": name, "value": values})
            insert_frame(connection, hierarchy, rows.dropna())


def _changes(connection: sa.Connection, table: sa.Table, said: pd.DataFrame) -> Changes:
    fields = [column.name for column in table.c if column.name not in ("key", "id")]
    wanted = said.reindex(columns=fields).assign(attributes=_attributes(said))
    for flag in (column.name for column in table.c if isinstance(column.type, sa.Boolean)):
        wanted[flag] = as_flags(wanted[flag])
    stored = read_frame(connection, sa.select(table)).set_index("id")
    kept = wanted.index.isin(stored.index)
    keys = stored["key"].reindex(wanted.index).astype(float)
    keys[~kept] = (
        np.arange(np.count_nonzero(~kept)) + 1 + (stored["key"].max() if len(stored) else 0)
    )
    keys = keys.astype(int)
    before, after = (
        stored.loc[wanted.index[kept], fields].astype(object),
        wanted[kept].astype(object),
    )
    differs = ((before.to_numpy() != after.to_numpy()) & (before.notna() | after.notna())).any(
        axis=1
    )
    rows = wanted.assign(key=keys, id=wanted.index)
    return Changes(
        table,
        keys,
        added=rows[~kept],
        changed=rows[kept][differs.to_numpy(bool)].drop(columns="id"),
        removed=stored["key"][~stored.index.isin(wanted.index)].tolist(),
    )


def as_flags(numbers: pd.Series) -> pd.Series:
    return numbers.map({0.0: False, 1.0: True}).astype(object)


def _attributes(said: pd.DataFrame) -> list[dict[str, Any] | None]:
    further = [name for name in said if name.startswith(facts.FURTHER)]
    if not further:
        return [None] * len(said)
    headers = [name.removeprefix(facts.FURTHER) for name in further]
    cells = said[further].astype(object)
    return [
        {
            header: int(value) if isinstance(value, float) and value.is_integer() else value
            for header, value in zip(headers, row, strict=True)
            if value is not None
        }
        or None
        for row in cells.where(cells.notna(), None).to_numpy().tolist()
    ]


def _levels(said: pd.DataFrame) -> dict[str, pd.Series]:
    """The hierarchy's levels by name, the broadest first."""
    found: dict[str, pd.Series] = {}
    for column in said:
        if column.startswith(facts.LEVEL) and said[column].notna().any():
            header = column.removeprefix(facts.LEVEL)
            name = next((name for name in found if name.casefold() == header.casefold()), header)
            found[name] = said[column].fillna(found[name]) if name in found else said[column]
    return dict(sorted(found.items(), key=lambda level: level[1].nunique()))
