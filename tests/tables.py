"""Feature tables for the Explore tests."""

import numpy as np

from analytics.explore.attributes import numeric
from analytics.explore.table import build_table


def table_of(values):
    """The columns are a0, a1, ...; a row's id is its position in `values`."""
    columns = (numeric(f"a{number}", column) for number, column in enumerate(values.T))
    return build_table(np.arange(len(values)).astype(str), columns)
