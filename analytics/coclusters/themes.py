"""From groups to findings: which blocks are worth listing, and the order that shows them best."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.cluster.hierarchy import fcluster, leaves_list, linkage
from scipy.spatial.distance import pdist
from scipy.special import xlogy
from sklearn.preprocessing import normalize

from analytics.coclusters.counting import compact, group_count, pool

MIN_LIFT = 1.5
MIN_EVIDENCE = 8.0  # nats: about four standard deviations
CUSTOMERS_DIVISOR, MIN_CUSTOMERS = 25, (3, 10)  # so small a part of all, within these bounds
MIN_PRODUCTS = 2
DENSE = 0.5
PAPER_DENSITY = 0.8
MAX_LISTED = 100
CORE_SHARE, BEST_SELLERS = 0.3, 3  # a core product has this share of so many best-sellers' buyers
SAME_THEME = 0.96  # a cosine


@dataclass(frozen=True)
class BlockTable:
    """Statistics of every block, each (K customer groups, L product groups)."""

    ones: np.ndarray
    expected: np.ndarray  # from the customers' activity and the products' popularity alone
    customers: np.ndarray  # (K,)
    products: np.ndarray  # (L,)

    @classmethod
    def count(
        cls, buyers: np.ndarray, customers: np.ndarray, columns: np.ndarray, popularity: np.ndarray
    ) -> "BlockTable":
        """From the (K, products) buyers by group, and each product's share of all purchases."""
        ones = pool(buyers.T, columns, group_count(columns)).T
        share = np.bincount(columns, popularity)
        return cls(ones, np.outer(ones.sum(axis=1), share), customers, np.bincount(columns))

    @cached_property
    def area(self) -> np.ndarray:
        return np.outer(self.customers, self.products)

    @cached_property
    def density(self) -> np.ndarray:
        return self.ones / self.area

    @cached_property
    def lift(self) -> np.ndarray:
        return self.ones / self.expected

    @cached_property
    def evidence(self) -> np.ndarray:
        """The Poisson log-likelihood ratio for a surplus of purchases; 0 where there is none."""
        return np.where(self.lift > 1, xlogy(self.ones, self.lift) - self.ones + self.expected, 0)

    @cached_property
    def stands_out(self) -> np.ndarray:
        """Blocks that activity and popularity do not explain, and that are not down to chance."""
        # In a nearly full matrix no lift can be high, so the odds count where most cells are ones.
        chance = np.minimum(self.expected / self.area, 1)
        fewer_gaps = (self.density >= DENSE) & ((1 - self.density) * MIN_LIFT <= 1 - chance)
        return ((self.lift >= MIN_LIFT) | fewer_gaps) & (self.evidence >= MIN_EVIDENCE)


def same_theme(table: BlockTable) -> np.ndarray:
    """For each product group, a label that it shares with those bought by the same customers.

    With many customers any difference is significant, and a theme's best-seller, which each of
    them can buy only once, would end up in a group of its own. So groups that stand out are joined
    where their surpluses over the customer groups point the same way.
    """
    labels = np.arange(len(table.products))
    themes = np.flatnonzero(table.stands_out.any(axis=0))
    if len(themes) > 1:
        surpluses = (table.lift - 1).T[themes] * np.sqrt(table.ones.sum(axis=1))
        tree = linkage(surpluses, "complete", "cosine")
        labels[themes] = len(labels) + fcluster(tree, 1 - SAME_THEME, "distance")
    return compact(labels)


def long_tail(table: BlockTable, buyers: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Which products even their theme's own customers seldom buy.

    A rare product joins some group on very little evidence. Hundreds of them would bury a sparse
    theme's core, and each would count as a white spot for every member.
    """
    tail = np.zeros(len(columns), dtype=bool)
    for group, lead in enumerate(table.evidence.argmax(axis=0)):
        if table.stands_out[lead, group] and table.density[lead, group] < DENSE:
            members = np.flatnonzero(columns == group)
            fans = buyers[lead, members]
            tail[members] = fans < CORE_SHARE * np.sort(fans)[-BEST_SELLERS:].mean()
    return tail


def choose_blocks(
    table: BlockTable, *, min_density: float | None, themes: int, any_dense: bool
) -> tuple[np.ndarray, float]:
    """The (n, 2) group pairs to list, best first, and the least density that was asked of them.

    With `min_density` every block that dense is listed, as in the paper. Without, a block among
    the first `themes` product groups must stand out, and be half as dense as the typical theme;
    or, with `any_dense`, just be nearly as dense as the densest.
    """
    enough = np.clip(table.customers.sum() // CUSTOMERS_DIVISOR, *MIN_CUSTOMERS)
    listed = np.outer(table.customers >= enough, table.products >= MIN_PRODUCTS)
    limit = None
    if min_density is None and any_dense:
        limit = MAX_LISTED
        min_density = PAPER_DENSITY * table.density[listed].max(initial=0)
    elif min_density is None:
        limit = MAX_LISTED
        listed &= table.stands_out
        listed[:, themes:] = False
        peaks = (table.density * listed).max(axis=0)
        min_density = min(DENSE, np.median(peaks[peaks > 0]) / 2) if peaks.any() else DENSE
    listed &= table.density >= min_density

    # One customer's purchases are not independent, so a small group's evidence counts for less.
    reach = np.minimum(table.customers / np.median(table.customers), 1)[:, None]
    # Every theme comes once before any comes again with other customers.
    interest = np.where(listed, table.evidence * np.sqrt(table.density) * reach, -1)
    repeat = np.arange(len(interest))[:, None] != interest.argmax(axis=0)
    order = np.lexsort((-table.area[listed], -interest[listed], repeat[listed]))
    return np.argwhere(listed)[order[:limit]], float(min_density)


def seriate(table: BlockTable, *, themes: int) -> tuple[np.ndarray, np.ndarray]:
    """New numbers for the groups: related products adjacent, and the themes down the diagonal."""
    surplus = np.maximum(table.ones - table.expected, 0)[:, :themes]
    surplus /= np.sqrt(table.expected[:, :themes])
    columns = np.arange(len(table.products))
    if themes > 2:
        tree = linkage(pdist(normalize(surplus.T)), "average", optimal_ordering=True)
        order = leaves_list(tree)
        lone_last = np.argsort(table.products[order] < MIN_PRODUCTS, kind="stable")
        columns[order[lone_last]] = np.arange(themes)
    place = columns[:themes]
    centre = surplus**2 @ place / np.maximum((surplus**2).sum(axis=1), 1e-12)
    return np.lexsort((centre, place[surplus.argmax(axis=1)])).argsort(), columns
