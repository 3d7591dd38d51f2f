"""What a group of customers spends most on, and what sets it apart (Strehl and Ghosh, 5.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy.sparse as sp

DESCRIPTIVE, DISCRIMINATIVE, BY_LIFT = KINDS = "descriptive", "discriminative", "lift"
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

    def moved(self, source: int, target: int, own: pd.Series) -> "GroupSpend":
        """With one customer, whose spend by product is `own`, in another group."""
        change = np.zeros(len(self.sizes), dtype=np.int32)
        change[[source, target]] = -1, 1
        row = own.reindex(self.products, fill_value=0).to_numpy(dtype=float)
        spend = np.maximum((self.spend + np.outer(change, row)).round(2), 0)
        largest = np.minimum(self.largest, spend)  # an upper bound, where it was that customer's
        largest[target] = np.maximum(self.largest[target], row)
        return replace(
            self,
            spend=spend,
            buyers=np.maximum(self.buyers + np.outer(change, row > 0), 0),
            largest=largest,
            sizes=self.sizes + change,
            revenue=self.revenue + change * own.sum(),
        )


def sum_spend(
    spend: sp.csr_array, labels: np.ndarray, count: int, ids: np.ndarray | None = None
) -> GroupSpend:
    """`labels` puts each row of `spend` in one of `count` groups, and `ids` names the columns."""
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
        merits["both"] = totals * share
        ranks = merits.assign(buyers=buyers * share).groupby(groups).rank("first", ascending=False)
        kept = np.unique(products[ranks.min(axis=1) <= max(KEPT_NUMBERS // count**2 // 2, ROWS)])
    columns = pd.Index(kept).get_indexer(products)
    tables = np.zeros((3, count, len(kept)))
    inside = columns >= 0
    tables[:, groups[inside], columns[inside]] = totals[inside], buyers[inside], largest[inside]
    revenue = np.bincount(groups, totals, count)
    named = kept if ids is None else ids[kept]
    return GroupSpend(named, tables[0], tables[1].astype(np.int32), tables[2], sizes, revenue)


def minimum_support(size: int) -> int:
    """The buyers a product needs before its lift counts: 5% of the group, from 3 to 25."""
    return min(max(math.ceil(SUPPORT_SHARE * size), LEAST_SUPPORT), MOST_SUPPORT, size)


def profile(
    totals: GroupSpend,
    groups: list[int],
    *,
    kinds: Sequence[str] = (DESCRIPTIVE, DISCRIMINATIVE),
    rows: int = ROWS,
) -> pd.DataFrame:
    """Tables for some groups together, set against all groups.

    DESCRIPTIVE is ranked by spend, and BY_LIFT by lift, as in the paper. DISCRIMINATIVE is ranked
    by p·log(p/q), with p and q the shares of spend here and overall: by what is both unusual and
    large. Here p leaves out the largest buyer, and what rests on a few comes last.

    Columns: `kind`, `rank`, `product`, `average_spend`, `lift` (that average over everyone's,
    non-buyers included), `spend_share`, `share_lift` (that share over everyone's), `buyers`, and
    `few_buyers`: under five, or one with over half the spend.
    """
    size, revenue = int(totals.sizes[groups].sum()), max(totals.revenue[groups].sum(), 1e-9)
    spend, buyers, few = totals.together(groups)
    overall = np.maximum(totals.spend.sum(axis=0), 1e-9)
    average, share = spend / max(size, 1), spend / revenue
    lift = average / (overall / totals.sizes.sum())
    share_lift = share / (overall / totals.revenue.sum())
    typical = np.maximum(spend - totals.largest[groups].max(axis=0) * (buyers > 1), 0) / revenue

    def supported(lifts: np.ndarray) -> np.ndarray:
        """Where nothing has the support, the best-supported products stand in."""
        raised = lifts > 1 + 1e-9
        support = min(minimum_support(size), buyers[raised].max(initial=0))
        return np.flatnonzero(raised & (buyers >= support))

    def ranked(among: np.ndarray, *falling: np.ndarray) -> np.ndarray:
        return among[np.lexsort([-key[among].astype(float) for key in reversed(falling)])][:rows]

    surprise = typical * np.log(np.maximum(share_lift, 1))
    orders = {
        DESCRIPTIVE: ranked(np.flatnonzero(spend), spend),
        DISCRIMINATIVE: ranked(supported(share_lift), ~few, surprise, spend),
        BY_LIFT: ranked(supported(lift), lift.round(9), spend),
    }
    lengths = [len(orders[kind]) for kind in kinds]
    chosen = np.concatenate([orders[kind] for kind in kinds])
    return pd.DataFrame(
        {
            "kind": np.repeat(kinds, lengths),
            "rank": np.concatenate([np.arange(length) + 1 for length in lengths]),
            "product": totals.products[chosen],
            "average_spend": average[chosen].round(4),
            "lift": lift[chosen].round(4),
            "spend_share": share[chosen].round(6),
            "share_lift": share_lift[chosen].round(4),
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
