"""The ranking of subspace clusters."""

import sqlalchemy as sa

from analytics.explore.settings import Setting
from analytics.reports.explore.subspace_searches import find_search
from analytics.reports.explore.tables import open_table
from analytics.reports.report import Column, Params, Report
from db.connection.sql import literal_table
from db.queries.snapshot import Snapshot

TYPES: dict[str, type[sa.types.TypeEngine]] = {
    "cluster": sa.Integer,
    "share": sa.Double,
    "attributes": sa.Integer,
    "interestingness": sa.Double,
    "description": sa.Text,
}


def _ranking(snapshot: Snapshot, params: Params) -> sa.Select:
    table = open_table(snapshot, params.get("table"))
    search = find_search(snapshot, table, Setting.read(params, uploaded=table.uploaded))
    if search is None:
        return literal_table(TYPES, [])
    shown = zip(search.clusters, search.sizes, search.words, strict=True)
    rows = [
        (number, size / search.counted, len(found.columns), found.interest, about)
        for number, (found, size, about) in enumerate(shown, 1)
    ]
    return literal_table(TYPES, rows)


SUBSPACE_CLUSTERS = Report(
    "subspace-clusters",
    (
        Column("cluster", kind="count"),
        Column("share", kind="percent"),
        Column("attributes", kind="count"),
        Column("interestingness", kind="ratio"),
        Column("description", width=6),
    ),
    _ranking,
    ("cluster",),
)
