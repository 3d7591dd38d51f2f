"""CLUSION (Strehl and Ghosh 2003, section 4) on a sample, which is light at any customer count."""

from dataclasses import dataclass

import numpy as np

from analytics.segments.affinity import PairAffinity
from analytics.segments.balance import LOOSE_LIMITS, Limits
from analytics.segments.partition import best_fit
from analytics.segments.similarity import Similarity, all_pairs

SHOWN_CUSTOMERS = 400
LEVELS = 2**16 - 1
HISTOGRAM_BINS, HISTOGRAM_QUANTILE = 25, 0.99


@dataclass(frozen=True)
class Picture:
    """The sample under one measure, in the customers' original order."""

    cells: np.ndarray  # (sample,): the run's cells
    pairs: np.ndarray  # (sample, sample): similarity times LEVELS
    groups: np.ndarray  # (sample,): how this measure alone would group the sample


def take_picture(
    similarity: Similarity, cells: np.ndarray, count: int, rng: np.random.Generator
) -> Picture:
    pairs, size = all_pairs(similarity), len(cells)
    limits = Limits.around(size / count, *LOOSE_LIMITS)
    groups = best_fit(PairAffinity(pairs), np.ones(size), limits, count, rng, starts=1).labels
    np.fill_diagonal(pairs, 1)
    return Picture(cells, np.rint(pairs * LEVELS).astype(np.uint16), groups)


def shades(pairs: np.ndarray, *, equalise: bool) -> np.ndarray:
    """Grey levels from 0 to 255. Equalising spreads the pairs that share anything evenly."""
    if not equalise:
        return (pairs >> 8).astype(np.uint8)
    counts = np.bincount(pairs.ravel(), minlength=LEVELS + 1)
    counts[0] = 0
    return np.rint(np.cumsum(counts) / counts.sum() * 255).astype(np.uint8)[pairs]


def block_values(pairs: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The similarities between two sets of customers, given as masks; never a customer's own."""
    return pairs[np.outer(rows, columns) & ~np.eye(len(pairs), dtype=bool)] / LEVELS


def histograms(samples: list[np.ndarray]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Common bin edges, and each sample's share per bin. The last bin holds the long tail."""
    top = (
        max(
            (np.quantile(values, HISTOGRAM_QUANTILE) for values in samples if len(values)),
            default=0,
        )
        or 1
    )
    edges = np.linspace(0, top, HISTOGRAM_BINS + 1)
    counts = (np.histogram(np.minimum(values, top), edges)[0] for values in samples)
    return edges, [count / max(count.sum(), 1) for count in counts]
