"""Customers' attributes as a few readable values each, for counting them by group."""

from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.formats import money
from analytics.headers import heading, is_key

NO_PARENT = "(none)"
NAMED = {"industry": "Industry", "region": "Region", "owner": "Rep"}
MEASURED = {"turnover": "Turnover", "employees": "Employees"}
FEW_VALUES = 12  # a numeric column with more is cut into quarters
SEPARATED_FROM = 100_000  # smaller numbers may be years or postcodes
ROUNDING = 0.1  # of the distance between the outer quartiles, by which a cut may move


def bucketed(customers: pd.DataFrame, attributes: pd.DataFrame) -> dict[str, pd.Series]:
    """A column of texts for each heading. Bands of numbers are categories, in rising order."""
    columns = {label: customers[name] for name, label in NAMED.items()}
    columns["Parent"] = parents_or_none(customers)
    columns |= {label: _buckets(customers[name]) for name, label in MEASURED.items()}
    for header, values in attributes.items():
        if is_key(str(header)) and values.nunique() > FEW_VALUES:
            continue
        label = heading(str(header))
        columns[f"{header} (column)" if label in columns else label] = _buckets(values)
    return columns


def parents_or_none(customers: pd.DataFrame) -> pd.Series:
    """Where some accounts have a parent, having none is a value too, and not a missing one."""
    parents = customers.get("parent", pd.Series(None, customers.index, dtype=object))
    return parents.fillna(NO_PARENT) if parents.notna().any() else parents


def _buckets(values: pd.Series) -> pd.Series:
    if pd.api.types.infer_dtype(values) in ("integer", "floating", "mixed-integer-float"):
        numbers = values.astype(float)
        if numbers.nunique() > FEW_VALUES:
            return _bands(numbers)
        pattern = "{:,.12g}" if numbers.max() >= SEPARATED_FROM else "{:.12g}"
        return numbers.map(pattern.format, na_action="ignore")
    return values.map(str, na_action="ignore")


def _bands(values: pd.Series) -> pd.Series:
    """Quarters, cut at numbers as round as their spread allows: 1.2M, but 1984."""
    # Where most values equal the lowest, as zeros often do, the others are what is worth cutting.
    above = values[values > values.min()] if values.quantile(0.25) == values.min() else values
    quartiles = above.quantile([0.25, 0.5, 0.75]).to_numpy()
    for digits in range(2, 13):
        rounded = np.array([float(f"{cut:.{digits}g}") for cut in quartiles])
        if np.abs(rounded - quartiles).max() <= ROUNDING * np.ptp(quartiles):
            break
    cuts = np.unique(rounded).tolist()
    texts = [
        money(cut, None, compact=True) if digits == 2 and abs(cut) >= 10_000 else f"{cut:.12g}"
        for cut in cuts
    ]
    between = (f"{low} to {high}" for low, high in pairwise(texts))
    labels = [f"under {texts[0]}", *between, f"{texts[-1]} or more"]
    return pd.cut(values, [-np.inf, *cuts, np.inf], right=False, labels=labels)
