"""How well each customer fits its segment, and which other segment is closest."""

import numpy as np
import pandas as pd

from analytics.segments.affinity import Affinity
from analytics.segments.cohesion import closeness

GOOD_FIT, LOOSE_FIT = 0.9, 0.6


def customer_fit(affinity: Affinity, labels: np.ndarray, key_account: np.ndarray) -> pd.DataFrame:
    """`key_account` says for each segment whether it is one; those are nobody's next closest.

    Columns: `fit`, the closeness to its own segment over that of the average member; `next`, the
    closest other segment or -1; and `next_closeness`, to that one over that to its own. A ratio is
    missing where there is nothing to divide by.
    """
    count, own = len(key_account), (np.arange(len(labels)), labels)
    fresh = affinity.take(own[0])  # forgets the landmarks of other labels
    close = closeness(fresh(labels, count, np.ones(len(labels)))[0], labels)
    mine = close[own].astype(float)
    average = (np.bincount(labels, mine) / np.bincount(labels))[labels]
    close[own] = close[:, key_account] = 0
    best = close.max(axis=1)
    return pd.DataFrame(
        {
            "fit": mine / np.where(average > 0, average, np.nan),
            "next": np.where(best > 0, close.argmax(axis=1), -1),
            "next_closeness": best / np.where((mine > 0) & (best > 0), mine, np.nan),
        }
    ).round(3)
