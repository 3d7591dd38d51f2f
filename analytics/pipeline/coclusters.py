"""The co-clusters part of a run: one co-clustering of all customers, and one of each industry."""

from collections import defaultdict

import numpy as np
import pandas as pd
import sqlalchemy as sa

from analytics.coclusters import cocluster, white_spots
from analytics.coclusters.attributes import AttributeBuckets
from analytics.coclusters.gaps import on_offer_first, with_earlier_purchases
from analytics.coclusters.names import Namer, name_themes
from analytics.composition import AccountLabels
from analytics.errors import NotEnoughData
from analytics.firmographics import firmographic_terms, percentile
from analytics.formats import counted
from analytics.options import COCLUSTER_METHODS, MOST_GROUPS, Options
from analytics.pipeline.cocluster_tables import Scope, ScopeWriter
from analytics.pipeline.context import RunContext
from analytics.pipeline.window import window_start
from db.common.errors import InputError
from db.results.runs import Part
from db.schema.coclusters import cocluster_scopes

SPOTS_HANDED_ON = 5  # per customer
# Each member keeps its best gaps: as many as fit the budget of rows, and at least one.
SPOTS_PER_MEMBER = 10
SPOTS_BUDGET = 150_000


def compute(context: RunContext) -> Part:
    history, options = context.window, context.options
    _check(options)
    # Charges and discontinued products shape the groups, but a gap in them is no white spot.
    offerable = context.exclusions.offerable
    scopes, failed = _find(context, offerable)
    everyone = scopes[0]

    best = white_spots(
        everyone.purchases, everyone.result, per_customer=SPOTS_HANDED_ON, offerable=offerable
    )
    context.white_spots = best[["customer", "product"]].to_numpy(dtype=np.int64)

    members = sum(
        scope.result.blocks.customers[scope.result.listed[:, 0]].sum() for scope in scopes
    )
    per_member = int(np.clip(SPOTS_BUDGET // max(members, 1), 1, SPOTS_PER_MEMBER))
    buckets = AttributeBuckets(
        history.customers, history.attributes, np.diff(history.spend.indptr) > 0
    )
    labels = AccountLabels(history.customers, history.spend.sum(axis=1))
    score = firmographic_terms(context.history).apply(percentile).mean(axis=1).to_numpy()
    frames: dict[sa.Table, list[pd.DataFrame]] = defaultdict(list)
    arrays: dict[str, np.ndarray] = {}
    first = 1
    for done, scope in enumerate(scopes):
        context.progress("Finding white spots", done / len(scopes))
        spots = white_spots(
            scope.purchases, scope.result, per_member=per_member, offerable=offerable
        )
        writer = ScopeWriter(history, scope, spots, first)
        for table, frame in writer.tables(buckets, labels, offerable):
            frames[table].append(frame)
        arrays |= writer.arrays(score)
        first += len(scope.result.listed)
    frames[cocluster_scopes] += failed

    tables = {table: pd.concat(parts, ignore_index=True) for table, parts in frames.items()}
    summary = {"spots_per_member": per_member, "window_start": window_start(context)}
    return Part("coclusters", summary, tables, arrays, headline=_headline(scopes))


def _find(context: RunContext, offerable: np.ndarray) -> tuple[list[Scope], list[pd.DataFrame]]:
    """The scopes with a result, all customers first, and a row for each industry without."""
    history, options = context.window, context.options
    namer = Namer(history.products["name"], history.hierarchy)
    popularity = np.bincount(history.spend.indices, minlength=history.shape[1])
    industries = history.customers.groupby("industry").indices
    wanted = [(None, np.arange(history.shape[0])), *sorted(industries.items())]

    # What was bought before the window, or under an earlier id, is no gap.
    whole, merged = context.history, context.sales.merged
    ever = whole.spend if merged is whole else whole.spend + merged.spend
    purchases = with_earlier_purchases(history.spend, ever)

    scopes, failed = [], []
    for number, (industry, rows) in enumerate(wanted):
        context.progress("Finding co-clusters", number / len(wanted))
        spend = history.spend if industry is None else history.spend[rows]
        try:
            result = cocluster(
                spend,
                method=options.cocluster_method,
                max_groups=options.max_groups,
                min_density=options.min_density,
                popularity=popularity,
                seed=options.seed,
            )
        except NotEnoughData as error:
            if industry is None:
                raise
            counts = {"customers": len(rows), "products": 0, "coclusters": 0, "long_tail": 0}
            row = {"scope": number, "industry": industry, "problem": str(error), **counts}
            failed.append(pd.DataFrame([row]))
        else:
            result, themes = name_themes(result, namer, spend)
            result = on_offer_first(result, offerable)
            own = purchases if industry is None else purchases[rows]
            scopes.append(Scope(number, industry, rows, spend, own, popularity, result, themes))
    return scopes, failed


def _check(options: Options) -> None:
    if options.cocluster_method not in COCLUSTER_METHODS:
        raise InputError(
            f"--cocluster-method takes one of {', '.join(COCLUSTER_METHODS)}, "
            f"not {options.cocluster_method!r}."
        )
    if not 2 <= options.max_groups <= MOST_GROUPS:
        raise InputError(f"--max-groups must be from 2 to {MOST_GROUPS}, not {options.max_groups}.")
    if options.min_density is not None and not 0 < options.min_density <= 1:
        raise InputError(f"--min-density must be above 0 and at most 1, not {options.min_density}.")


def _headline(scopes: list[Scope]) -> str:
    result = scopes[0].result
    rows, columns = result.blocks.ones.shape
    groups = f"{counted(rows, 'customer group')} × {counted(columns, 'product group')}"
    headline = f"{counted(len(result.listed), 'co-cluster')} in {groups}"
    if len(scopes) > 1:
        more = sum(len(scope.result.listed) for scope in scopes[1:])
        headline += f", and {more:,} within {counted(len(scopes) - 1, 'industry', 'industries')}"
    return headline
