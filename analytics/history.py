"""The sales history as arrays: what every method starts from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import scipy.sparse as sp


@dataclass(frozen=True)
class History:
    """Lines up to the as-of date, with the customers and products they point at.

    Methods work with positions: row i of `customers` is row i of every matrix, and row j of
    `products` is column j. Both are sorted by id, and may hold entries without lines.

    lines: `customer` and `product` (positions), `day` (days since 1970-01-01, NaN where the line
        has no date), `revenue`, `quantity`, `cost` (NaN where unknown) and `order` (a code per
        order; per customer and day where the file names no orders). Sorted by day, then as loaded.
    customers: `id`, `name` (the id where there is none), `industry`, `turnover`,
        `industry_growth`, `employees`, `region`, `owner`, `latitude`, `longitude`.
    attributes: the customers' further columns, by header, row for row.
    products: `id`, `name`, `label` (a name that no other sold product has), `family` (a number
        shared by the sizes of one product), `discontinued` (true where the product table says so),
        and `category` (the broadest level, or missing). Above the level `product` these are the
        level's values.
    hierarchy: for each product, one column per broader level, the broadest first.
    today: the as-of day, or None where no line has a date.
    """

    lines: pd.DataFrame
    customers: pd.DataFrame
    attributes: pd.DataFrame
    products: pd.DataFrame
    hierarchy: pd.DataFrame
    today: int | None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.customers), len(self.products)

    @cached_property
    def spend(self) -> sp.csr_array:
        """Net revenue per customer and product, to the cent, cells at or below zero dropped."""
        cells = self.lines["customer"].to_numpy(), self.lines["product"].to_numpy()
        matrix = sp.coo_array((self.lines["revenue"].to_numpy(), cells), shape=self.shape).tocsr()
        matrix.data = np.maximum(matrix.data.round(2), 0)
        matrix.eliminate_zeros()
        return matrix

    def renumbered(self, successor: np.ndarray) -> "History":
        """The history with each product's lines given to `successor[product]`."""
        if (successor == np.arange(len(successor))).all():
            return self
        product = successor[self.lines["product"]].astype(np.int32)
        return replace(self, lines=self.lines.assign(product=product))

    def until(self, day: int) -> "History":
        """The history as it stood at the end of `day`. Undated lines count as past."""
        return replace(self, lines=self.lines[~(self.lines["day"] > day)], today=day)
