"""What the star's points can be coloured by."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import sqlalchemy as sa

from analytics.reports.explore.cache import Recent
from analytics.reports.explore.selections import Rule, from_token, label_sample
from analytics.reports.explore.tables import StoredTable
from dashboard.figures.theme import segment_colour
from db.queries.explore import segment_cell_of
from db.queries.segments import cells_of, segment_list
from db.queries.snapshot import Snapshot

SEGMENT, DRAWN, NONE = "segment", "drawn", "none"

_cells = Recent(4)


@dataclass(frozen=True)
class Group:
    name: str
    colour: str
    rule: Rule  # which selects it


@dataclass(frozen=True)
class Colouring:
    groups: list[Group]
    of_row: np.ndarray  # for the sample; −1 in no group
    column: int | None = None  # the attribute it is, which must not separate itself


def colourings(snapshot: Snapshot, table: StoredTable) -> dict[str, str]:
    """The choices by their keys, the default first."""
    listed = [
        (str(i), found) for i, found in enumerate(table.sample.attributes) if found.categories
    ]
    choices = {key: found.name for key, found in listed if found.role == "label"}
    if table.of_customers and snapshot.part("segments"):
        choices[SEGMENT] = "Segment"
    return (
        choices | {NONE: "Nothing"} | {key: a.name for key, a in listed} | {DRAWN: "Drawn clusters"}
    )


def colour_by(snapshot: Snapshot, table: StoredTable, key: str, drawn: str | None) -> Colouring:
    if key == NONE or key not in colourings(snapshot, table):
        return Colouring([], np.full(len(table.sample), -1))
    if key == SEGMENT:
        return _segments(snapshot, table)
    if key == DRAWN:
        return _drawn(snapshot, table, drawn)
    column = int(key)
    groups = [
        Group(name, segment_colour(position), {"category": column, "among": [position]})
        for position, name in enumerate(table.sample.attributes[column].categories)
    ]
    return Colouring(
        groups, np.nan_to_num(table.sample.values[:, column], nan=-1).astype(int), column
    )


def _segments(snapshot: Snapshot, table: StoredTable) -> Colouring:
    run = snapshot.require("segments")
    listed = segment_list(run.run_id)
    rows = snapshot.rows(sa.select(listed).order_by(listed.c.position))
    groups = [Group(row.name, segment_colour(row.colour), {"segment": row.segment}) for row in rows]

    def look_up() -> pd.Series:
        ids = table.sample.ids.tolist()
        return pd.Series(map(segment_cell_of(snapshot, run.run_id, ids).get, ids), dtype=float)

    # A customer's cell holds for the whole run; publishing only regroups the cells.
    cells = _cells.get((table.id, run.run_id, run.finished_at), look_up)
    place = {row.segment: number for number, row in enumerate(rows)}
    of_cell = {cell: place[segment] for cell, segment in snapshot.rows(cells_of(run.run_id))}
    return Colouring(groups, cells.map(of_cell).fillna(-1).to_numpy(int))


def _drawn(snapshot: Snapshot, table: StoredTable, token: str | None) -> Colouring:
    clusters, groups = from_token(snapshot, table, token), []
    for number, cluster in enumerate(clusters):
        rule = cluster.rule
        for later in clusters[number + 1 :]:
            if (later.in_sample & cluster.in_sample).any():
                rule = {"minus": [rule, later.rule]}
        groups.append(Group(f"Cluster {number + 1}", segment_colour(number), rule))
    return Colouring(groups, label_sample(table, clusters))
