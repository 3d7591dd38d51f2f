"""A report page by page. Each page begins after the last row of the one before (keyset paging),
so that rows which come or go meanwhile, as marked offers do, shift nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from analytics.reports.report import Params, Report, SortKey
from db.queries.snapshot import Snapshot


@dataclass(frozen=True)
class Rows:
    values: list[Sequence[Any]]  # in the order of `file_columns`
    last: Sequence[Any] | None  # the last row's sort keys, if more rows follow


def read_page(
    report: Report, snapshot: Snapshot, params: Params, *, size: int, after: Sequence[Any] | None
) -> Rows:
    query, keys = report.select_with_keys(snapshot, params)
    if after is not None:
        query = query.where(_follows(keys, after))
    width = len(report.columns)
    found = snapshot.rows(
        query.add_columns(*(key.values.label(None) for key in keys)).limit(size + 1)
    )
    last = found[size - 1][width:] if len(found) > size else None
    return Rows([row[:width] for row in found[:size]], last)


def _follows(keys: Sequence[SortKey], row: Sequence[Any]) -> sa.ColumnElement[bool]:
    """Whether a row sorts after `row`. Nulls come last in either direction."""
    later: sa.ColumnElement[bool] = sa.false()
    for (values, descending), value in reversed([*zip(keys, row, strict=True)]):
        if value is None:
            later = values.is_(None) & later
        else:
            bound = sa.literal(value)
            beyond = values < bound if descending else values > bound
            later = beyond | values.is_(None) | ((values == bound) & later)
    return later
