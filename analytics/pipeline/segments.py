"""The segments' part of a run."""

from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from analytics.history import History
from analytics.options import BALANCES, MOST_SEGMENTS, SEGMENT_METHODS, SIMILARITIES, Options
from analytics.pipeline import stored_segments as store
from analytics.pipeline.context import RunContext
from analytics.pipeline.segment_notes import headline, run_notes
from analytics.pipeline.segment_pins import enforce_pins
from analytics.pipeline.window import window_start
from analytics.segments import continuity, measures
from analytics.segments.affinity import UNKNOWN, Affinity, choose_affinity
from analytics.segments.fit import customer_fit
from analytics.segments.graph import has_metis
from analytics.segments.layout import CellTotals, Layout, is_key_account, largest_cell, positions
from analytics.segments.opossum import Pins, Segmentation, WarmStart, opossum
from analytics.segments.statistics import CellStatistics, summarise_cells
from db.common.errors import InputError
from db.queries.segments import last_publication_id, read_pins, typed_names
from db.queries.snapshot import Snapshot, take_snapshot
from db.results.runs import Part
from db.schema.segments import segment_customers

# A run with other values of these answers another question, and starts afresh.
SETTINGS = (
    "segments", "segment_method", "balance", "similarity", "level", "window", "seed", "drop_common",
    "drop_negligible",
)  # fmt: skip


def compute(context: RunContext) -> Part:
    window, options = context.window, context.options
    _check(options)
    subset, weights = _prepare(window, options)
    settings = {name: getattr(options, name) for name in SETTINGS}
    with take_snapshot(context.database) as snapshot:
        before = store.read_predecessor(snapshot)
        pins = read_pins(snapshot.connection)
        typed = dict.fromkeys(pins.values()) | typed_names(snapshot.connection)
        publication = last_publication_id(snapshot.connection)
    ids = window.customers["id"].to_numpy(dtype=object)[subset.customers]
    earlier, start = _carry_over(before, ids, weights, settings)

    context.progress("Comparing customers")
    similarity = measures.build_similarity(
        window, options.similarity, subset.customers, subset.products
    )
    exact = measures.compares_all_pairs(options.similarity, len(ids))
    if options.segment_method == "opossum":
        _check_published(exact, len(ids))
    affinity = choose_affinity(similarity, exact=exact)
    found = opossum(
        affinity,
        weights,
        options.segments,
        method=options.segment_method,
        seed=options.seed,
        start=start,
        pins=_pins(pins, ids, earlier),
        progress=context.progress,
    )

    context.progress("Describing the segments")
    described = summarise_cells(context.history, window, subset, found, affinity, weights, options)
    namer, spent = described.namer, window.spend.sum(axis=1)[subset.customers]
    edited = bool(start and earlier and earlier.edited)
    layout, moves = continuity.follow(earlier, found.cells, spent, namer, typed, edited=edited)
    arrays = _arrays(described, ids, found, weights)
    if moves:
        arrays |= store.as_arrays("moves", moves)

    def catch_up(connection: sa.Connection, run_id: int) -> None:
        """Carry over what a manager published while this run was under way."""
        pins = read_pins(connection)
        if last_publication_id(connection) != publication:
            stored = store.StoredSegments(Snapshot(connection))
            published = store.read_predecessor(stored.snapshot)
            latest, same = _carry_over(published, ids, weights, settings)
            edited = bool(same and latest and latest.edited)
            caught_up, _ = continuity.follow(
                latest, found.cells, spent, namer, stored.typed, edited=edited
            )
            stored.publish(caught_up)
        if pins:
            enforce_pins(connection, run_id, pins)

    afresh = bool(before and before.adopted and not start)
    notes = run_notes(options, found, weights, afresh=afresh, pinned=bool(pins))
    since = window_start(context)
    summary = {
        "settings": settings,
        "publication": publication,
        "adopted": bool(start and start.binding),
        "follows": earlier is not None,
        "exact": exact,
        "metis": has_metis(),
        "curve": found.curve,
        "count": found.count,
        "unassigned": window.shape[0] - len(ids),
        "too_common": subset.too_common,
        "negligible": subset.negligible,
        "notes": notes,
        "levels": list(described.spend_by_level),
        "window_start": since,
    }
    tables = store.layout_tables(layout, namer, described.spend)
    members = _members(affinity, found, layout, namer.cells, earlier).set_index(subset.customers)
    tables[segment_customers] = pd.DataFrame(
        {
            "customer_id": window.customers["id"],
            "revenue": context.history.spend.sum(axis=1).round(2),
            "window_revenue": window.spend.sum(axis=1).round(2),
        }
    ).join(members)
    return Part(
        store.PART,
        summary,
        tables,
        arrays,
        headline=headline(layout, namer.cells, options, since, edited=edited),
        warnings=tuple(notes),
        finish=catch_up,
    )


def _check(options: Options) -> None:
    if options.segments != "auto" and not 1 <= options.segments <= MOST_SEGMENTS:
        raise InputError(f"--segments takes a whole number from 1 to {MOST_SEGMENTS}, or auto.")
    named = {"segment_method": SEGMENT_METHODS, "balance": BALANCES, "similarity": SIMILARITIES}
    for name, choices in named.items():
        if (value := getattr(options, name)) not in choices:
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} takes one of {', '.join(choices)}, not {value!r}.")
    if not 0 < options.drop_common <= 100:
        raise InputError(
            f"--drop-common takes a percentage above 0 and up to 100, not {options.drop_common:g}."
        )
    if not options.drop_negligible >= 0:
        raise InputError(
            f"--drop-negligible takes an amount of 0 or more, not {options.drop_negligible:g}."
        )


def _check_published(exact: bool, customers: int) -> None:
    if not exact:
        raise InputError(
            f"OPOSSUM as published holds every pair of accounts in memory, and {customers:,} "
            "accounts are too many for that. Use --segment-method fit."
        )
    if not has_metis():
        raise InputError(
            "OPOSSUM as published needs pymetis. Install it, or use --segment-method fit."
        )


def _prepare(history: History, options: Options) -> tuple[measures.Subset, np.ndarray]:
    subset = measures.choose_subset(
        history, drop_common=options.drop_common, drop_negligible=options.drop_negligible
    )
    if not len(subset.products):
        raise InputError(
            "Every product was dropped as too common or negligible. "
            "Raise --drop-common or lower --drop-negligible."
        )
    weights = measures.balance_weights(history, options.balance, subset.customers)
    if not weights.any():
        costed = history.lines["cost"].notna().any()
        cause = "no customer has a positive margin" if costed else "the sales have no cost column"
        raise InputError(
            f"Segments cannot be balanced by margin: {cause}. Balance by revenue or customers."
        )
    return subset, weights


def _carry_over(
    before: store.Predecessor | None, ids: np.ndarray, weights: np.ndarray, settings: dict[str, Any]
) -> tuple[continuity.Earlier | None, WarmStart | None]:
    """The earlier segments of today's customers and, if the question is the same, a start."""
    if before is None:
        return None, None
    cells = before.cells.reindex(ids, fill_value=UNKNOWN).to_numpy(dtype=np.int64)
    known = cells != UNKNOWN
    asked = {name: before.settings.get(name, getattr(Options, name)) for name in SETTINGS}
    same = asked == settings and weights[known].sum() * 2 >= weights.sum()
    # The first release put large accounts anywhere, which is worth keeping only if adopted.
    same = same and (before.adopted or "segment_method" in before.settings)
    earlier = continuity.Earlier(before.layout, cells) if known.any() else None
    return earlier, WarmStart(cells, before.adopted) if same else None


def _pins(pins: dict[str, int], ids: np.ndarray, earlier: continuity.Earlier | None) -> Pins | None:
    if not pins or earlier is None:
        return None
    position_of = {segment.number: at for at, segment in enumerate(earlier.layout)}
    pinned_to = pd.Series(ids).map(pins).map(position_of)
    segments = pinned_to.fillna(pd.Series(earlier.positions)).to_numpy(dtype=np.int64)
    return Pins(pinned_to.notna().to_numpy(), segments)


def _arrays(
    described: CellStatistics, ids: np.ndarray, found: Segmentation, weights: np.ndarray
) -> dict[str, np.ndarray]:
    records = {
        "cells": described.namer.cells,
        "composition": described.namer.composition,
        "terms": described.namer.terms,
        "behaviour": described.behaviour,
        "attributes": described.attributes,
        store.SPEND: described.spend,
        **{f"{store.SPEND}/{at}": s for at, s in enumerate(described.spend_by_level.values())},
        **{f"picture/{measure}": picture for measure, picture in described.pictures.items()},
    }
    arrays = {
        store.CUSTOMER_IDS: store.encode(ids),
        store.CUSTOMER_CELLS: found.cells.astype(np.int16),
        store.CUSTOMER_WEIGHTS: weights,
    }
    for name, record in records.items():
        arrays |= store.as_arrays(name, record)
    return arrays


def _members(
    affinity: Affinity,
    found: Segmentation,
    layout: Layout,
    cells: CellTotals,
    earlier: continuity.Earlier | None,
) -> pd.DataFrame:
    """The columns of `segment_customers` that only a customer with a segment has."""
    keys = np.array([is_key_account(segment.cells, cells) for segment in layout])
    members = customer_fit(affinity, positions(layout, found.cells), keys).assign(cell=found.cells)
    # In both lookups, -1 finds the NaN at the end.
    next_cells = np.array([*(largest_cell(segment, cells) for segment in layout), np.nan])
    members["next_cell"] = next_cells[members.pop("next")]
    if earlier:
        numbers = np.array([*(segment.number for segment in earlier.layout), np.nan])
        members["previous_segment"] = numbers[earlier.positions]
    return members
