"""How the figures of a sales table relate to each other, which tells more than their headers."""

from functools import cached_property

import numpy as np
import pandas as pd

from db.intake.interpreting.columns.roles import Roles, candidates, determines
from db.intake.interpreting.headers.meanings import has_term, is_term, squeeze
from db.intake.interpreting.values import Values
from db.intake.reading.table import Column

DISCOUNTS = ("discount_percent", "discount_amount", "discount")
MOSTLY, ALWAYS = 0.95, 0.9999
CENT, RELATIVE_ERROR = 0.011, 0.002  # what rounding a price or an amount may change


def agree(first: np.ndarray, second: np.ndarray, share: float = MOSTLY) -> bool:
    """Whether two amounts are the same, up to rounding, on that share of the rows with both."""
    both = ~np.isnan(first + second)
    close = np.abs(first - second) <= CENT + RELATIVE_ERROR * np.abs(second)
    return bool(both.any() and close[both].mean() >= share)


class Figures:
    """`catalogue` holds the product table's facts; `list_prices` and `list_costs` are per row."""

    def __init__(
        self,
        roles: Roles,
        values: Values,
        customer: Column,
        product: Column,
        catalogue: pd.DataFrame,
    ) -> None:
        self.roles, self.values, self.table = roles, values, roles.table
        self.findings, self.reading = values.findings, values.reading
        self.customer, self.product = customer, product
        listed = catalogue.reindex(index=product.texts, columns=["price", "unit_cost"])
        self.list_prices, self.list_costs = listed.to_numpy(float).T[:, product.codes]

    def __getitem__(self, header: str) -> np.ndarray:
        """A column's numbers, for comparing: no doubt about them is worth a question."""
        return self.values.numbers(header, vital=False)

    def every(self, *meanings: str) -> list[np.ndarray]:
        """The sizes in each column of these meanings that is not all zero."""
        headers = (c.header for meaning in meanings for c in candidates(self.table, meaning))
        sizes = (np.abs(np.nan_to_num(self[header])) for header in headers)
        return [size for size in sizes if size.any()]

    @property
    def discount_is_named(self) -> bool:
        return any(self.roles.chosen.get(role) for role in DISCOUNTS)

    @property
    def has_price(self) -> bool:
        return "price" in self.roles or not np.isnan(self.list_prices).all()

    @cached_property
    def worked_out(self) -> list[np.ndarray]:
        """Quantity × price, then the same less each reading of each discount."""
        if "price" not in self.roles or "quantity" not in self.roles:
            return []
        gross = self[self.roles["price"]] * self[self.roles["quantity"]]
        return [gross, *self.discounted(gross)]

    def is_worked_out(self, header: str) -> bool:
        return any(agree(self[header], amount) for amount in self.worked_out)

    def discounted(self, gross: np.ndarray) -> list[np.ndarray]:
        return [
            net
            for cut in self.every(*DISCOUNTS)
            for net in (gross * (1 - cut), gross * (1 - cut / 100), gross - np.sign(gross) * cut)
        ]

    def taxed(self, net: np.ndarray) -> list[np.ndarray]:
        return [
            gross
            for tax in self.every("tax")
            for gross in (net + np.sign(net) * tax, net * (1 + tax / 100), net * (1 + tax))
        ]

    def of_order(self, header: str) -> bool:
        """Whether a column repeats one figure for a whole order, or has it on one line only."""
        named = has_term(header, "of_order")
        if has_term(header, "of_line") or not (named or "order" in self.roles or self.worked_out):
            return False
        later, first = self._order_lines
        column = self.table[header]
        stated = ~column.blank[first]
        alike = (column.codes[later] == column.codes[first]) | column.blank[later]
        if not stated.any() or alike[stated].mean() < 0.99 or self.is_worked_out(header):
            return False
        if named or self.worked_out or column.blank[later].all():
            return True
        amounts = len(np.unique(column.codes[first]))
        if is_term(header, "any_total"):
            return amounts >= 2 or "total" in squeeze(header)
        return amounts >= 3 and determines(self.product, column) < 1

    def of_customer(self, header: str) -> bool:
        customer = self.customer
        repeated = len(customer) >= max(2 * len(customer.values), 6)
        constant = repeated and determines(customer, self.table[header]) == 1
        return constant and not self.is_worked_out(header)

    def shared(self, of_orders: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Each order's figure, once, shared among its lines by their weights."""
        totals, whole = self.once_per_order(of_orders), np.bincount(self.orders, weights)
        return (totals / np.where(whole > 0, whole, 1))[self.orders] * weights

    def once_per_order(self, of_orders: np.ndarray) -> np.ndarray:
        totals = np.full(self.orders.max() + 1, np.nan)
        np.fmax.at(totals, self.orders, of_orders)
        return totals

    @cached_property
    def twins(self) -> np.ndarray:
        """For each row, another row of its product: the one before it, if there is one."""
        order = np.argsort(self.product.codes, kind="stable")
        same = np.diff(self.product.codes[order]) == 0
        twins = np.arange(len(order))
        twins[order[1:][same]] = order[:-1][same]
        return twins

    @cached_property
    def orders(self) -> np.ndarray:
        """A code per order. Without order numbers, an order is a customer's day."""
        key = self.customer.codes.astype(np.int64)
        for column in filter(None, map(self.roles.column, ("order", "date"))):
            key = pd.factorize(key * len(column.values) + column.codes)[0]
        return key

    @cached_property
    def _order_lines(self) -> tuple[np.ndarray, np.ndarray]:
        """The lines whose product is not that of their order's first line, and those first ones."""
        product, rows = self.product, np.arange(len(self.table))
        sold = rows[~product.blank][::-1]
        first = np.zeros(self.orders.max() + 1, int)
        first[self.orders[sold]] = sold
        firsts = first[self.orders]
        later = rows[(product.codes != product.codes[firsts]) & ~product.blank]
        return later, firsts[later]
