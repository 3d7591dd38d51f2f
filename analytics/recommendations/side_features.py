"""What the customer and product tables say, as sparse indicator matrices."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.history import History

FURTHER_ATTRIBUTES = 5
MOST_VALUES = 40


@dataclass(frozen=True)
class SideFeatures:
    firms: sp.csr_array  # (customers, attributes): industry, region, size band, ...
    words: sp.csr_array  # (products, words of their names)
    families: sp.csr_array  # (products, values of the hierarchy's levels)
    by_code: np.ndarray  # the products in the order of their codes, with 9 before 10

    @classmethod
    def from_history(cls, history: History) -> "SideFeatures":
        customers, products = history.customers, history.products
        attributes = [customers["industry"], customers["region"]]
        attributes += [
            np.ceil(customers[size].rank(pct=True) * 4) for size in ("turnover", "employees")
        ]
        further = (history.attributes[name].astype("str") for name in history.attributes)
        attributes += [v for v in further if 1 < v.nunique() <= MOST_VALUES][:FURTHER_ATTRIBUTES]
        names = products["name"].where(products["name"] != products["id"], "").astype(object)
        words = names.str.casefold().str.findall(r"\w{2,}").explode()
        levels = [history.hierarchy[level] for level in history.hierarchy]
        return cls(
            firms=indicators(attributes, len(customers)),
            words=indicators([words], len(products)),
            families=indicators(levels, len(products)),
            by_code=np.argsort([_padded(code) for code in products["id"]], kind="stable"),
        )


def _padded(code: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), code)


def indicators(columns: list[pd.Series], size: int) -> sp.csr_array:
    """(size, values): 1 where a row has a column's value. A column's index holds the rows."""
    blocks = [sp.csr_array((size, 0), dtype=np.float32)]
    for column in columns:
        known = column.dropna()
        codes, values = pd.factorize(known, sort=True)
        ones = np.ones(len(codes), dtype=np.float32)
        cells = known.index.to_numpy(np.int64), codes
        blocks.append(sp.csr_array((ones, cells), shape=(size, len(values))).sign())
    return sp.hstack(blocks, format="csr")
