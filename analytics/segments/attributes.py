"""How customers' attributes spread over segments, and where that is more than chance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import binom, false_discovery_control, hypergeom

from analytics import formats
from analytics.history import History

FIELDS = {
    "industry": "Industry",
    "region": "Region",
    "owner": "Rep",
    "turnover": "Turnover",
    "employees": "Employees",
}
MOST_ATTRIBUTES, MOST_VALUES = 40, 30
FEW_NUMBERS = 8  # more distinct numbers than this are cut into quarters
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
    columns = {label: history.customers[name] for name, label in FIELDS.items()}
    for name, column in history.attributes.items():
        columns[f"{name} (column)" if name in columns else name] = column
    attributes: list[str] = []
    values: list[str] = []
    counts = [np.zeros((count, 0), dtype=np.int64)]
    for name, column in columns.items():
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
    # The exact tail slows as the customers grow. The binomial's is a little wider, so it is safe.
    return binom.sf(counts - 1, np.minimum(holders, known), np.maximum(holders, known) / everyone)


def _categories(column: pd.Series) -> tuple[np.ndarray, list[str]]:
    """Codes, −1 where missing, and their labels. Names, addresses and the like give no labels."""
    if pd.api.types.is_numeric_dtype(column) and column.nunique() > FEW_NUMBERS:
        codes, quarters = pd.factorize(pd.qcut(column, 4, duplicates="drop"), sort=True)
        spans = column.groupby(codes).agg(["min", "max"]).loc[range(len(quarters))]
        return codes, [f"{_short(low)} to {_short(high)}" for low, high in spans.to_numpy()]
    frequency = column.value_counts()
    common = frequency[frequency > 1].index[:MOST_VALUES]
    if frequency[common].sum() * 4 < frequency.sum() or not len(common):
        return np.full(len(column), -1), []
    codes = common.get_indexer(column)
    labels = [f"{value:.15g}" if isinstance(value, float) else str(value) for value in common]
    if len(common) < len(frequency):
        codes[(codes < 0) & column.notna().to_numpy()] = len(labels)
        labels.append(OTHER)
    return codes, labels


def _short(value: float) -> str:
    return formats.money(value, None, compact=True) if abs(value) >= 10_000 else f"{value:,g}"
