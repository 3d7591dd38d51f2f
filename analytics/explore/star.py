"""Star coordinates (Chen and Liu 2003): position = (1/k) Σ α_i · x_i · (cos θ_i, sin θ_i)."""

from dataclasses import dataclass

import numpy as np

from analytics.explore.fastmap import fastmap
from analytics.explore.table import FeatureTable

MOST_AXES = 50
FASTMAP_AXES = 20
FASTMAP_ROWS = 3_000


@dataclass(frozen=True)
class Axes:
    """A table's k axes: its features, or above 50 of them FastMap's. Each runs from −1 to 1."""

    names: list[str]
    fill: np.ndarray  # (features,) the medians, which stand in for missing values
    basis: np.ndarray  # (features, k)
    offset: np.ndarray  # (k,)

    @property
    def reduced(self) -> bool:
        return len(self.names) < len(self.fill)

    def features(self, table: FeatureTable) -> np.ndarray:
        scaled = table.scaled[:, : len(self.fill)]
        return np.where(np.isnan(scaled), self.fill, scaled)

    def values(self, table: FeatureTable) -> np.ndarray:
        """x, as (rows, k)."""
        return self.features(table) @ self.basis + self.offset


def find_axes(sample: FeatureTable) -> Axes:
    scaled = sample.scaled[:, sample.features]
    known = (column[~np.isnan(column)] for column in scaled.T)
    fill = np.array([np.median(column) if len(column) else 0.5 for column in known], np.float32)
    names = [sample.attributes[column].name for column in sample.features]
    if len(names) <= MOST_AXES:
        return Axes(names, fill, 2 * np.eye(len(names), dtype=np.float32), -np.ones_like(fill))
    filled = np.where(np.isnan(scaled), fill, scaled)
    basis = fastmap(filled[:FASTMAP_ROWS], FASTMAP_AXES).astype(np.float32)
    mapped = filled @ basis
    low, span = mapped.min(axis=0), np.ptp(mapped, axis=0)
    leading = np.abs(basis).argmax(axis=0)
    names = [f"Mix {number} ({names[column]}…)" for number, column in enumerate(leading, 1)]
    return Axes(names, fill, 2 * basis / span, -2 * low / span - 1)


def project(values: np.ndarray, weights: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """The (rows, 2) positions; angles are in degrees."""
    turned = np.radians(angles)
    return values @ (weights * np.array([np.cos(turned), np.sin(turned)])).T / len(weights)


def weights_and_angles(projection: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The star that draws `values @ projection`, up to scale; its longest axis has weight 1."""
    lengths = np.hypot(*projection.T)
    angles = np.degrees(np.arctan2(projection[:, 1], projection[:, 0])) % 360
    return lengths / (lengths.max() or 1.0), angles


def inside(points: np.ndarray, polygon: np.ndarray) -> np.ndarray:
    """Which points lie in the polygon, closed by its first corner, by the even-odd rule."""
    near = np.flatnonzero(((points >= polygon.min(0)) & (points <= polygon.max(0))).all(axis=1))
    x, y = points[near].T
    odd = np.zeros(len(near), bool)
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        if y0 != y1:
            odd ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    found = np.zeros(len(points), bool)
    found[near] = odd
    return found
