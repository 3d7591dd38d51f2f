"""Numbers as people and programs write them: 1.234,50 €, $(1,234.50), 12.5-, 1 234, 15%."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from db.common.languages import cell_pattern
from db.intake.reading.currencies import DOUBTFUL_SIGNS, SIGNS, currency_of_sign
from db.intake.reading.table import Column

UNITS = cell_pattern("unit")
LONGEST_NUMBER = 60
SIGN = "|".join(map(re.escape, sorted(SIGNS, key=len, reverse=True)))
NUMBER = re.compile(
    rf"(?P<before>[-+( ]*)(?:(?P<sign>{SIGN})\.?(?= |\D|\d) ?)?(?P<inside>[-+( ]*)"
    r"(?P<digits>\d[\d.,' ]*?|[.,]\d+)(?:[.,]--?)?(?P<power>e[-+]?\d{1,2})?(?P<close>[-) ]*)"
    rf"(?:(?P<suffix>{SIGN})\.?|(?P<percent>%)|(?:{UNITS})\.?)?(?P<after>[-) ]*)"
    r"(?:(?P<credit>cr)|dr)?",
    re.IGNORECASE,
)
AFFIX = r"[^-+()\d\s]{1,9}"
OTHER_SIGN = re.compile(rf"[-( ]*(?P<before>{AFFIX})?[-(\s]*\d[\d.,'\s]*(?P<after>{AFFIX})?[-) ]*")
CENTS_OR_THOUSANDS = re.compile(r"\d[.,]\d\d")
DASH = re.compile(rf"(?:{SIGN})? *-+ *(?:{SIGN})?", re.IGNORECASE)  # accountants' zero
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
PLAIN = (
    str.maketrans("\xa0\u202f\u2009−–—’`", "   ---''") | FULL_WIDTH | str.maketrans("￥￡￦", "¥£₩")
)
TWO_WAYS = r"[1-9]\d{0,2}[.,]\d{3}"
GROUPED = {
    mark: re.compile(
        rf"(\d*|\d{{1,3}}(?:[{other} ']\d{{2,3}})*[{other} ']\d{{3}})(?:\{mark}(\d*))?"
    )
    for mark, other in (".,", ",.")
}


class Number(NamedTuple):
    """A cell read with a decimal point and with a decimal comma; NaN where that cannot be."""

    point: float
    comma: float
    currency: str = ""
    percent: bool = False


@lru_cache(maxsize=2**14)
def parse_number(text: str) -> Number | None:
    if len(text) > LONGEST_NUMBER:
        return None
    return _parse(text) or _parse_beside_other_sign(text)


def _parse_beside_other_sign(text: str) -> Number | None:
    if not (found := OTHER_SIGN.fullmatch(text)):
        return None
    sign = found["before"] or found["after"]
    if not sign or (found["before"] and found["after"]):
        return None
    currency = currency_of_sign(sign.removesuffix("."))
    if currency is None and CENTS_OR_THOUSANDS.search(text):
        currency = DOUBTFUL_SIGNS.get(sign.removesuffix(".").upper())
    if currency is None or not (number := _parse(text.replace(sign, "", 1).strip())):
        return None
    return number._replace(currency=currency)


def _parse(text: str) -> Number | None:
    text = text.translate(PLAIN).removeprefix("'")
    if not (found := NUMBER.fullmatch(text)):
        return Number(0, 0) if DASH.fullmatch(text) else None
    around = "".join(found.group("before", "inside", "close", "after"))
    if around.count("(") != around.count(")") or around.count("-") > 1:
        return None
    sign = "-" if "-" in around or "(" in around or found["credit"] else ""
    point, comma = (_read(sign, found["digits"], mark, found["power"] or "") for mark in ".,")
    if np.isnan(point) and np.isnan(comma):
        return None
    currency = SIGNS.get((found["sign"] or found["suffix"] or "").upper(), "")
    return Number(point, comma, currency, bool(found["percent"]))


def _read(sign: str, digits: str, mark: str, power: str) -> float:
    found = GROUPED[mark].fullmatch(digits)
    if not found or (found[1].startswith("0") and not found[1].isdigit()):
        return np.nan
    return float(f"{sign}0{re.sub(r'[^0-9]', '', found[1])}.{found[2] or 0}{power}")


def is_numeric(column: Column) -> bool:
    return column.share(parse_number) > 0.5


@dataclass(frozen=True)
class Numbers:
    """A column's distinct values, each read both ways."""

    column: Column
    point: np.ndarray
    comma: np.ndarray
    currencies: dict[int, str]  # by code, for the values that carry a sign
    percent: bool

    @property
    def marks(self) -> set[str]:
        """The decimal marks that some value proves."""
        no_point, no_comma = np.isnan(self.point), np.isnan(self.comma)
        proofs = {".": no_comma & ~no_point, ",": no_point & ~no_comma}
        return {mark for mark, proof in proofs.items() if proof.any()}

    @property
    def two_ways(self) -> np.ndarray:
        """Which values, such as 1.234, depend on the decimal mark."""
        return np.abs(self.point - self.comma) > 0

    def read(self, mark: str) -> np.ndarray:
        """A number per row, NaN where there is none. `mark` settles the two-way values."""
        first, second = (self.point, self.comma) if mark == "." else (self.comma, self.point)
        return np.where(np.isnan(first), second, first)[self.column.codes]


def parse_numbers(column: Column) -> Numbers:
    values = column.values
    plain = _flags(values, r"^-?\d{1,18}([.,]\d+)?$") & ~_flags(values, rf"^-?{TWO_WAYS}$")
    known = np.full(len(values), np.nan)
    known[plain] = pc.replace_substring(values.filter(plain), ",", ".").cast(pa.float64())
    point = np.where(_flags(values, ","), np.nan, known)
    comma = np.where(_flags(values, r"\."), np.nan, known)
    currencies, percent = {}, False
    for code, text in zip(np.flatnonzero(~plain), values.filter(~plain).to_pylist(), strict=True):
        if text in column.exact:
            point[code] = comma[code] = float(text)
        elif number := parse_number(text):
            point[code], comma[code] = number.point, number.comma
            percent |= number.percent
            if number.currency:
                currencies[int(code)] = number.currency
    return Numbers(column, point, comma, currencies, percent)


def _flags(values: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(values, pattern).to_numpy(zero_copy_only=False)
