"""Co-clustering a customer × product matrix."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy.sparse as sp

from analytics.coclusters.counting import (
    group_count,
    group_totals,
)
from analytics.coclusters.paco import paco_groups
from analytics.coclusters.search import search_groups
from analytics.coclusters.themes import BlockTable, choose_blocks, long_tail, same_theme, seriate
from analytics.errors import NotEnoughData

NO_GROUP = -1


@dataclass(frozen=True)
class Coclustering:
    """Groups are numbered from 0 in the order of the picture; empty rows and columns have -1."""

    customer_group: np.ndarray
    product_group: np.ndarray
    blocks: BlockTable
    buyers: np.ndarray  # (K, products): how many of each customer group bought each product
    listed: np.ndarray  # (n, 2): each co-cluster's customer and product group, best first
    min_density: float
    has_long_tail: bool  # then the last product group holds the seldom bought products

    def of_listed(self, statistic: np.ndarray) -> np.ndarray:
        """Pick the co-clusters' values from a (K, L) statistic of `blocks`."""
        return statistic[self.listed[:, 0], self.listed[:, 1]]

    @property
    def importance(self) -> np.ndarray:
        """Each co-cluster's density times the logarithm of its area, with the largest at 1."""
        weight = self.of_listed(self.blocks.density * np.log(self.blocks.area))
        return weight / weight.max(initial=1e-12)

    def products_of(self, cocluster: int) -> np.ndarray:
        """A co-cluster's products, from the most to the least bought by its customers."""
        customers, products = self.listed[cocluster]
        members = np.flatnonzero(self.product_group == products)
        return members[np.argsort(-self.buyers[customers, members], kind="stable")]


def cocluster(
    matrix: sp.csr_array,
    *,
    method: str = "themes",
    max_groups: int = 50,
    min_density: float | None = None,
    popularity: np.ndarray | None = None,
    seed: int = 0,
) -> Coclustering:
    """Group the customers (rows) and products (columns); every stored entry is a purchase.

    method: "themes" (see `model`) or "paco", the paper's. Both find the number of groups, up to
        `max_groups` on each axis.
    min_density: list every block this dense, as the paper does with 0.8. By default the threshold
        adapts to the data, and with "themes" a block must also be denser than its totals predict.
    popularity: each product's buyers in a wider population of which these customers are a part.
        What the whole part buys unusually often then counts as a theme.
    """
    buyers = np.bincount(matrix.indices, minlength=matrix.shape[1])
    active, sold = np.diff(matrix.indptr) > 0, buyers > 0
    if active.sum() < 2 or sold.sum() < 2:
        raise NotEnoughData(
            "Co-clusters need at least 2 customers and 2 products with positive spend; "
            f"these sales have {active.sum()} and {sold.sum()}."
        )
    bought = _purchases(matrix, active, sold)
    popularity = buyers if popularity is None else popularity
    popularity = popularity[sold] / popularity.sum()
    rng = np.random.default_rng(seed)
    if method == "paco":
        rows, columns = paco_groups(bought, max_groups=max_groups, rng=rng)
    elif method == "themes":
        rows, columns = search_groups(bought, popularity, max_groups=max_groups, rng=rng)
    else:
        raise ValueError(f"method must be 'themes' or 'paco', not {method!r}")

    sizes = np.bincount(rows)
    group_buyers = group_totals(bought, rows, len(sizes))
    tabulate = partial(BlockTable.count, group_buyers, sizes, popularity=popularity)
    themes = group_count(columns)
    if method == "themes":
        columns = same_theme(tabulate(columns))[columns]
        themes = group_count(columns)
        columns = np.where(long_tail(tabulate(columns), group_buyers, columns), themes, columns)

    row_number, column_number = seriate(tabulate(columns), themes=themes)
    rows, columns = row_number[rows], column_number[columns]
    group_buyers = group_buyers[row_number.argsort()]
    table = BlockTable.count(group_buyers, np.bincount(rows), columns, popularity)
    listed, min_density = choose_blocks(
        table, min_density=min_density, themes=themes, any_dense=method == "paco"
    )
    return Coclustering(
        customer_group=_spread(rows, active, NO_GROUP),
        product_group=_spread(columns, sold, NO_GROUP),
        blocks=table,
        buyers=_spread(group_buyers, sold, 0),
        listed=listed,
        min_density=min_density,
        has_long_tail=group_count(columns) > themes,
    )


def _purchases(matrix: sp.csr_array, active: np.ndarray, sold: np.ndarray) -> sp.csr_array:
    """Ones in place of the entries, without the empty rows and columns."""
    indices, pointers = sp.safely_cast_index_arrays(matrix)
    if not sold.all():
        indices = (np.cumsum(sold, dtype=indices.dtype) - 1)[indices]
    return sp.csr_array(
        (np.ones(matrix.nnz, dtype=np.float32), indices, pointers[np.append(True, active)]),
        shape=(active.sum(), sold.sum()),
    )


def _spread(values: np.ndarray, present: np.ndarray, fill: int) -> np.ndarray:
    spread = np.full((*values.shape[:-1], len(present)), fill, dtype=values.dtype)
    spread[..., present] = values
    return spread
