"""A segmentation boiled down to figures per cell, from which any grouping of cells is described."""

from dataclasses import dataclass

import numpy as np

from analytics.history import History
from analytics.options import SIMILARITIES
from analytics.segments.affinity import Affinity, PairAffinity
from analytics.segments.attributes import Attributes, count_attributes
from analytics.segments.behaviour import Behaviour, sum_behaviour
from analytics.segments.clusion import SHOWN_CUSTOMERS, Picture, take_picture
from analytics.segments.layout import CellTotals
from analytics.segments.measures import Subset, build_similarity
from analytics.segments.naming import Terms, find_terms
from analytics.segments.opossum import CELLS, Segmentation
from analytics.segments.profiles import GroupSpend, sum_spend
from analytics.segments.quality import mean_similarity, membership, pair_counts
from analytics.segments.sampling import stratified_sample

SHOWN_PER_CELL = 4  # at least, while there is room
MEASURED_CUSTOMERS = 2000  # the sample on which similarity is measured when pairs are not at hand


@dataclass(frozen=True)
class CellStatistics:
    cells: CellTotals
    baskets: GroupSpend
    themes: Terms
    behaviour: Behaviour
    attributes: Attributes
    pictures: dict[str, Picture]  # by similarity measure


def summarise_cells(
    history: History,
    subset: Subset,
    found: Segmentation,
    affinity: Affinity,
    weights: np.ndarray,
    *,
    seed: int = 0,
) -> CellStatistics:
    rng = np.random.default_rng(seed)
    customers, labels, count = subset.customers, found.cells, found.count * CELLS
    spend, sizes = history.spend[customers], np.bincount(labels, minlength=count)
    keys = np.full(count, "", dtype=object)
    keys[labels[found.key_accounts]] = history.customers["name"].iloc[customers[found.key_accounts]]
    cells = CellTotals(
        sizes,
        np.bincount(labels, spend.sum(axis=1), count),
        np.bincount(labels, weights, count),
        keys,
        _similarity_sums(affinity, labels, sizes, rng),
    )
    each = int(np.clip(SHOWN_CUSTOMERS // count, 1, SHOWN_PER_CELL))
    shown = stratified_sample(labels, SHOWN_CUSTOMERS, each, rng)
    pictures = {
        measure: take_picture(
            build_similarity(history, measure, customers[shown], subset.products),
            labels[shown],
            found.count,
            rng,
        )
        for measure in SIMILARITIES
    }
    return CellStatistics(
        cells,
        sum_spend(spend, labels, count),
        find_terms(spend, labels, count, history.products["name"], history.hierarchy),
        sum_behaviour(history, customers, labels, count),
        count_attributes(history, customers, labels, count),
        pictures,
    )


def _similarity_sums(
    affinity: Affinity, labels: np.ndarray, sizes: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    rows = np.arange(len(labels))
    if not isinstance(affinity, PairAffinity):
        each = MEASURED_CUSTOMERS // len(sizes)
        rows = stratified_sample(labels, MEASURED_CUSTOMERS, each, rng)
    members = membership(labels[rows], len(sizes), np.float32)
    sums = (members @ (members @ affinity.pairs(rows)).T).astype(float)
    return mean_similarity((sums + sums.T) / 2, members.sum(axis=1)) * pair_counts(sizes)
