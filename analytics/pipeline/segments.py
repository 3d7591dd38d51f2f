"""The segments' part of a run."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from analytics import formats
from analytics.history import History
from analytics.options import BALANCES, MOST_SEGMENTS, SIMILARITIES, Options
from analytics.pipeline import stored_segments as store
from analytics.pipeline.context import RunContext
from analytics.segments import continuity, measures
from analytics.segments.affinity import UNKNOWN, choose_affinity
from analytics.segments.graph import has_metis
from analytics.segments.layout import Layout, is_key_account, shares
from analytics.segments.opossum import Segmentation, WarmStart, opossum
from analytics.segments.statistics import CellStatistics, summarise_cells
from db.common.errors import InputError
from db.queries.segments import last_publication_id, typed_names
from db.queries.snapshot import Snapshot, take_snapshot
from db.results.runs import Part
from db.schema.segments import segment_customers

LARGE_ACCOUNT = 1 / 7  # of an equal share: about the room between the limits of balance
SETTINGS = ("segments", "balance", "similarity", "level", "seed", "drop_common", "drop_negligible")


def compute(context: RunContext) -> Part:
    history, options = context.history, context.options
    _check(options)
    subset, weights = _prepare(history, options)
    settings = {name: getattr(options, name) for name in SETTINGS}
    with take_snapshot(context.database) as snapshot:
        before = store.read_predecessor(snapshot)
        typed = typed_names(snapshot.connection)
        publication = last_publication_id(snapshot.connection)
    ids = history.customers["id"].to_numpy(dtype=object)[subset.customers]
    earlier, start = _carry_over(before, ids, weights, settings)

    context.progress("Comparing customers")
    similarity = measures.build_similarity(
        history, options.similarity, subset.customers, subset.products
    )
    exact = measures.compares_all_pairs(options.similarity, len(ids))
    affinity = choose_affinity(similarity, exact=exact)
    found = opossum(
        affinity,
        weights,
        options.segments,
        seed=options.seed,
        start=start,
        progress=context.progress,
    )

    context.progress("Describing the segments")
    described = summarise_cells(history, subset, found, affinity, weights, seed=options.seed)
    product_ids = history.products["id"].to_numpy(dtype=object)[described.baskets.products]
    described = replace(described, baskets=replace(described.baskets, products=product_ids))
    arrays, spent = _arrays(described, ids, found), history.spend.sum(axis=1)[subset.customers]
    edited = bool(start and earlier and earlier.edited)
    layout, moves = continuity.follow(
        earlier, found.cells, spent, described.cells, described.themes, typed, edited=edited
    )
    if moves:
        arrays |= store.as_arrays("moves", moves)

    def catch_up(connection: sa.Connection, run_id: int) -> None:
        """Carry over what a manager published while this run was under way."""
        if last_publication_id(connection) == publication:
            return
        stored = store.StoredSegments(Snapshot(connection))
        latest, same = _carry_over(store.read_predecessor(stored.snapshot), ids, weights, settings)
        edited = bool(same and latest and latest.edited)
        caught_up, _ = continuity.follow(
            latest, found.cells, spent, stored.cells, stored.themes, stored.typed, edited=edited
        )
        stored.publish(caught_up)

    notes = _notes(options, found, weights)
    if before and before.adopted and not start:
        notes.append(
            "The options or most of the customers changed, so the segments were found afresh, "
            "without earlier merges and splits. Names stay with the segments that continue."
        )
    summary = {
        "settings": settings,
        "publication": publication,
        "adopted": bool(start and start.binding),
        "follows": earlier is not None,
        "exact": exact,
        "metis": has_metis(),
        "curve": found.curve,
        "count": found.count,
        "unassigned": history.shape[0] - len(ids),
        "too_common": subset.too_common,
        "negligible": subset.negligible,
        "notes": notes,
    }
    tables = store.layout_tables(layout, described.cells, described.baskets)
    tables[segment_customers] = _customers(history, subset.customers, found, earlier)
    headline = _headline(layout, described, options, edited=edited)
    return Part(
        store.PART,
        summary,
        tables,
        arrays,
        headline=headline,
        warnings=tuple(notes),
        finish=catch_up,
    )


def _check(options: Options) -> None:
    if options.segments != "auto" and not 1 <= options.segments <= MOST_SEGMENTS:
        raise InputError(f"--segments takes a whole number from 1 to {MOST_SEGMENTS}, or auto.")
    for name, choices in (("balance", BALANCES), ("similarity", SIMILARITIES)):
        if (value := getattr(options, name)) not in choices:
            raise InputError(f"--{name} takes one of {', '.join(choices)}, not {value!r}.")
    if not 0 < options.drop_common <= 100:
        raise InputError(
            f"--drop-common takes a percentage above 0 and up to 100, not {options.drop_common:g}."
        )
    if not options.drop_negligible >= 0:
        raise InputError(
            f"--drop-negligible takes an amount of 0 or more, not {options.drop_negligible:g}."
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
    same = before.settings == settings and weights[known].sum() * 2 >= weights.sum()
    earlier = continuity.Earlier(before.layout, cells) if known.any() else None
    return earlier, WarmStart(cells, before.adopted) if same else None


def _arrays(
    described: CellStatistics, ids: np.ndarray, found: Segmentation
) -> dict[str, np.ndarray]:
    arrays = {
        store.CUSTOMER_IDS: store.encode(ids),
        store.CUSTOMER_CELLS: found.cells.astype(np.int16),
    }
    for name in ("cells", "baskets", "themes", "behaviour", "attributes"):
        arrays |= store.as_arrays(name, getattr(described, name))
    for measure, picture in described.pictures.items():
        arrays |= store.as_arrays(f"picture/{measure}", picture)
    return arrays


def _customers(
    history: History, rows: np.ndarray, found: Segmentation, earlier: continuity.Earlier | None
) -> pd.DataFrame:
    cell, previous = np.full((2, history.shape[0]), np.nan)
    cell[rows] = found.cells
    if earlier:
        numbers = np.array([*(segment.number for segment in earlier.layout), np.nan])
        previous[rows] = numbers[earlier.positions]
    return pd.DataFrame(
        {
            "customer_id": history.customers["id"],
            "cell": cell,
            "revenue": history.spend.sum(axis=1).round(2),
            "previous_segment": previous,
        }
    )


def _notes(options: Options, found: Segmentation, weights: np.ndarray) -> list[str]:
    notes, measure = [], BALANCES[options.balance].lower()
    if options.segments not in ("auto", found.count):
        notes.append(
            f"{formats.counted(len(weights[weights > 0]), 'account')} cannot fill "
            f"{options.segments} segments, so {formats.counted(found.count, 'segment')} "
            f"{'was' if found.count == 1 else 'were'} made."
        )
    if keys := len(found.key_accounts):
        share = formats.percent(weights[found.key_accounts].sum() / weights.sum())
        notes.append(
            f"{formats.counted(keys, 'key account')}, with {share} of {measure}, would overfill "
            "a segment. A key account stands alone, and the other segments share the rest."
        )
    if not found.balanced:
        rest = np.delete(weights, found.key_accounts)
        regular = found.count - keys
        large = np.count_nonzero(rest > LARGE_ACCOUNT * rest.sum() / regular)
        cause = (
            f"{len(rest):,} accounts do not divide evenly among {regular} segments"
            if options.balance == "customers"
            else f"{large:,} large accounts leave no even way to fill {regular} segments"
        )
        notes.append(f"The segments are not in balance: {cause}. Fewer segments may be.")
    if not has_metis():
        notes.append(
            "pymetis is not installed, so the segments start from spectral bisection instead."
        )
    return notes


def _headline(layout: Layout, described: CellStatistics, options: Options, *, edited: bool) -> str:
    accounts = formats.counted(described.cells.sizes.sum(), "account")
    start = f"{formats.counted(len(layout), 'segment')} of {accounts}"
    if edited:
        return f"{start}, merged and split as published."
    regular = [not is_key_account(segment.cells, described.cells) for segment in layout]
    spread = shares(layout, described.cells)[regular]
    return (
        f"{start}, each with {spread.min():.2f} to {spread.max():.2f} of an equal share by "
        f"{BALANCES[options.balance].lower()}{'' if all(regular) else ', key accounts aside'}."
    )
