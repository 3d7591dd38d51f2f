"""Spend per product, added up to a broader level of the hierarchy."""

import numpy as np
import pandas as pd
import scipy.sparse as sp

UNCLASSIFIED = "(unclassified)"  # as db.queries.items has it


def level_matrix(values: pd.Series) -> tuple[np.ndarray, sp.csr_array]:
    """A level's distinct values, and (products, values) with a one where a product belongs."""
    codes, distinct = pd.factorize(values, sort=True)
    placed = np.flatnonzero(codes >= 0)
    ones = np.ones(len(placed)), (placed, codes[placed])
    return distinct.to_numpy(dtype=object), sp.csr_array(ones, shape=(len(codes), len(distinct)))
