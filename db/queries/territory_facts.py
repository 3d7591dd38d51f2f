"""Sums over a rep's accounts, kept until a load, a run or a change of the territory.

They are for what the lines and totals say. Never keep a suggestion here: a mark, a closed account
or a trial has to act on it at once.
"""

from collections.abc import Callable, Hashable
from typing import TypeVar

import sqlalchemy as sa

from db.common.memo import Memo
from db.connection.frames import fetched_table
from db.queries.snapshot import Snapshot

Value = TypeVar("Value")

_facts = Memo(256)


def kept_for_territory(snapshot: Snapshot, name: Hashable, read: Callable[[], Value]) -> Value:
    stamps = snapshot.loads_stamp, snapshot.results_stamp, snapshot.territory
    return _facts.get((name, *stamps), read)


def kept_rows(snapshot: Snapshot, name: Hashable, build: Callable[[], sa.Select]) -> sa.Select:
    """The query or, for a rep, one that gives its rows without reading them again."""
    if snapshot.territory is None:
        return build()
    return kept_for_territory(snapshot, name, lambda: fetched_table(snapshot.connection, build()))
