"""The best star for a colouring of a table, and which attributes make it."""

from dataclasses import dataclass, field

import numpy as np

from analytics.explore.separation import cross_validated_error, separate
from analytics.explore.star import Axes, weights_and_angles
from analytics.explore.table import FeatureTable

FITTED_ROWS = 3_000
FOLDS = 3
MAIN, MINOR = 0.4, 0.12  # of the leading attribute's contribution


@dataclass(frozen=True)
class StarFit:
    weights: np.ndarray
    angles: np.ndarray
    error: float | None = None  # cross-validated; None where there was nothing to separate
    commonest: float = 1.0  # the largest group's share
    main: list[str] = field(default_factory=list)
    minor: list[str] = field(default_factory=list)
    idle: list[str] = field(default_factory=list)


def fit_star(
    table: FeatureTable, axes: Axes, labels: np.ndarray, *, without: int | None = None
) -> StarFit:
    """Separate the rows by `labels` (−1 for none), leaving out the feature `without`.

    With fewer than two groups it gives the first two principal components instead.
    """
    rows = np.flatnonzero(labels >= 0)[:FITTED_ROWS]
    groups, group, sizes = np.unique(labels[rows], return_inverse=True, return_counts=True)
    if len(groups) < 2:
        spread = np.cov(axes.values(next(table.blocks(FITTED_ROWS))).T)
        return StarFit(*weights_and_angles(np.linalg.eigh(spread)[1][:, :-3:-1]))

    features = axes.features(table)[rows]
    used = [column for column in table.features if column != without]
    centred = (features - features.mean(axis=0)) * np.isin(table.features, used)
    values = centred @ axes.basis
    found = separate(values, group)
    # How far a feature's usual spread moves a row between the groups' regions.
    effects = axes.basis @ found.projection @ found.borders
    gains = centred.std(axis=0) * effects[:, group].std(axis=1)
    gains /= gains.max() or 1.0
    ranked = sorted(used, key=lambda column: -gains[column])
    main, minor, idle = (
        [table.attributes[column].name for column in ranked if low <= gains[column] < high]
        for low, high in ((MAIN, np.inf), (MINOR, MAIN), (0, MINOR))
    )
    error = cross_validated_error(values, group, folds=FOLDS)
    return StarFit(
        *weights_and_angles(found.projection), error, sizes.max() / len(rows), main, minor, idle
    )
