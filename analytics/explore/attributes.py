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
    """For a skewed attribute, the logarithm that fills its range most evenly."""
    standard = (known - known.mean()) / (known.std() or 1.0)
    if abs(np.mean(standard**3)) < SKEWED and np.mean(standard**4) - 3 < HEAVY_TAILED:
        return plain
    options = [plain]
    for origin in (plain.low, float(np.median(known)), plain.high):
        away = np.abs(known[known != origin] - origin)
        for pivot in np.quantile(away, [0.05, 0.25, 0.5]) if len(away) else ():
            options.append(replace(plain, origin=origin, pivot=float(pivot)))

    def evenness(option: Attribute) -> float:
        shares = np.histogram(option.scale(known), 16, (0, 1))[0] / len(known)
        return -float(shares[shares > 0] @ np.log(shares[shares > 0]))

    # A logarithm from the lowest value is the easiest to read, so the others must beat it clearly.
    return max(options, key=lambda option: evenness(option) + 0.15 * (option.origin == plain.low))
