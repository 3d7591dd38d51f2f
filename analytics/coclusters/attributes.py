"""What a co-cluster's customers have in common, beside their purchases."""

import numpy as np
import pandas as pd

from analytics.buckets import bucketed

MOST_SHOWN = 20


class AttributeBuckets:
    """Every customer's attributes in buckets, and each bucket's share of the `active` customers."""

    def __init__(
        self, customers: pd.DataFrame, attributes: pd.DataFrame, active: np.ndarray
    ) -> None:
        self.columns = []
        for label, column in bucketed(customers, attributes).items():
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
