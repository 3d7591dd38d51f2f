"""A table's columns as attributes, each with the scale that spreads it from 0 to 1."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

Unit = Literal["number", "money", "percent", "days"]
Role = Literal["feature", "label", "latitude", "longitude"]

MOST_CATEGORIES = 20
MOST_LABELS = 40
OTHER = "(other)"
SKEWED, HEAVY_TAILED = 1.0, 4.0  # skewness and excess kurtosis
FITTED_ROWS = 20_000


@dataclass(frozen=True)
class Attribute:
    """A category's value is its position in `categories`. A missing value is NaN.

    With a `pivot`, values are drawn as asinh((x − origin) / pivot): a logarithm that also takes
    zero and negative values.
    """

    name: str
    low: float
    high: float
    unit: Unit = "number"
    role: Role = "feature"
    categories: tuple[str, ...] = ()
    origin: float = 0.0
    pivot: float | None = None
    missing: float = 0.0  # the share of rows

    def scale(self, values: np.ndarray) -> np.ndarray:
        low, high = self._bend(np.array([self.low, self.high]))
        return (self._bend(np.asarray(values, dtype=float)) - low) / (high - low or 1.0)

    def _bend(self, values: np.ndarray) -> np.ndarray:
        return np.arcsinh((values - self.origin) / self.pivot) if self.pivot else values


def numeric(
    name: str, column: np.ndarray | pd.Series, *, unit: Unit = "number", role: Role = "feature"
) -> tuple[Attribute, np.ndarray] | None:
    """The attribute and its values as float32, or None where they do not vary."""
    with np.errstate(over="ignore"):
        values = np.array(column, dtype=np.float32)
    values[~np.isfinite(values)] = np.nan
    known = values[~np.isnan(values)]
    if not len(known) or known.min() == known.max():
        return None
    missing = 1 - len(known) / len(values)
    plain = Attribute(name, float(known.min()), float(known.max()), unit, role, missing=missing)
    return _spread(plain, known[:: len(known) // FITTED_ROWS + 1].astype(float)), values


def categorical(
    name: str, column: pd.Series, *, role: Role = "feature"
) -> tuple[Attribute, np.ndarray] | None:
    """The commonest values first, rare ones pooled. None where they neither vary nor repeat."""
    codes, texts = pd.factorize(column, sort=True)
    counts = np.bincount(codes[codes >= 0], minlength=len(texts))
    most = MOST_LABELS if role == "label" else MOST_CATEGORIES
    order = np.argsort(-counts, kind="stable")
    telling = counts.max(initial=0) > 1 and counts[order[:most]].sum() >= counts.sum() / 2
    if len(texts) < 2 or not (telling or role == "label"):
        return None
    names = [str(texts[code]) for code in order[:most]]
    if len(texts) > most:
        names[-1] = OTHER
    position = np.minimum(np.argsort(order), most - 1)
    values = np.where(codes >= 0, position[codes], np.nan).astype(np.float32)
    missing = float(np.mean(codes < 0))
    return Attribute(name, 0, len(names) - 1, "number", role, tuple(names), missing=missing), values


def _spread(plain: Attribute, known: np.ndarray) -> Attribute:
    """A logarithm from the short end of a skewed attribute, or from between two long tails."""
    best, skew = plain, _moment(known, 3)
    if abs(skew) >= SKEWED:
        origin = plain.low if skew > 0 else plain.high
        rest = known[known != origin]  # many zeros would ask for an ever stronger logarithm
        pivots = np.quantile(np.abs(rest - origin), [0.5, 0.25, 0.05])
        options = [replace(plain, origin=origin, pivot=float(pivot)) for pivot in pivots]
        best = min(options, key=lambda option: abs(_moment(option.scale(rest), 3)))
    lower, middle, upper = np.quantile(known, [0.25, 0.5, 0.75])
    if upper > lower and _moment(best.scale(known), 4) - 3 >= HEAVY_TAILED:
        both_ways = replace(plain, origin=float(middle), pivot=float(upper - lower))
        return min(best, both_ways, key=lambda option: _moment(option.scale(known), 4))
    return best


def _moment(values: np.ndarray, power: int) -> float:
    return float(np.mean(((values - values.mean()) / (values.std() or 1.0)) ** power))
