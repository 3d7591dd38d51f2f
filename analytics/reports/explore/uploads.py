"""Any table that the loader can read, as a feature table. A cell is a number or stays text."""

import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from analytics.errors import NotEnoughData
from analytics.explore.attributes import MOST_LABELS, Attribute, Role, categorical, numeric
from analytics.explore.table import FeatureTable, build_table
from analytics.pipeline.explore_tables import pack_table, write_table
from db.common.errors import InputError
from db.connection.database import Database
from db.intake.interpreting.headers.meanings import GLOSSARY, meanings
from db.intake.reading.files import read_file
from db.intake.reading.ids import clean_ids
from db.intake.reading.numbers import is_numeric, parse_numbers
from db.intake.reading.table import Column, Table
from db.queries.explore import names_of
from db.queries.snapshot import take_snapshot

MOST_MEGABYTES = 20
MOST_COLUMNS = 200
LABELS = re.compile(r"(?i)label|class|target|species|cluster|segment|group|outcome|type")
IDS = re.compile(r"(?i)(.*[ _.])?(id|key|no\.?|nr\.?)|name|row|index")


def read_upload(name: str, data: bytes) -> Table:
    """The file's table; of several sheets, the one with most cells."""
    if len(data) > MOST_MEGABYTES * 2**20:
        raise InputError(f"{name} is over the limit of {MOST_MEGABYTES} MB. Upload fewer rows.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / (re.sub(r"[^\w .-]", "_", name)[-50:].strip(". ") or "table")
        path.write_bytes(data)
        table = max(read_file(path, GLOSSARY), key=lambda found: len(found) * len(found.columns))
    if len(table.columns) > MOST_COLUMNS:
        raise InputError(
            f"{name} has {len(table.columns):,} columns, and Explore takes {MOST_COLUMNS}. "
            "Leave some out."
        )
    return table


def guess_columns(table: Table) -> tuple[str | None, str | None]:
    """The headers of the id column and of the label column, where there seem to be any."""
    few = [
        h for h in table.headers if 2 <= len(table[h].values) <= min(MOST_LABELS, len(table) / 2)
    ]
    labels = [h for h in few if LABELS.fullmatch(h)]
    labels += [h for h in reversed(few) if not is_numeric(table[h])]
    unique = [h for h in table.headers if len(table[h].values) == len(table)]
    ids = [h for h in unique if IDS.fullmatch(h) or re.fullmatch("(?i)customer|account", h)]
    ids += [h for h in unique if not is_numeric(table[h])]
    return next(iter(ids), None), next(iter(labels), None)


def to_features(table: Table, *, ids: str | None, label: str | None) -> FeatureTable:
    for header in filter(None, (ids, label)):
        if header not in table.columns:
            raise InputError(f"{table.name} has no column {header!r}.")
    others = [header for header in table.headers if header not in (ids, label)]
    columns = [_attribute(header, table[header]) for header in others]
    if label:
        columns.append(categorical(label, _texts(table[label]), role="label"))
    keys = _texts(clean_ids(table[ids])).fillna("") if ids else table.line.astype(str)
    try:
        return build_table(np.asarray(keys), columns)
    except NotEnoughData as error:
        raise InputError(f"{table.name} cannot be explored. {error}") from error


def add_upload(
    database: Database, name: str, table: Table, *, ids: str | None, label: str | None
) -> str:
    """Store the table and give its id. It is of customers if most of its ids are theirs."""
    features = to_features(table, ids=ids, label=label)
    some = set(features.ids[:1000].tolist())
    with take_snapshot(database) as snapshot:
        of_customers = bool(ids) and len(names_of(snapshot, list(some))) > len(some) / 2
    packed = pack_table(features)
    with database.write() as connection:
        shown = "".join(filter(str.isprintable, name))[:100]
        write_table(connection, packed, name=shown, of_customers=of_customers)
    return packed.id


def _attribute(header: str, column: Column) -> tuple[Attribute, np.ndarray] | None:
    if not is_numeric(column):
        return categorical(header, _texts(column))
    numbers = parse_numbers(column)
    values = numbers.read("," if numbers.marks == {","} else ".")
    places: dict[Role, int] = {"latitude": 90, "longitude": 180}
    for role, limit in places.items():
        if role in meanings(header) and np.nanmax(np.abs(values)) <= limit:
            return numeric(header, values, role=role)
    return (
        numeric(header, values / 100, unit="percent")
        if numbers.percent
        else numeric(header, values)
    )


def _texts(column: Column) -> pd.Series:
    return pd.Series(np.array(column.texts, dtype=object)[column.codes]).mask(column.blank)
