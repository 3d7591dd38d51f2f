"""White spots: the products of a co-cluster that one of its customers has not bought."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.blocks import map_blocks
from analytics.coclusters.counting import RowSlice, row_slices
from analytics.coclusters.fit import Coclustering

CANDIDATES = 200  # of a co-cluster's products, the most bought; bounds the dense work per slice
# A member has white spots once it has bought that share of what the average one has, and so many.
CORE_SHARE, CORE_PRODUCTS = 0.5, 2


class Candidates(NamedTuple):
    """What one co-cluster has to offer, and to whom."""

    group: int
    members: int
    products: np.ndarray
    offers: np.ndarray  # places in `products`, the most bought first
    buyers: np.ndarray  # of each of `products`

    def core(self, part: RowSlice) -> tuple[np.ndarray, sp.csr_array, np.ndarray]:
        """The slice's rows that really belong, their cells, and how many products each bought.

        Every customer is in some group, even one that resembles none.
        """
        usual = self.buyers.sum() / self.members
        least = max(CORE_SHARE * usual, min(CORE_PRODUCTS, len(self.products) - 1), 1)
        rows = np.flatnonzero(part.groups == self.group)
        cells = part.matrix[rows][:, self.products]
        bought = (cells > 0).sum(axis=1)
        belongs = np.flatnonzero(bought >= least)
        return rows[belongs], cells[belongs], bought[belongs]


def with_earlier_purchases(analysed: sp.csr_array, ever: sp.csr_array) -> sp.csr_array:
    """Positive where analysed, and negative for any further purchase, which is no gap either."""
    return analysed if ever is analysed else 2 * analysed.sign() - ever.sign()


def on_offer_first(result: Coclustering, offerable: np.ndarray) -> Coclustering:
    """List last the co-clusters whose purchases are mostly of products no longer on offer."""
    bygone = []
    for number, (group, _) in enumerate(result.listed):
        products = result.products_of(number)
        buyers = result.buyers[group, products]
        bygone.append(buyers @ offerable[products] < buyers.sum() / 2)
    return replace(result, listed=result.listed[np.argsort(bygone, kind="stable")])


def count_white_spots(
    matrix: sp.csr_array, result: Coclustering, offerable: np.ndarray
) -> np.ndarray:
    """Each co-cluster's gaps in the products on offer that at least one member has bought."""
    slices = row_slices(matrix, result.customer_group)
    return np.sum(list(map_blocks(count_in_rows, slices, _candidates(result, offerable))), axis=0)


def count_in_rows(part: RowSlice, blocks: list[Candidates]) -> np.ndarray:
    cells = (block.core(part)[1][:, block.offers] for block in blocks)
    return np.array([own.shape[0] * own.shape[1] - own.nnz for own in cells], dtype=np.int64)


def _candidates(result: Coclustering, offerable: np.ndarray) -> list[Candidates]:
    blocks = []
    for number, (group, _) in enumerate(result.listed):
        products = result.products_of(number)
        buyers = result.buyers[group, products].astype(int)
        offers = np.flatnonzero(offerable[products] & (buyers > 0))
        blocks.append(Candidates(group, result.blocks.customers[group], products, offers, buyers))
    return blocks


def white_spots(
    matrix: sp.csr_array,
    result: Coclustering,
    *,
    per_member: int = CANDIDATES,
    per_customer: int | None = None,
    offerable: np.ndarray | None = None,
) -> pd.DataFrame:
    """The gaps that most fellow members have filled, at most `per_member` in each co-cluster.

    Columns: `customer` and `product` (positions), `cocluster` (a row of `result.listed`), `buyers`
    and `share` (of the members, for this product), and `bought` (of the co-cluster's products, by
    this customer). `offerable` is a mask over the products; the others are never white spots.
    `matrix` may come from `with_earlier_purchases`.
    """
    offerable = np.ones(matrix.shape[1], dtype=bool) if offerable is None else offerable
    blocks = _candidates(result, offerable)
    limits = min(per_member, per_customer or per_member), per_customer
    found = map_blocks(gaps_in_rows, row_slices(matrix, result.customer_group), blocks, *limits)
    return pd.concat(found, ignore_index=True)


def gaps_in_rows(
    part: RowSlice, blocks: list[Candidates], per_member: int, per_customer: int | None
) -> pd.DataFrame:
    """`white_spots` for one slice of customers."""
    found = [np.empty((6, 0), dtype=np.int32)]
    for number, block in enumerate(blocks):
        members, cells, bought = block.core(part)
        gaps = cells[:, block.offers[:CANDIDATES]].toarray() == 0
        row, offer = np.nonzero(gaps & (gaps.cumsum(axis=1) <= per_member))
        offer = block.offers[offer]
        spot = members[row] + part.first_row, block.products[offer], number
        evidence = block.buyers[offer], bought[row], block.members
        found.append(np.array(np.broadcast_arrays(*spot, *evidence), dtype=np.int32))
    columns = ["customer", "product", "cocluster", "buyers", "bought", "members"]
    spots = pd.DataFrame(np.hstack(found).T, columns=columns)
    spots["share"] = spots["buyers"] / spots.pop("members")
    spots = spots.iloc[np.lexsort((-spots["share"], spots["customer"]))]
    return spots if per_customer is None else spots.groupby("customer").head(per_customer)
