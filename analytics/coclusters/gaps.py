"""White spots: the products of a co-cluster that one of its customers has not bought."""

from functools import partial

import numpy as np
import pandas as pd
import scipy.sparse as sp

from analytics.coclusters.counting import ROWS_PER_SLICE, Mapper, label_slices, row_slices
from analytics.coclusters.fit import Coclustering

CANDIDATES = 200  # of a co-cluster's products, the most bought; bounds the dense work per slice


def white_spots(
    matrix: sp.csr_array,
    result: Coclustering,
    *,
    per_member: int = CANDIDATES,
    per_customer: int | None = None,
    offerable: np.ndarray | None = None,
    mapper: Mapper = map,
) -> pd.DataFrame:
    """The gaps that most fellow members have filled, at most `per_member` in each co-cluster.

    Columns: `customer` and `product` (positions), `cocluster` (a row of `result.listed`), `buyers`
    and `share` (of the members, for this product), and `bought` (of the co-cluster's products, by
    this customer). `offerable` is a mask over the products; the others are never white spots.
    """
    offerable = np.ones(matrix.shape[1], dtype=bool) if offerable is None else offerable
    blocks = []
    for number, (group, _) in enumerate(result.listed):
        products = result.products_of(number)
        buyers = result.buyers[group, products].astype(int)
        offers = np.flatnonzero(offerable[products] & (buyers > 0))[:CANDIDATES]
        blocks.append((group, products, offers, buyers[offers], result.blocks.customers[group]))
    find = partial(
        gaps_in_rows,
        blocks=blocks,
        per_member=min(per_member, per_customer or per_member),
        per_customer=per_customer,
    )
    starts = range(0, matrix.shape[0], ROWS_PER_SLICE)
    found = mapper(find, row_slices(matrix), label_slices(result.customer_group), starts)
    return pd.concat(found, ignore_index=True)


def gaps_in_rows(
    matrix: sp.csr_array,
    groups: np.ndarray,
    first_row: int,
    *,
    blocks: list[tuple[int, np.ndarray, np.ndarray, np.ndarray, int]],
    per_member: int,
    per_customer: int | None,
) -> pd.DataFrame:
    """`white_spots` for one slice of customers."""
    found = [np.empty((6, 0), dtype=np.int32)]
    for number, (group, products, offers, buyers, size) in enumerate(blocks):
        members = np.flatnonzero(groups == group)
        block = matrix[members][:, products]
        gaps = block[:, offers].toarray() == 0
        row, offer = np.nonzero(gaps & (gaps.cumsum(axis=1) <= per_member))
        spot = members[row] + first_row, products[offers[offer]], number
        evidence = buyers[offer], np.diff(block.indptr)[row], size
        found.append(np.array(np.broadcast_arrays(*spot, *evidence), dtype=np.int32))
    columns = ["customer", "product", "cocluster", "buyers", "bought", "members"]
    spots = pd.DataFrame(np.hstack(found).T, columns=columns)
    spots["share"] = spots["buyers"] / spots.pop("members")
    spots = spots.iloc[np.lexsort((-spots["share"], spots["customer"]))]
    return spots if per_customer is None else spots.groupby("customer").head(per_customer)
