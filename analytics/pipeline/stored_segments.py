"""A run's stored segments: statistics per cell, the published layout, the run before."""

import json
from dataclasses import MISSING, asdict, dataclass, fields
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import sqlalchemy as sa

from analytics.composition import Composition
from analytics.segments import layout as layouts
from analytics.segments.attributes import Attributes
from analytics.segments.behaviour import Behaviour
from analytics.segments.clusion import Picture
from analytics.segments.continuity import Moves
from analytics.segments.layout import CellTotals, Layout, Segment
from analytics.segments.naming import Namer
from analytics.segments.profiles import GroupSpend, profile
from analytics.segments.terms import Terms
from db.common.errors import InputError
from db.connection.arrays import unpack_array
from db.edits.segments import publish_layout
from db.queries import segments as queries
from db.queries.arrays import read_array
from db.queries.snapshot import Snapshot
from db.schema.segments import segment_cells, segment_profiles, segments

PART = "segments"
CUSTOMER_IDS, CUSTOMER_CELLS = "segments/customer_ids", "segments/customer_cells"
CUSTOMER_WEIGHTS = "segments/customer_weights"
SPEND = "baskets"  # the record of `GroupSpend`, by the name that stored runs have

Record = TypeVar("Record")


def as_arrays(name: str, record: Any) -> dict[str, np.ndarray]:
    """A dataclass of arrays, for `Part.arrays`."""
    return {f"{PART}/{name}/{f.name}": encode(getattr(record, f.name)) for f in fields(record)}


def encode(array: np.ndarray) -> np.ndarray:
    """Texts go as JSON: numpy would pickle them, or pad each to the longest."""
    if array.dtype != object:
        return array
    return np.array(json.dumps(array.tolist()).encode())


def decode(array: np.ndarray) -> np.ndarray:
    return np.array(json.loads(array.item()), dtype=object) if array.dtype.kind == "S" else array


class StoredSegments:
    """The current segments of a snapshot. Each piece is read when it is first needed."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.part = snapshot.require(PART)
        self.run_id, self.summary = self.part.run_id, self.part.summary

    @cached_property
    def layout(self) -> Layout:
        """As published."""
        cells: dict[int, list[int]] = {}
        for row in self.snapshot.rows(queries.cells_of(self.run_id)):
            cells.setdefault(row.segment, []).append(row.cell)
        query = sa.select(segments).filter_by(run_id=self.run_id).order_by(segments.c.position)
        return [
            Segment(
                row.segment, cells[row.segment], row.colour, row.name, self.typed.get(row.segment)
            )
            for row in self.snapshot.rows(query)
        ]

    @cached_property
    def typed(self) -> dict[int, str]:
        return queries.typed_names(self.snapshot.connection)

    @cached_property
    def version(self) -> str:
        """Changes with every run and publication."""
        return f"{self.run_id}-{queries.last_publication_id(self.snapshot.connection)}"

    @cached_property
    def cells(self) -> CellTotals:
        return self._read("cells", CellTotals)

    @property
    def levels(self) -> list[str]:
        """Those at which spend is stored: the broadest first, down to the run's own."""
        return [*self.summary.get("levels", ()), self.part.level]

    def spend(self, level: str | None = None) -> GroupSpend:
        return self._read(self.spend_record(level), GroupSpend)

    def spend_record(self, level: str | None) -> str:
        level = level or self.part.level
        if level not in self.levels:
            raise InputError(f"level is one of {', '.join(self.levels)}, not {level!r}.")
        return SPEND if level == self.part.level else f"{SPEND}/{self.levels.index(level)}"

    @cached_property
    def namer(self) -> Namer:
        cells = self.cells
        if not self.knows_fit:
            composition = Composition.unknown(cells.sizes, cells.revenue)
            return Namer(cells, composition, Terms.unknown(len(cells.sizes)), knows_terms=False)
        return Namer(cells, self._read("composition", Composition), self._read("terms", Terms))

    @property
    def knows_fit(self) -> bool:
        """False for a run of the first release, which stored less."""
        return "levels" in self.summary

    @cached_property
    def behaviour(self) -> Behaviour:
        return self._read("behaviour", Behaviour)

    @cached_property
    def attributes(self) -> Attributes:
        return self._read("attributes", Attributes)

    @cached_property
    def moves(self) -> Moves | None:
        return self._read("moves", Moves) if self.summary["follows"] else None

    def picture(self, measure: str) -> Picture:
        return self._read(f"picture/{measure}", Picture)

    def array(self, name: str) -> np.ndarray:
        return decode(read_array(self.snapshot.connection, self.run_id, name))

    def publish(self, layout: Layout) -> None:
        """Replace the published layout. The snapshot's connection must be in a write."""
        publish_layout(
            self.snapshot.connection,
            self.run_id,
            tables=layout_tables(layout, self.namer, self.spend()),
            names={segment.number: segment.typed for segment in layout},
            layout={"settings": self.summary["settings"], "segments": list(map(asdict, layout))},
            arrays=(CUSTOMER_IDS, CUSTOMER_CELLS),
        )

    def _read(self, name: str, kind: type[Record]) -> Record:
        # A field with a default was added after the first release.
        stored = (f for f in fields(kind) if self.knows_fit or f.default is MISSING)  # type: ignore[arg-type]
        return kind(*(self.array(f"{PART}/{name}/{field.name}") for field in stored))


def layout_tables(layout: Layout, namer: Namer, spend: GroupSpend) -> dict[sa.Table, pd.DataFrame]:
    """The rows that pages, reports and reps read."""
    cells = namer.cells
    all_time = cells.revenue if cells.all_time is None else cells.all_time
    listed = pd.DataFrame(
        {
            "segment": segment.number,
            "position": position,
            "name": segment.name,
            "colour": segment.colour,
            "customers": cells.sizes[segment.cells].sum(),
            "revenue": all_time[segment.cells].sum().round(2),
            "window_revenue": cells.revenue[segment.cells].sum().round(2),
            "description": namer.describe(segment),
            "key_account": layouts.is_key_account(segment.cells, cells),
        }
        for position, segment in enumerate(layout)
    )
    members = [(cell, segment.number) for segment in layout for cell in segment.cells]
    profiles = [profile(spend, each.cells).assign(segment=each.number) for each in layout]
    return {
        segments: listed.assign(share=layouts.shares(layout, cells)),
        segment_cells: pd.DataFrame(members, columns=["cell", "segment"]),
        segment_profiles: pd.concat(profiles).rename(columns={"product": "product_id"}),
    }


@dataclass(frozen=True)
class Predecessor:
    """What a new run follows: the newest of the current run and the last publication."""

    layout: Layout
    cells: pd.Series  # by customer id
    settings: dict[str, Any]
    adopted: bool  # a manager has named or shaped these segments


def read_predecessor(snapshot: Snapshot) -> Predecessor | None:
    published = queries.last_publication_id(snapshot.connection)
    current = snapshot.part(PART)
    if current and current.summary["publication"] >= published:
        stored = StoredSegments(snapshot)
        cells = pd.Series(stored.array(CUSTOMER_CELLS), stored.array(CUSTOMER_IDS))
        summary = current.summary
        return Predecessor(stored.layout, cells, summary["settings"], summary["adopted"])
    if not published:
        return None
    row = queries.read_publication(snapshot.connection, published)
    cells = pd.Series(unpack_array(row.cells), decode(unpack_array(row.customer_ids)))
    layout = [Segment(**segment) for segment in row.layout["segments"]]
    return Predecessor(layout, cells, row.layout["settings"], adopted=True)
