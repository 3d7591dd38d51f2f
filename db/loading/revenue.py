"""A line's revenue and cost: from a column, or from quantity, price and discount."""

import re
from functools import cached_property

import numpy as np

from db.loading.choices import Answer, Unclear
from db.loading.columns import Candidate, Roles, candidates, determines
from db.loading.findings import listed
from db.loading.values import Values
from db.reading.dates import is_dated
from db.reading.meanings import HINTED, is_decoy, meanings, squeeze
from db.reading.numbers import is_numeric
from db.reading.table import Column

NET, PLAIN, GROSS = 90, 70, 50  # the least score of each kind of amount
PAID_PRICE = 60  # a lower score is a list price
MOSTLY = 0.95


def agree(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two amounts are the same, up to rounding, on nearly all rows that have both."""
    both = ~np.isnan(first + second)
    close = np.abs(first - second) <= 0.011 + 0.002 * np.abs(second)
    return bool(both.any() and close[both].mean() >= MOSTLY)


class Amounts:
    """`list_prices` and `list_costs` are per unit and row, from the product table."""

    def __init__(
        self, roles: Roles, values: Values, list_prices: np.ndarray, list_costs: np.ndarray
    ) -> None:
        self.roles, self.values, self.table = roles, values, roles.table
        self.findings, self.reading = values.findings, values.reading
        self.list_prices, self.list_costs = list_prices, list_costs

    def revenue(self) -> np.ndarray:
        roles = self.roles
        if roles.open("revenue") and not roles.chosen.get("price") and (header := self._choose()):
            roles["revenue"] = header
        if "revenue" in roles:
            return self._stated(roles["revenue"])
        if "price" in roles or not np.isnan(self.list_prices).all():
            return self._computed()
        credit, debit = (candidates(self.table, side) for side in ("credit", "debit"))
        if credit:
            sides = [self.values.numbers(found[0].header) for found in (credit, debit) if found]
            self.reading.formula = " − ".join(found[0].header for found in (credit, debit) if found)
            net = np.nan_to_num(sides[0]) - (np.nan_to_num(sides[1]) if debit else 0)
            return np.where(np.isnan(sides).all(axis=0), np.nan, net)
        return self._stated(self._by_content())

    def cost(self, revenue: np.ndarray) -> np.ndarray:
        roles, product = self.roles, self.table[self.roles["product"]]
        if roles.open("cost") and roles.open("unit_cost") and "quantity" in roles:
            # A bare "Cost" that ignores the quantity is per unit.
            for score, header in roles.free("cost")[:1]:
                if score < NET and self._per_unit(self.table[header], product):
                    roles["unit_cost"] = header
        for role in ("cost", "unit_cost"):
            roles.settle(role)
        if "cost" not in roles and "unit_cost" not in roles:
            roles.settle("profit")
        cost = self.list_costs * self._units
        for role in ("profit", "unit_cost", "cost"):
            if role in roles:
                found = self.values.numbers(roles[role], vital=False)
                if role != "cost":
                    found = revenue - found if role == "profit" else found * self._units
                cost = np.where(np.isnan(found), cost, found)
        return cost

    @cached_property
    def quantity(self) -> np.ndarray:
        if "quantity" not in self.roles:
            return np.full(len(self.table), np.nan)
        return self.values.numbers(self.roles["quantity"], vital="revenue" not in self.roles)

    @property
    def _units(self) -> np.ndarray | float:
        return self.quantity if "quantity" in self.roles else 1

    def _peek(self, header: str) -> np.ndarray:
        return self.values.numbers(header, vital=False)

    @cached_property
    def _worked_out(self) -> list[np.ndarray]:
        """Quantity × price, and the same less each reading of each discount; empty without them."""
        if "price" not in self.roles or "quantity" not in self.roles:
            return []
        gross = self._peek(self.roles["price"]) * self._peek(self.roles["quantity"])
        return [gross, *self._discounted(gross)]

    def _discounted(self, gross: np.ndarray) -> list[np.ndarray]:
        headers = (c.header for kind in DISCOUNTS for c in candidates(self.table, kind))
        cuts = [np.abs(np.nan_to_num(self._peek(header))) for header in headers]
        return [
            net
            for cut in cuts
            if cut.any()
            for net in (gross * (1 - cut), gross * (1 - cut / 100), gross - np.sign(gross) * cut)
        ]

    def _is_worked_out(self, header: str) -> bool:
        return any(agree(self._peek(header), amount) for amount in self._worked_out)

    def _choose(self) -> str | None:
        found = self.roles.free("revenue")
        self._take_amount_as_quantity(found)
        found = [c for c in found if c.header not in self.roles.values()]
        of_lines = [c for c in found if not self._of_order(c.header)]
        if len(of_lines) > 1 or self._worked_out:
            of_lines = [c for c in of_lines if not self._of_customer(c.header)]
        if (
            found
            and not of_lines
            and "price" not in self.roles
            and np.isnan(self.list_prices).all()
        ):
            raise Unclear(
                f'{self.table.name}: "{found[0].header}" is the total of a whole order, not of its '
                "lines, and there is no line amount or price.",
                [Answer("Share each order's total among its lines", *_as_revenue(found[0].header))],
                "Export the line amounts too, or share each total among its order's lines with "
                f'--column "revenue={found[0].header}"',
            )
        least = next((s for s in (NET, PLAIN, GROSS) if of_lines and of_lines[0].score >= s), 0)
        best = [c.header for c in of_lines if c.score >= least]
        paid = self._worked_out and meanings(self.roles["price"]).get("price", 0) >= PAID_PRICE
        if not best or (least == GROSS and paid):
            return None
        if not least and (fitting := [header for header in best if self._is_worked_out(header)]):
            best = fitting
        elif not least and paid:
            raise Unclear(
                f'{self.table.name}: revenue may be "{best[0]}" or quantity × "{self.roles["price"]}",'
                " and the two differ.",
                [
                    *(Answer(header, *_as_revenue(header)) for header in best),
                    Answer("Quantity × price", "column", "revenue="),
                ],
            )
        elif least < PLAIN:
            doubt = "may include tax or come before discounts" if least else "is only a guess"
            self.findings.warn(f'"{best[0]}" was taken as revenue, and {doubt}. Check the total.')
        return self._one_of(best)

    def _one_of(self, headers: list[str]) -> str:
        """Drop copies, and amounts that are another plus its tax or before its discount."""
        fullest = max(self.table[header].filled for header in headers)
        left: list[str] = []
        for header in sorted(headers, key=lambda h: self.table[h].filled < fullest):
            if not any(agree(self._peek(header), self._peek(kept)) for kept in left):
                left.append(header)
        left = [h for h in left if not any(self._inflates(h, o) for o in left if o != h)] or left
        # An amount in the company's own currency beside the same in the document's
        at_home = [h for h in headers if re.search(r"(?i)lcy|\bmw\b|home|company|local|conver", h)]
        if len(left) == 1 or len(at_home) == 1:
            return at_home[0] if len(at_home) == 1 else left[0]
        sums = {header: f"{np.nansum(self._peek(header)):,.2f}" for header in left}
        rivals = " or ".join(f'"{header}" (sum {total})' for header, total in sums.items())
        raise Unclear(
            f"{self.table.name}: the revenue column may be {rivals}.",
            [Answer(f"{header}: {total}", *_as_revenue(header)) for header, total in sums.items()],
        )

    def _inflates(self, header: str, other: str) -> bool:
        amount, smaller = self._peek(header), self._peek(other)
        taxes = [np.nan_to_num(self._peek(c.header)) for c in candidates(self.table, "tax")]
        taxed = [t for tax in taxes for t in (smaller + tax, smaller * (1 + tax / 100))]
        return any(agree(amount, with_tax) for with_tax in taxed) or any(
            agree(net, smaller) for net in self._discounted(amount)
        )

    def _take_amount_as_quantity(self, found: list[Candidate]) -> None:
        """In much of Europe's English, "Amount" is how many."""
        roles = self.roles
        amount = next((c.header for c in found if squeeze(c.header) == "amount"), None)
        if not amount or not roles.open("quantity") or "price" not in roles:
            return
        units, price = self._peek(amount), self._peek(roles["price"])
        with np.errstate(divide="ignore", invalid="ignore"):
            multiple = agree(units, np.maximum(np.abs(np.round(units / price)), 1) * price)
        if agree(units, np.round(units)) and not multiple and np.nanmedian(units) < 1000:
            roles["quantity"] = amount
            self.findings.warn(f'"{amount}" holds whole numbers, and was taken as the quantity.')

    def _of_order(self, header: str) -> bool:
        """Whether a column repeats one figure for a whole order, or has it on one line only."""
        if self._order_lines is None or self._is_worked_out(header):
            return False
        later, first = self._order_lines
        column = self.table[header]
        stated = ~column.blank[first]
        alike = (column.codes[later] == column.codes[first]) | column.blank[later]
        if not stated.any() or alike[stated].mean() < 0.99:
            return False
        named = re.search("order|invoice|auftrag|rechnung|commande|factur|pedido", squeeze(header))
        if named or self._worked_out or column.blank[later].all():
            return True
        product = self.table[self.roles["product"]]
        return len(np.unique(column.codes[first])) >= 3 and determines(product, column) < 1

    @cached_property
    def _order_lines(self) -> tuple[np.ndarray, np.ndarray] | None:
        """The lines whose product is not that of their order's first line, and those first lines."""
        order, product = self.roles.column("order"), self.table[self.roles["product"]]
        if order is None:
            return None
        first = np.zeros(len(order.values), np.int32)
        first[order.codes[::-1]] = np.arange(len(order), dtype=np.int32)[::-1]
        firsts = first[order.codes]
        later = np.flatnonzero((product.codes != product.codes[firsts]) & ~order.blank)
        return (later, firsts[later]) if len(later) else None

    def _of_customer(self, header: str) -> bool:
        customer = self.table[self.roles["customer"]]
        repeated = len(customer) >= max(2 * len(customer.values), 6)
        constant = repeated and determines(customer, self.table[header]) == 1
        return constant and not self._is_worked_out(header)

    def _stated(self, header: str) -> np.ndarray:
        revenue = self.values.numbers(header)
        if self._of_order(header):
            order = self.table[self.roles["order"]]
            totals = np.full(len(order.values), np.nan)
            np.fmax.at(totals, order.codes, revenue)
            self.findings.warn(
                f'"{header}" is a whole order\'s total. It was counted once, in equal shares.'
            )
            return np.where(order.blank, revenue, (totals / order.counts)[order.codes])
        if not self._worked_out:
            return revenue
        gross, *discounted = self._worked_out
        taxes = [np.nan_to_num(self._peek(c.header)) for c in candidates(self.table, "tax")]
        if not agree(revenue, gross):
            if any(tax.any() and agree(revenue, gross + tax) for tax in taxes):
                self.findings.warn(
                    f'"{header}" includes tax. For quantity × price instead, choose no revenue '
                    "column (--column revenue=)."
                )
            return revenue
        if discounted and not any(agree(revenue, net) for net in discounted):
            self.findings.warn(f'"{header}" is quantity × price, with no discount taken off.')
        return np.where(self.table[header].blank, gross, revenue)

    def _computed(self) -> np.ndarray:
        roles, price = self.roles, self.list_prices
        label = "the product table's price"
        if "price" in roles:
            label = roles["price"]
            price = self.values.numbers(label)
            if 0 < meanings(label).get("price", 0) < PAID_PRICE and "price" not in roles.chosen:
                self.findings.warn(f'"{label}" was taken as the price paid. Check the total.')
            if "quantity" in roles and "price" not in roles.chosen and self._is_line_total(price):
                self.findings.warn(f'"{label}" grows with the quantity, and was taken as revenue.')
                roles["revenue"] = roles.pop("price")
                return price
            price = np.where(self.table[label].blank, self.list_prices, price)
        if "quantity" not in roles:
            self.findings.warn(f"{self.table.name} has no quantity, so each line counts as one.")
        self.reading.formula = f"{roles['quantity']} × {label}" if "quantity" in roles else label
        gross = price * self._units
        # Some systems mark a return in both columns.
        return self._less_discount(np.where((price < 0) & (self._units < 0), -gross, gross))

    def _is_line_total(self, price: np.ndarray) -> bool:
        if re.search("unit|each|einzel|stuck", squeeze(self.roles["price"])):
            return False
        product, quantity = self.table[self.roles["product"]].codes, self.quantity
        other = np.zeros(product.max() + 1, int)
        other[product] = np.arange(len(product))
        rows = np.flatnonzero((np.abs(quantity - quantity[other[product]]) > 0) & (price != 0))
        twins = other[product[rows]]
        return len(rows) >= 3 and agree(
            price[rows] * quantity[twins], price[twins] * quantity[rows]
        )

    def _less_discount(self, gross: np.ndarray) -> np.ndarray:
        roles = self.roles
        if not any(roles.chosen.get(role) for role in DISCOUNTS):
            self._find_discount()
        if header := roles.get("discount_percent"):
            gross = gross * (1 - np.abs(np.nan_to_num(self.values.fractions(header))))
            self.reading.formula = f"{self.reading.formula} less {header} in percent"
        if header := roles.get("discount_amount"):
            gross = gross - np.sign(gross) * np.abs(np.nan_to_num(self.values.numbers(header)))
            self.reading.formula = f"{self.reading.formula} less {header}"
        return gross

    def _find_discount(self) -> None:
        found = [
            (kind, header)
            for kind in DISCOUNTS
            for _, header in self.roles.free(kind)
            if self.roles.open(kind) and np.nan_to_num(self._peek(header)).any()
        ]
        if any(role in self.roles.chosen for role in DISCOUNTS):
            found = [(kind, header) for kind, header in found if kind != "discount"]
        for kind, header in found:
            size = np.nanmax(np.abs(self._peek(header)))
            parsed = self.values.parsed(header)
            if parsed.percent or (kind == "discount" and size <= 1 and not parsed.currencies):
                kind = "discount_percent"
            elif kind == "discount" and (
                size > 100 or parsed.currencies or "item" in squeeze(header)
            ):
                kind = "discount_amount"
            if (
                kind != "discount_percent"
                and self._of_order(header)
                and "line" not in squeeze(header)
            ):
                if kind == "discount_amount" or self.table[header].filled < 1:
                    self.findings.warn(
                        f'"{header}" belongs to whole orders, and was not taken off.'
                    )
                    continue
            if kind == "discount":
                raise Unclear(
                    f'{self.table.name}: the discount in "{header}", up to {size:g}, may be a '
                    "percentage or an amount.",
                    [
                        Answer("A percentage", "column", f"discount_percent={header}"),
                        Answer("An amount per line", "column", f"discount_amount={header}"),
                    ],
                )
            self.roles[kind] = header
            return

    def _per_unit(self, cost: Column, product: Column) -> bool:
        quantity = self.table[self.roles["quantity"]]
        return determines(product, cost) > 0.8 > determines(product, quantity)

    def _by_content(self) -> str:
        """The only column of amounts with cents, where no header tells."""
        numeric = [
            header
            for header, column in self.table.columns.items()
            if header not in self.roles.values() and is_numeric(column) and not is_dated(column)
        ]
        likely = [
            header
            for header in numeric
            if max(meanings(header).values(), default=0) <= HINTED
            and not is_decoy(header, "revenue")
            and (np.nan_to_num(self._peek(header)) % 1).any()
        ]
        if len(likely) == 1 and self.roles.open("revenue"):
            self.findings.warn(
                f'"{likely[0]}" was taken as revenue by its content. Check the total.'
            )
            self.roles["revenue"] = likely[0]
            return likely[0]
        numeric += [self.roles["quantity"]] if "quantity" in self.roles else []
        raise Unclear(
            f"{self.table.name} has no column that looks like revenue or a price. Its columns are "
            f"{listed(self.table.headers, 30)}.",
            [Answer(header, *_as_revenue(header)) for header in numeric],
            "Name it with --column revenue=HEADER, or give the prices with --products",
        )


DISCOUNTS = ("discount_percent", "discount_amount", "discount")


def _as_revenue(header: str) -> tuple[str, str]:
    return "column", f"revenue={header}"
