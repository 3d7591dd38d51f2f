"""Nested-means discretisation (Guo 2003): split at the mean, then each half at its own mean."""

import numpy as np

ROWS_PER_CELL = 35


def intervals_for(rows: int) -> int:
    """The power of two r for which an r × r grid holds nearest to 35 rows a cell."""
    return 2 ** max(1, round(np.log2(max(rows, 1) / ROWS_PER_CELL) / 2))


def nested_means(values: np.ndarray, intervals: int) -> np.ndarray:
    """The rising cuts between at most `intervals` intervals. Equal values are never split."""

    def cuts(part: np.ndarray, wanted: int) -> list[float]:
        if wanted < 2 or not len(part) or part[0] == part[-1]:
            return []
        mean = float(part.mean())
        middle = np.searchsorted(part, mean, side="right")
        return [*cuts(part[:middle], wanted // 2), mean, *cuts(part[middle:], wanted // 2)]

    return np.array(cuts(np.sort(values[~np.isnan(values)]).astype(float), intervals))


def cuts_of(scaled: np.ndarray, categories: int, intervals: int) -> np.ndarray:
    """Nested means for a number; for a category, a cut between each value and the next."""
    if categories:
        return (np.arange(categories - 1) + 0.5) / (categories - 1)
    return nested_means(scaled, intervals)


def interval_of(values: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    """Each value's interval from 0, and −1 for a missing value."""
    return np.where(np.isnan(values), -1, np.searchsorted(cuts, values))
