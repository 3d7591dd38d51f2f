"""What a group of customers spends most on, and what sets it apart (Strehl and Ghosh, 5.1)."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse as sp

DESCRIPTIVE, DISCRIMINATIVE = "descriptive", "discriminative"
ROWS = 20
SUPPORT_SHARE, LEAST_SUPPORT, MOST_SUPPORT = 0.05, 3, 25
FEW_BUYERS = 5
KEPT_NUMBERS = 400_000  # groups × products; beyond that only each group's best products are kept


@dataclass(frozen=True)
class GroupSpend:
    """Per group of customers and product, (groups, products), in a form that adds up."""

    products: np.ndarray  # positions in the spend matrix, or ids
    spend: np.ndarray
    buyers: np.ndarray
    largest: np.ndarray  # the most that one customer spent
    sizes: np.ndarray  # (groups,)
    revenue: np.ndarray  # (groups,), over all products

    def together(self, groups: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Per product: the spend, the buyers, and whether the spend rests on a few of them."""
        spend, buyers = self.spend[groups].sum(axis=0), self.buyers[groups].sum(axis=0)
        return spend, buyers, (buyers < FEW_BUYERS) | (self.largest[groups].max(axis=0) > spend / 2)


def sum_spend(spend: sp.csr_array, labels: np.ndarray, count: int) -> GroupSpend:
    """`labels` puts each row of `spend` in one of `count` groups."""
    keys = np.repeat(labels, np.diff(spend.indptr)) * spend.shape[1] + spend.indices
    slots, keys = pd.factorize(keys)
    groups, products = np.divmod(keys, spend.shape[1])
    totals, buyers, largest = (
        np.bincount(slots, spend.data),
        np.bincount(slots),
        np.zeros(len(keys)),
    )
    np.maximum.at(largest, slots, spend.data)
    sizes = np.bincount(labels, minlength=count)

    kept = np.unique(products)
    if len(kept) * count > KEPT_NUMBERS:
        share = totals / np.bincount(products, totals)[products]
        merits = pd.DataFrame({"spend": totals, "lift": share * (buyers >= LEAST_SUPPORT)})
        ranks = merits.assign(buyers=buyers * share).groupby(groups).rank("first", ascending=False)
        kept = np.unique(products[ranks.min(axis=1) <= max(KEPT_NUMBERS // count**2 // 2, ROWS)])
    columns = pd.Index(kept).get_indexer(products)
    tables = np.zeros((3, count, len(kept)))
    inside = columns >= 0
    tables[:, groups[inside], columns[inside]] = totals[inside], buyers[inside], largest[inside]
    revenue = np.bincount(groups, totals, count)
    return GroupSpend(kept, tables[0], tables[1].astype(np.int32), tables[2], sizes, revenue)


def minimum_support(size: int) -> int:
    """The buyers a product needs before its lift counts: 5% of the group, from 3 to 25."""
    return min(max(math.ceil(SUPPORT_SHARE * size), LEAST_SUPPORT), MOST_SUPPORT, size)


def profile(totals: GroupSpend, groups: list[int], *, rows: int = ROWS) -> pd.DataFrame:
    """Both tables for some groups together, set against all groups.

    Columns: `kind`, `rank`, `product`, `average_spend`, `lift` (that average over everyone's,
    non-buyers included), `buyers`, and `few_buyers`: under five, or one with over half the spend.
    """
    size = int(totals.sizes[groups].sum())
    spend, buyers, few = totals.together(groups)
    average = spend / max(size, 1)
    lift = average / (totals.spend.sum(axis=0) / totals.sizes.sum())

    raised = lift > 1 + 1e-9
    # Where nothing has the support, the best-supported products stand in, flagged as few.
    support = min(minimum_support(size), buyers[raised].max(initial=0))
    few |= buyers < minimum_support(size) if support < minimum_support(size) else False
    supported = np.flatnonzero(raised & (buyers >= support))
    by_lift = supported[np.lexsort((-spend[supported], -lift[supported].round(9)))][:rows]
    by_spend = np.argsort(-spend, kind="stable")[: min(rows, np.count_nonzero(spend))]
    chosen = np.r_[by_spend, by_lift]
    return pd.DataFrame(
        {
            "kind": [DESCRIPTIVE] * len(by_spend) + [DISCRIMINATIVE] * len(by_lift),
            "rank": np.r_[np.arange(len(by_spend)), np.arange(len(by_lift))] + 1,
            "product": totals.products[chosen],
            "average_spend": average[chosen].round(4),
            "lift": lift[chosen].round(4),
            "buyers": buyers[chosen],
            "few_buyers": few[chosen],
        }
    )


def contrast(totals: GroupSpend, ours: list[int], theirs: list[int]) -> pd.DataFrame:
    """The products whose share of our revenue most exceeds their share of theirs."""
    spend, buyers, few = totals.together(ours)
    share = spend / totals.revenue[ours].sum()
    other_share = totals.spend[theirs].sum(axis=0) / totals.revenue[theirs].sum()
    chosen = np.argsort(other_share - share, kind="stable")[
        : min(ROWS, (share > other_share).sum())
    ]
    columns = {"product": totals.products, "share": share, "other_share": other_share}
    table = pd.DataFrame(columns | {"buyers": buyers, "few_buyers": few}).iloc[chosen]
    return table.assign(rank=np.arange(len(chosen)) + 1)
