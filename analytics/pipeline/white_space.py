"""The part of a run that maps each parent's sites against what they buy."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.parents.white_space import site_cells
from analytics.phrases import is_catch_all
from analytics.pipeline.context import RunContext
from analytics.rollup import level_matrix
from db.queries.white_space import WHITE_SPACE
from db.results.runs import Part
from db.schema.parents import white_space

MOST_SITES = 10_000  # over all parents, the largest parents first
MOST_SITES_EACH = 2_000  # its largest


def compute(context: RunContext) -> Part:
    history = context.history
    if history.customers["parent"].isna().all():
        return Part(WHITE_SPACE, {"levels": []})
    context.progress("Comparing sister sites")
    ever, recent = context.sales.merged.spend, context.sales.merged.last_years(1).spend
    ids = history.customers["id"].to_numpy(dtype=object)
    groups = _sites_by_parent(history.customers["parent"], recent.sum(axis=1))
    frames, levels = [], []
    for level, items, belongs, offerable in _levels(context):
        levels.append(level)
        for sites in groups:
            spend = recent[sites] @ belongs
            placed = spend.sum(axis=1) > 0  # a site may buy nothing that this level classifies
            if placed.sum() > 1:
                cells = site_cells(spend[placed], ever[sites[placed]] @ belongs, offerable)
                named = {"customer_id": ids[sites[placed]][cells.pop("site")], "level": level}
                frames.append(cells.assign(item=items[cells["item"]], **named))
    tables = {white_space: pd.concat(frames)} if frames else {}
    return Part(WHITE_SPACE, {"levels": levels}, tables)


def _sites_by_parent(parents: pd.Series, revenue: np.ndarray) -> list[np.ndarray]:
    """The sites that bought in the last year, for the parents that have two or more."""
    sites = pd.DataFrame({"parent": parents, "revenue": revenue})[revenue > 0]
    sites = sites.sort_values("revenue", ascending=False, kind="stable")
    grouped = sites.groupby("parent")["revenue"]
    sizes = grouped.agg(["size", "sum"]).query("size > 1").sort_values("sum", ascending=False)
    kept = sizes.index[sizes["size"].clip(upper=MOST_SITES_EACH).cumsum() <= MOST_SITES]
    return [sites.index[grouped.indices[parent][:MOST_SITES_EACH]].to_numpy() for parent in kept]


def _levels(context: RunContext) -> Iterator[tuple[str, np.ndarray, sp.csr_array, np.ndarray]]:
    """Each level, the broadest first: its items, the products of each, and which are on offer."""
    history, offerable = context.history, context.exclusions.offerable
    for level, values in history.hierarchy.items():
        items, belongs = level_matrix(values)
        if len(items) > 1:
            telling = np.array([not is_catch_all(item) for item in items])
            yield str(level), items, belongs, telling & (offerable @ belongs > 0)
    ids = history.products["id"].to_numpy(dtype=object)
    yield context.options.level, ids, sp.eye_array(len(ids), format="csr"), offerable
