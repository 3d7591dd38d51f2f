"""From a sales history to what the partition needs: similarities and weights."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.errors import NotEnoughData
from analytics.history import History
from analytics.segments.sequences import sequence_similarity
from analytics.segments.similarity import Similarity, vector_similarity

EXACT_CUSTOMERS = 6000  # their pairs take 144 MB
EXACT_SEQUENCES = 2500


@dataclass(frozen=True)
class Subset:
    """The customers that are segmented and the products they are compared on, as positions."""

    customers: np.ndarray
    products: np.ndarray
    too_common: int
    negligible: int


def choose_subset(
    history: History, *, drop_common: float = 100, drop_negligible: float = 0
) -> Subset:
    """Customers with positive spend; products that at most `drop_common` percent of them buy, and
    that bring in at least `drop_negligible`."""
    spend = history.spend
    customers = np.flatnonzero(np.diff(spend.indptr))
    if not len(customers):
        raise NotEnoughData("No customer has positive net spend, so there is nobody to segment.")
    buyers = np.bincount(spend.indices, minlength=spend.shape[1])
    common = buyers * 100 > drop_common * len(customers)
    negligible = (buyers > 0) & ~common & (spend.sum(axis=0) < drop_negligible)
    products = np.flatnonzero((buyers > 0) & ~common & ~negligible)
    return Subset(customers, products, int(common.sum()), int(negligible.sum()))


def build_similarity(
    history: History, measure: str, customers: np.ndarray, products: np.ndarray
) -> Similarity:
    if measure != "sequence":
        return vector_similarity(history.spend[customers][:, products], measure)
    lines = history.lines
    rows = np.full(history.shape[0], -1)
    rows[customers] = np.arange(len(customers))
    owners, items, amounts = rows[lines["customer"]], lines["product"], lines["revenue"]
    used = (owners >= 0) & (amounts > 0).to_numpy() & np.isin(items, products)
    return sequence_similarity(
        owners[used], items.to_numpy()[used], amounts.to_numpy()[used], len(customers)
    )


def compares_all_pairs(measure: str, customers: int) -> bool:
    """Whether there are few enough customers for OPOSSUM proper, rather than FASTOPOSSUM."""
    return customers <= (EXACT_SEQUENCES if measure == "sequence" else EXACT_CUSTOMERS)


def balance_weights(history: History, balance: str, customers: np.ndarray) -> np.ndarray:
    """What each customer adds to a segment's share: never negative, and zero where unknown."""
    if balance == "customers":
        return np.ones(len(customers))
    if balance == "revenue":
        return history.spend.sum(axis=1)[customers]
    margins = np.bincount(history.lines["customer"], _margins(history.lines), history.shape[0])
    return np.maximum(margins[customers].round(2), 0)


def _margins(lines: pd.DataFrame) -> pd.Series:
    """A line without a cost earns the average margin of those that have one."""
    margins = lines["revenue"] - lines["cost"]
    costed = lines["revenue"][margins.notna()].sum()
    return margins.fillna(lines["revenue"] * (margins.sum() / costed if costed > 0 else 0))
