"""The change in revenue, split by its cause: a price-volume bridge on cells of account and product.

An account is new if it ordered in the current period and not in the earlier one, and lost the
other way round, whatever the products. At the other accounts a product is taken up or dropped if
its net revenue is positive in one of the periods only. On the rest, with price p = revenue /
quantity q,

    price = (p₁ − p₀) × q₁,   volume = change − price = (q₁ − q₀) × p₀.

Without a positive quantity in both periods, or with prices too far apart to be of one unit, all
of a cell's change is volume. As each cell is judged alone, the bridges of any breakdown add up to
the bridge of the whole.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.sales.comparison import Comparison
from analytics.sales.ledger import Side

HALF_CENT = 0.005
# Beyond it the unit has changed, or the code stands for anything: a manual entry, postage.
LARGEST_PRICE_FACTOR = 3
LEAST_QUANTITY = 1e-9  # below it, sales and returns have cancelled out


@dataclass(frozen=True)
class Bar:
    label: str
    meaning: str


PARTS = {
    "new": Bar("New accounts", "Ordered in this period, and not in the earlier one."),
    "lost": Bar("Lost accounts", "Ordered in the earlier period, and not in this one."),
    "taken-up": Bar("Products taken up", "By accounts that ordered in both periods."),
    "dropped": Bar("Products dropped", "By accounts that ordered in both periods."),
    "price": Bar("Price", "What the same account now pays for the same product."),
    "volume": Bar("Volume", "How much the same account buys of the same product."),
    "rest": Bar("Price and volume", "Same accounts, same products. No quantities are loaded."),
}
WHOLE_CELLS = ("new", "lost", "taken-up", "dropped")  # in the order in which they claim a cell


class Bridge:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison, self._ledger = comparison, comparison.ledger
        self._counted = "quantity" in self._ledger.columns
        names = (*WHOLE_CELLS, *(("price", "volume") if self._counted else ("rest",)))
        self.parts = {name: PARTS[name] for name in names}

    @cached_property
    def amounts(self) -> dict[str, float]:
        """They add up to the change in revenue, to the cent."""
        sums = np.bincount(self._cause, self._change, len(WHOLE_CELLS) + 1).tolist()
        if self._counted:
            price = float(self._price.sum())
            sums[-1:] = price, sums[-1] - price
        cents = np.rint(np.array(sums) * 100)
        current, previous = self._comparison.total("revenue")
        # Amounts with fractions of a cent leave a remainder, which the largest part takes.
        cents[np.abs(sums).argmax()] += round((current - previous) * 100) - cents.sum()
        return dict(zip(self.parts, (cents / 100 + 0.0).tolist(), strict=True))

    def cells(self, part: str) -> pd.Series:
        """What each of a part's cells adds to it, by the cell's code."""
        cause = WHOLE_CELLS.index(part) if part in WHOLE_CELLS else len(WHOLE_CELLS)
        effect, inside = self._change, self._cause == cause
        if part in ("price", "volume"):
            effect = self._price if part == "price" else effect - self._price
        if part == "price":
            inside &= effect != 0
        return pd.Series(effect[inside], self._cells.index[inside])

    def rows(self, part: str, side: Side) -> pd.DataFrame:
        """As `Comparison.sums`, of a part's cells only, with the `effect` that they have on it."""
        effect = self.cells(part)
        cells = self._comparison.sums("cell").loc[effect.index].assign(effect=effect)
        return cells.groupby(self._ledger.cell_keys[side][effect.index]).sum()

    @cached_property
    def _cells(self) -> pd.DataFrame:
        return self._comparison.sums("cell", ("revenue", "quantity", "uncounted"))

    @cached_property
    def _change(self) -> np.ndarray:
        return (self._cells["revenue"] - self._cells["previous"]).to_numpy()

    @cached_property
    def _cause(self) -> np.ndarray:
        """Each cell's place in WHOLE_CELLS, or the next for the rest."""
        compared, customer = self._comparison, self._ledger.cell_keys["customer"]
        both = [compared.current, compared.previous]
        if "product" in compared.scope:
            periods = compared.periods.current, compared.periods.previous
            both = [self._ledger.lines(period, {}) for period in periods]
        active, was_active = (lines.active()[customer[self._cells.index]] for lines in both)
        bought, was_bought = (
            self._cells[c].to_numpy() >= HALF_CENT for c in ("revenue", "previous")
        )
        causes = [
            active > was_active,
            active < was_active,
            bought > was_bought,
            bought < was_bought,
        ]
        return np.select(causes, range(len(causes)), len(causes))

    @cached_property
    def _price(self) -> np.ndarray:
        cell = {name: values.to_numpy() for name, values in self._cells.items()}
        priced = (self._cause == len(WHOLE_CELLS)) & (cell["previous"] >= HALF_CENT)
        priced &= np.minimum(cell["quantity"], cell["previous_quantity"]) > LEAST_QUANTITY
        if "uncounted" in cell:
            priced &= cell["uncounted"] + cell["previous_uncounted"] == 0
        with np.errstate(all="ignore"):
            at_old_price = cell["quantity"] * cell["previous"] / cell["previous_quantity"]
            factor = cell["revenue"] / at_old_price
        priced &= (factor < LARGEST_PRICE_FACTOR) & (factor > 1 / LARGEST_PRICE_FACTOR)
        return np.where(priced, cell["revenue"] - at_old_price, 0).round(2)
