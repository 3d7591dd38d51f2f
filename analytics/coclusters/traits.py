"""What a co-cluster's customers have in common, beside their purchases."""

from itertools import pairwise

import numpy as np
import pandas as pd

from analytics.formats import money

NAMED = {"industry": "Industry", "region": "Region", "owner": "Rep"}
MEASURED = {"turnover": "Turnover", "employees": "Employees"}
MOST_SHOWN = 20
FEW_VALUES = 12  # a numeric column with more is cut into quarters
MARKING_CUSTOMERS = 8
MARKING_SHARE = 0.6
MARKING_LIFT = 1.5


class Traits:
    """Every customer's attributes in buckets, and each bucket's share of the `active` customers."""

    def __init__(
        self, customers: pd.DataFrame, attributes: pd.DataFrame, active: np.ndarray
    ) -> None:
        columns = [(label, customers[name]) for name, label in NAMED.items()]
        columns += [(label, _bands(customers[name])) for name, label in MEASURED.items()]
        columns += [(_label(str(name)), _buckets(values)) for name, values in attributes.items()]
        self.columns = []
        for label, column in columns:
            codes, values = pd.factorize(column, sort=True)
            overall = np.bincount(codes[active] + 1, minlength=len(values) + 1)[1:] / active.sum()
            if len(values) and overall.max() < 1:
                self.columns.append((label, codes, np.asarray(values, dtype=object), overall))

    def of(self, members: np.ndarray) -> pd.DataFrame:
        """The buckets that at least two of these customers share, the most common first."""
        found = []
        for label, codes, values, overall in self.columns:
            held, counts = np.unique(codes[members], return_counts=True)
            shared = (held >= 0) & (counts > 1)
            found += [
                (label, values[code], count, count / len(members), overall[code])
                for code, count in zip(held[shared], counts[shared], strict=True)
            ]
        found = sorted(found, key=lambda bucket: (-bucket[2], bucket[4]))[:MOST_SHOWN]
        rows = [(rank, *bucket) for rank, bucket in enumerate(found, start=1)]
        columns = ["rank", "attribute", "value", "customers", "share", "overall_share"]
        return pd.DataFrame(rows, columns=columns)


def marking_trait(traits: pd.DataFrame, *, besides: str | None) -> str | None:
    """The industry or region that most of the customers are in, and unusually many."""
    for trait in traits.itertuples():
        if (
            trait.attribute in (NAMED["industry"], NAMED["region"])
            and trait.value != besides
            and trait.customers >= MARKING_CUSTOMERS
            and trait.share >= max(MARKING_SHARE, MARKING_LIFT * trait.overall_share)
        ):
            return str(trait.value)
    return None


def _label(header: str) -> str:
    words = header.replace("_", " ")
    return words[:1].upper() + words[1:]


def _buckets(values: pd.Series) -> pd.Series:
    if pd.api.types.infer_dtype(values) in ("integer", "floating", "mixed-integer-float"):
        numbers = values.astype(float)
        if numbers.nunique() > FEW_VALUES:
            return _bands(numbers)
        return numbers.map("{:.12g}".format, na_action="ignore")
    return values.map(str, na_action="ignore")


def _bands(values: pd.Series) -> pd.Series:
    """Quarters, cut at round numbers."""
    quartiles = values.quantile([0.25, 0.5, 0.75]).dropna()
    cuts = sorted({float(f"{cut:.2g}") for cut in quartiles})
    if not cuts:
        return values
    texts = [money(cut, None, compact=True) if abs(cut) >= 10 else f"{cut:g}" for cut in cuts]
    between = (f"{low} to {high}" for low, high in pairwise(texts))
    labels = [f"under {texts[0]}", *between, f"{texts[-1]} or more"]
    return pd.cut(values, [-np.inf, *cuts, np.inf], right=False, labels=labels)
