"""Selections as rules, so that one made on the sample can be put to every row of the table.

A rule is JSON, and travels in the page's address as a token:

    {"range": column, "from": x, "to": y}          either end may be null
    {"category": column, "among": [positions]}
    {"region": [[x, y], ...], "weights": [...], "angles": [...]}
    {"cells": [numbers], "columns": [columns]}
    {"cluster": number, "setting": {...}}
    {"segment": number}    {"list": id}
    {"or": [rule, rule]}    {"and": [rule, rule]}    {"minus": [rule, rule]}
"""

import base64
import json
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from analytics import formats
from analytics.errors import NotEnoughData
from analytics.explore.description import value_text
from analytics.explore.grid import find_cells
from analytics.explore.settings import Setting
from analytics.explore.star import inside, project
from analytics.explore.table import FeatureTable
from analytics.reports.explore.subspace_searches import find_search
from analytics.reports.explore.tables import StoredTable
from db.common.errors import InputError
from db.queries.explore import names_of
from db.queries.lists import find_list, members_of
from db.queries.segments import member_ids, segment_list
from db.queries.snapshot import Snapshot

Rule = dict[str, Any]
Test = Callable[[FeatureTable], np.ndarray]

JOINS = {
    "or": (np.logical_or, "or"),
    "and": (np.logical_and, "and"),
    "minus": (np.greater, "but not"),
}
LONGEST_TOKEN = 3_500  # two of them must fit in the 8 kB that proxies allow an address
LONGEST_JSON = 100_000
STALE = "The selection in this address belongs to another table or an earlier analysis."
DAMAGED = "The selection in this address is damaged. Select again."
UNREADABLE = (LookupError, TypeError, ValueError, RecursionError, zlib.error, NotEnoughData)


@dataclass(frozen=True)
class Selection:
    rule: Rule
    words: str
    test: Test
    in_sample: np.ndarray


def to_token(table: StoredTable, rules: list[Rule]) -> str:
    if not rules:
        return ""
    text = json.dumps([table.id, rules], separators=(",", ":"))
    token = base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")
    if len(token) > LONGEST_TOKEN:
        raise InputError("That is too many steps to keep. Save a list now, and start afresh.")
    return token


def rules_of(table: StoredTable, token: str | None) -> list[Rule]:
    if not token:
        return []
    try:
        packed = base64.urlsafe_b64decode(token + "==")
        table_id, (first, *rest) = json.loads(zlib.decompressobj().decompress(packed, LONGEST_JSON))
    except UNREADABLE as error:
        raise InputError(DAMAGED) from error
    if table_id != table.id:
        raise InputError(STALE)
    return [first, *rest]


def from_token(snapshot: Snapshot, table: StoredTable, token: str | None) -> list[Selection]:
    return [select(snapshot, table, rule) for rule in rules_of(table, token)]


def select(snapshot: Snapshot, table: StoredTable, rule: Rule) -> Selection:
    try:
        words, test = _compile(snapshot, table, rule)
        return Selection(rule, words, test, test(table.sample))
    except UNREADABLE as error:
        raise InputError(DAMAGED) from error


def label_sample(table: StoredTable, selections: list[Selection]) -> np.ndarray:
    """For each row of the sample the last selection that holds it, or −1."""
    return _last([selection.in_sample for selection in selections], len(table.sample))


def label_all(
    snapshot: Snapshot, table: StoredTable, selections: list[Selection]
) -> Iterator[tuple[FeatureTable, np.ndarray]]:
    """The same for every row of the table, a block at a time."""
    for block in table.blocks(snapshot):
        yield block, _last([selection.test(block) for selection in selections], len(block))


def customers_in(
    snapshot: Snapshot, table: StoredTable, selections: list[Selection]
) -> list[list[str]]:
    """The customer ids of each selection; one that several hold goes to the last."""
    if not table.of_customers:
        raise InputError("This table's rows are not your customers. Download them as CSV instead.")
    found: list[list[str]] = [[] for _ in selections]
    for block, labels in label_all(snapshot, table, selections):
        for number, ids in enumerate(found):
            ids += block.ids[labels == number].tolist()
    return [list(names_of(snapshot, ids)) for ids in found] if table.uploaded else found


def _last(masks: list[np.ndarray], rows: int) -> np.ndarray:
    labels = np.full(rows, -1)
    for number, mask in enumerate(masks):
        labels[mask] = number
    return labels


def _compile(snapshot: Snapshot, table: StoredTable, rule: Rule) -> tuple[str, Test]:
    (kind,) = (name for name in (*JOINS, *ATOMS) if name in rule)
    if kind in ATOMS:
        return ATOMS[kind](snapshot, table, rule)
    join, word = JOINS[kind]
    (left_words, left), (right_words, right) = (_compile(snapshot, table, r) for r in rule[kind])
    return f"{left_words}, {word} {right_words}", lambda block: join(left(block), right(block))


def _range(snapshot: Snapshot, table: StoredTable, rule: Rule) -> tuple[str, Test]:
    column = int(rule["range"])
    attribute = table.sample.attributes[column]
    ends = {end: float(rule[end]) for end in ("from", "to") if rule.get(end) is not None}
    with np.errstate(over="ignore"):
        low, high = np.float32(ends.get("from", -np.inf)), np.float32(ends.get("to", np.inf))
    said = [
        f"{'from' if end == 'from' else 'up to'} {value_text(attribute, at, snapshot.currency)}"
        for end, at in ends.items()
    ]
    words = " ".join([attribute.name, *(said or ["is known"])])
    return words, lambda block: (block.values[:, column] >= low) & (block.values[:, column] <= high)


def _category(snapshot: Snapshot, table: StoredTable, rule: Rule) -> tuple[str, Test]:
    column, among = int(rule["category"]), [int(position) for position in rule["among"]]
    attribute = table.sample.attributes[column]
    words = f"{attribute.name} is {' or '.join(attribute.categories[at] for at in among)}"
    return words, lambda block: np.isin(block.values[:, column], among)


def _region(snapshot: Snapshot, table: StoredTable, rule: Rule) -> tuple[str, Test]:
    polygon, weights, angles = (
        np.array(rule[key], float) for key in ("region", "weights", "angles")
    )

    def test(block: FeatureTable) -> np.ndarray:
        return inside(project(table.axes.values(block), weights, angles), polygon)

    return "a region drawn in star coordinates", test


def _cells(snapshot: Snapshot, table: StoredTable, rule: Rule) -> tuple[str, Test]:
    cells = find_cells(table.sample, tuple(int(column) for column in rule["columns"]))
    chosen = np.array(rule["cells"], int)
    names = " × ".join(table.sample.attributes[column].name for column in cells.columns)
    words = f"{formats.counted(len(chosen), 'cell')} of {names}"
    return words, lambda block: np.isin(cells.locate(block), chosen)


def _cluster(snapshot: Snapshot, table: StoredTable, rule: Rule) -> tuple[str, Test]:
    setting = Setting.read(dict(rule["setting"]), uploaded=table.uploaded)
    search = find_search(snapshot, table, setting)
    if search is None:
        raise InputError(STALE)
    number = int(rule["cluster"])
    columns = search.columns_of(search.clusters[number])
    names = " × ".join(table.sample.attributes[column].name for column in columns)
    return f"subspace cluster {number + 1} in {names}", lambda block: search.members(number, block)


def _segment(snapshot: Snapshot, table: StoredTable, rule: Rule) -> tuple[str, Test]:
    run_id, number = snapshot.require("segments").run_id, int(rule["segment"])
    listed = segment_list(run_id)
    name = snapshot.scalar(sa.select(listed.c.name).where(listed.c.segment == number))
    return f"the segment {name or number}", _among(snapshot, member_ids(run_id, number))


def _list(snapshot: Snapshot, table: StoredTable, rule: Rule) -> tuple[str, Test]:
    listed = find_list(snapshot, int(rule["list"]))
    return f"the list {listed.name}", _among(snapshot, members_of(listed.id))


def _among(snapshot: Snapshot, query: sa.Select) -> Test:
    ids = pd.Index(snapshot.connection.scalars(query).all(), dtype=object)
    return lambda block: ids.get_indexer(pd.Index(block.ids, dtype=object)) >= 0


ATOMS = {
    "range": _range,
    "category": _category,
    "region": _region,
    "cells": _cells,
    "cluster": _cluster,
    "segment": _segment,
    "list": _list,
}
