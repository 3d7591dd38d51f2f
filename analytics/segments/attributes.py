"""How customers' attributes spread over segments, and where that is more than chance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betainc
from scipy.stats import false_discovery_control, hypergeom

from analytics.buckets import bucketed
from analytics.history import History

MOST_ATTRIBUTES, MOST_VALUES = 40, 30
LEAST_COVER = 0.25  # of the customers, by the commonest values
OTHER = "(all others)"
FALSE_DISCOVERIES = 0.05
EXACT_TEST_CUSTOMERS = 10_000


@dataclass(frozen=True)
class Attributes:
    attribute: np.ndarray  # (values,)
    value: np.ndarray
    counts: np.ndarray  # (cells, values); a customer without the attribute is in none


def count_attributes(
    history: History, customers: np.ndarray, cells: np.ndarray, count: int
) -> Attributes:
    attributes: list[str] = []
    values: list[str] = []
    counts = [np.zeros((count, 0), dtype=np.int64)]
    for name, column in bucketed(history.customers, history.attributes).items():
        codes, labels = _categories(column.iloc[customers])
        if len(labels) > 1 and len(counts) <= MOST_ATTRIBUTES:
            slots = (cells * len(labels) + codes)[codes >= 0]
            counts.append(np.bincount(slots, minlength=count * len(labels)).reshape(count, -1))
            attributes += [name] * len(labels)
            values += labels
    return Attributes(
        np.array(attributes, dtype=object), np.array(values, dtype=object), np.hstack(counts)
    )


def enrichment(attributes: Attributes, grouping: np.ndarray) -> pd.DataFrame:
    """A row per segment and value. `grouping` is (segments, cells), true where a cell belongs.

    Columns: `segment` (the row of `grouping`), `attribute`, `value`, `customers`, `share` and
    `overall_share` (of those who have the attribute), and `q_value`: Fisher's one-sided exact
    test, corrected over the whole table by Benjamini and Hochberg's method.
    """
    counts = grouping.astype(np.int64) @ attributes.counts
    known = counts @ (attributes.attribute[:, None] == attributes.attribute)
    chances = _chance_of_as_many(counts, known)
    segments, values = np.indices(counts.shape).reshape(2, -1)
    return pd.DataFrame(
        {
            "segment": segments,
            "attribute": attributes.attribute[values],
            "value": attributes.value[values],
            "customers": counts.ravel(),
            "share": (counts / np.maximum(known, 1)).ravel(),
            "overall_share": (counts.sum(axis=0) / known.sum(axis=0))[values],
            "q_value": false_discovery_control(np.nan_to_num(chances, nan=1).clip(0, 1).ravel()),
        }
    )


def _chance_of_as_many(counts: np.ndarray, known: np.ndarray) -> np.ndarray:
    everyone, holders = known.sum(axis=0), counts.sum(axis=0)
    if everyone.max(initial=0) <= EXACT_TEST_CUSTOMERS:
        return hypergeom.sf(counts - 1, everyone, holders, known)
    # The exact tail slows as the customers grow. The binomial of equal mean and variance is close
    # to it in the corner of the 2 × 2 table whose margins are the smaller ones.
    most_hold, most_inside = holders * 2 > everyone, known * 2 > everyone
    counts = np.where(most_hold, known - counts, counts)
    holders = np.minimum(holders, everyone - holders)
    counts = np.where(most_inside, holders - counts, counts)
    known = np.minimum(known, everyone - known)
    chance = 1 - (everyone - holders) * (everyone - known) / (everyone * (everyone - 1.0))
    trials = known * (holders / everyone) / np.maximum(chance, 1e-12)

    def at_least(count: np.ndarray) -> np.ndarray:
        tail = betainc(count, np.maximum(trials - count, 0) + 1, chance.clip(0, 1))
        return np.where(count > 0, tail, 1)

    return np.where(most_hold ^ most_inside, 1 - at_least(counts + 1), at_least(counts))


def _categories(column: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Codes, −1 where missing, and their labels. Names, addresses and the like give no labels."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, bands = pd.factorize(column, sort=True)
        return codes, list(bands)
    frequency = column.value_counts()
    common = frequency[frequency > 1].index[:MOST_VALUES]
    if frequency[common].sum() < LEAST_COVER * frequency.sum() or not len(common):
        return np.full(len(column), -1), []
    codes = common.get_indexer(column)
    labels = [str(value) for value in common]
    if len(common) < len(frequency):
        codes[(codes < 0) & column.notna().to_numpy()] = len(labels)
        labels.append(OTHER)
    return codes, labels
