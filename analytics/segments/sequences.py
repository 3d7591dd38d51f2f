"""The weighted longest common subsequence of two customers' purchases or visits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.segments.similarity import Similarity

MAX_STEPS = 24
PADDING = -1


@dataclass(frozen=True)
class SequenceSimilarity:
    """The largest share of their spend that two customers have on the same items in the same order.

    A matched pair of steps counts the smaller of its two shares. This is the measure of Strehl and
    Ghosh's section 5.3, except that the weights also choose the subsequence, which settles ties.

    items, shares: (customers, steps), padded at the end; a row of shares sums to one.
    """

    items: np.ndarray
    shares: np.ndarray

    def __len__(self) -> int:
        return len(self.items)

    def take(self, rows: np.ndarray | slice) -> "SequenceSimilarity":
        return SequenceSimilarity(self.items[rows], self.shares[rows])

    def between(self, other: Similarity) -> np.ndarray:
        assert isinstance(other, SequenceSimilarity)
        holders = self._holders(other.items)
        result = np.empty((len(self), len(other)), dtype=np.float32)
        for column, (items, shares) in enumerate(zip(other.items, other.shares, strict=True)):
            # best[i, j]: the heaviest match with the first j steps of customer i so far.
            best = np.zeros((len(self), self.items.shape[1] + 1), dtype=np.float32)
            for item, share in zip(items.tolist(), shares, strict=True):
                if item in holders:
                    rows, offered = holders[item]
                    part = best[rows]
                    matched = part[:, :-1] + np.minimum(offered, share)
                    np.maximum(part[:, 1:], matched, out=part[:, 1:])
                    best[rows] = np.maximum.accumulate(part, axis=1)
            result[:, column] = best[:, -1]
        return np.minimum(result, 1, out=result)

    def _holders(self, wanted: np.ndarray) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """For each item, the customers who have it, and their shares at the steps where they do."""
        rows, steps = np.nonzero(np.isin(self.items, wanted) & (self.items != PADDING))
        holders = {}
        for item, found in pd.Series(rows).groupby(self.items[rows, steps]):
            having = np.unique(found)
            holders[item] = having, self.shares[having] * (self.items[having] == item)
        return holders


def sequence_similarity(
    customers: np.ndarray, items: np.ndarray, amounts: np.ndarray, size: int
) -> SequenceSimilarity:
    """From lines in the order they happened. Amounts are positive: spend, or time on a page.

    Lines in a row with the same item are one step. A long history keeps its heaviest steps.
    """
    order = np.argsort(customers, kind="stable")
    customers, items = customers[order], items[order]
    starts = (np.diff(customers, prepend=-1) != 0) | (np.diff(items, prepend=-1) != 0)
    steps = pd.DataFrame(
        {
            "customer": customers[starts],
            "item": items[starts],
            "amount": np.bincount(np.cumsum(starts) - 1, amounts[order]),
        }
    )
    weight_rank = steps.groupby("customer")["amount"].rank(method="first", ascending=False)
    steps = steps[weight_rank <= MAX_STEPS]
    grouped = steps.groupby("customer")
    cells = steps["customer"].to_numpy(), grouped.cumcount().to_numpy()
    shape = size, cells[1].max(initial=0) + 1
    padded, shares = np.full(shape, PADDING, dtype=np.int32), np.zeros(shape, dtype=np.float32)
    padded[cells] = steps["item"]
    shares[cells] = steps["amount"] / grouped["amount"].transform("sum")
    return SequenceSimilarity(padded, shares)
