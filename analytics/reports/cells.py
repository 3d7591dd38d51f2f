"""A column's values as the cells of a CSV file, in which text stays text.

Arrow writes the ordinary values, many at a time. The functions for one value say what is right,
and write the others.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytics.reports.report import Column

FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
# A CRM would keep an apostrophe as part of a name such as "+Plus Bau". So in its files only what is
# plainly a formula gets one: "=" first, or a sign and then a function's call or a program's link.
PLAIN_FORMULA = re.compile(r"\s*([=＝]|[+\-@＋－＠].*(\w\(|\|.*!))", re.DOTALL)
NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
MONEY_DECIMALS, DECIMALS = 2, 6
# Below this many of the last decimal, a double is off by less than NEAR_HALF.
MOST_UNITS, NEAR_HALF = 1e12, 1e-3


def as_text(value: object, formula: re.Pattern[str] = FORMULA) -> str:
    """The cell with an apostrophe before it, where a spreadsheet would run it as a formula."""
    text = str(value)
    return f"'{text}" if formula.match(text) and not NEGATIVE_NUMBER.fullmatch(text) else text


@dataclass(frozen=True)
class CellWriter:
    delimiter: str  # a semicolon brings a decimal comma
    formula: re.Pattern[str]

    def cell(self, column: Column, value: Any) -> str:
        if value is None:
            return ""
        if column.kind in ("text", "date"):
            return self.quoted(as_text(value, self.formula))
        if column.kind == "time":
            return f"{value:%Y-%m-%d %H:%M:%S}"
        if column.kind == "money":
            text = f"{value:z.{MONEY_DECIMALS}f}"
        else:
            text = f"{value:z.{DECIMALS}f}".rstrip("0").rstrip(".")
        return text.replace(".", ",") if self.delimiter == ";" else text

    def quoted(self, text: str) -> str:
        """As RFC 4180 has it."""
        if self.delimiter in text or '"' in text or "\n" in text or "\r" in text:
            return '"' + text.replace('"', '""') + '"'
        return text

    def prepare(self, column: Column, values: Sequence[Any]) -> Callable[[], pa.Array]:
        """What is returned gives the cells, and hardly needs the interpreter lock for that."""
        kinds = set(map(type, values)) - {type(None)}
        if column.kind == "text" and kinds <= {str}:
            return partial(self._texts, column, values, pa.array(values, pa.string()))
        if column.kind not in ("text", "date", "time") and kinds <= {int, float}:
            return partial(self._numbers, column, values, np.array(values, float))
        written = {value: self.cell(column, value) for value in set(values)}
        cells = pa.array(map(written.__getitem__, values), pa.string())
        return lambda: cells

    def _texts(self, column: Column, values: Sequence[Any], texts: pa.Array) -> pa.Array:
        cells = texts.fill_null("")
        unusual = pc.match_substring_regex(cells, r"^[^\pL\pN]")
        special = pc.match_substring_regex(cells, f'[{self.delimiter}"\n\r]')
        if special.true_count:
            inner = pc.replace_substring(cells.filter(special), '"', '""')
            cells = pc.replace_with_mask(
                cells, special, pc.binary_join_element_wise('"', inner, '"', "")
            )
        return self._rewrite(column, values, cells, unusual.to_numpy(zero_copy_only=False))

    def _numbers(self, column: Column, values: Sequence[Any], numbers: np.ndarray) -> pa.Array:
        decimals = MONEY_DECIMALS if column.kind == "money" else DECIMALS
        in_range = np.abs(numbers) < MOST_UNITS / 10**decimals
        scaled = np.where(in_range, numbers, 0) * 10**decimals
        units = np.rint(scaled)
        exact = pa.array(units.astype(np.int64)).view(pa.decimal64(18, decimals))
        cells = exact.cast(pa.string())
        if column.kind != "money":
            cells = pc.ascii_rtrim(pc.ascii_rtrim(cells, "0"), ".")
        if self.delimiter == ";":
            cells = pc.replace_substring(cells, ".", ",")
        unusual = ~in_range | (np.abs(scaled - units) > 0.5 - NEAR_HALF)
        if (missing := np.isnan(numbers)).any() and missing.sum() == values.count(None):
            cells, unusual = pc.if_else(missing, "", cells), unusual & ~missing
        return self._rewrite(column, values, cells, unusual)

    def _rewrite(
        self, column: Column, values: Sequence[Any], cells: pa.Array, unusual: np.ndarray
    ) -> pa.Array:
        if not unusual.any():
            return cells
        written = [self.cell(column, values[row]) for row in np.flatnonzero(unusual).tolist()]
        return pc.replace_with_mask(cells, pa.array(unusual), pa.array(written, pa.string()))
