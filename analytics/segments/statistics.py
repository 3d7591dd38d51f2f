"""A segmentation boiled down to figures per cell, from which any grouping of cells is described."""

from dataclasses import dataclass

import numpy as np

from analytics.composition import AccountLabels
from analytics.history import History
from analytics.options import SIMILARITIES, Options
from analytics.rollup import UNCLASSIFIED, level_matrix
from analytics.segments.affinity import Affinity, PairAffinity
from analytics.segments.attributes import Attributes, count_attributes
from analytics.segments.behaviour import Behaviour, sum_behaviour
from analytics.segments.clusion import SHOWN_CUSTOMERS, Picture, take_picture
from analytics.segments.layout import CellTotals
from analytics.segments.measures import Subset, build_similarity
from analytics.segments.naming import Namer
from analytics.segments.opossum import CELLS, Segmentation
from analytics.segments.profiles import GroupSpend, sum_spend
from analytics.segments.quality import mean_similarity, pair_counts, segment_sums
from analytics.segments.sampling import stratified_sample
from analytics.segments.terms import find_terms

SHOWN_PER_CELL = 4  # at least, while there is room
MEASURED_CUSTOMERS = 2000  # the sample on which similarity is measured when pairs are not at hand


@dataclass(frozen=True)
class CellStatistics:
    namer: Namer
    spend: GroupSpend  # by product id
    spend_by_level: dict[str, GroupSpend]  # the broader levels, the broadest first
    behaviour: Behaviour
    attributes: Attributes
    pictures: dict[str, Picture]  # by similarity measure


def summarise_cells(
    history: History,
    window: History,
    subset: Subset,
    found: Segmentation,
    affinity: Affinity,
    weights: np.ndarray,
    options: Options,
) -> CellStatistics:
    """`window` is the part of `history` that was segmented."""
    rng = np.random.default_rng(options.seed)
    customers, labels, count = subset.customers, found.cells, found.count * CELLS
    spend, sizes = window.spend[customers], np.bincount(labels, minlength=count)
    keys = np.full(count, "", dtype=object)
    keys[labels[found.key_accounts]] = window.customers["name"].iloc[customers[found.key_accounts]]
    cells = CellTotals(
        sizes,
        np.bincount(labels, spend.sum(axis=1), count),
        np.bincount(labels, weights, count),
        keys,
        _similarity_sums(affinity, labels, sizes, rng),
        np.bincount(labels, history.spend.sum(axis=1)[customers], count),
    )
    each = int(np.clip(SHOWN_CUSTOMERS // count, 1, SHOWN_PER_CELL))
    shown = stratified_sample(labels, SHOWN_CUSTOMERS, each, rng)
    pictures = {
        measure: take_picture(
            build_similarity(window, measure, customers[shown], subset.products),
            labels[shown],
            found.count,
            rng,
        )
        for measure in SIMILARITIES
    }
    by_level = {}
    for level, values in window.hierarchy.items():
        items, belongs = level_matrix(values.fillna(UNCLASSIFIED))
        if len(items) > 1:
            by_level[str(level)] = sum_spend(spend @ belongs, labels, count, items)
    account_labels = AccountLabels(window.customers, window.spend.sum(axis=1))
    terms = find_terms(spend, labels, count, window.products["name"], window.hierarchy)
    dormant = history.dormant(options.dormant_after)
    return CellStatistics(
        Namer(cells, account_labels.count(customers, labels, count), terms),
        sum_spend(spend, labels, count, window.products["id"].to_numpy(dtype=object)),
        by_level,
        sum_behaviour(window, history.order_span, dormant, customers, labels, count),
        count_attributes(window, customers, labels, count),
        pictures,
    )


def _similarity_sums(
    affinity: Affinity, labels: np.ndarray, sizes: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    rows = np.arange(len(labels))
    if not isinstance(affinity, PairAffinity):
        each = MEASURED_CUSTOMERS // len(sizes)
        rows = stratified_sample(labels, MEASURED_CUSTOMERS, each, rng)
    sums = segment_sums(affinity.pairs(rows), labels[rows], len(sizes))
    measured = np.bincount(labels[rows], minlength=len(sizes))
    return mean_similarity((sums + sums.T) / 2, measured) * pair_counts(sizes)
